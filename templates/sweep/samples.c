{%- for line in opening %}
{{ line }}
{%- endfor %}
extern void abort(void);
extern _Bool __VERIFIER_nondet_bool(void);
extern void observe(long long);
extern void samples_start(void);
{%- for (sample, _) in samples %}
{% for line in sample.outside %}
{{ line }}
{%- endfor %}
static void sample_{{ loop.index0 }}(long long wide) {
  {{ sample.input_type }} given = wide;
  {{ sample.code }}
}
{%- endfor %}

void (*const samples[])(long long) = { {% for _ in samples %}sample_{{ loop.index0 }}, {% endfor %}0 };
