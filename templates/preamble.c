extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *);
{%- for nondet in nondets %}
extern {{ nondet.c_type() }} {{ nondet.function() }}(void);
{%- endfor %}
void reach_error(void) { __assert_fail("0", "program.c", 0, "reach_error"); }
{%- if limbs > 0 %}

{% include "wide.c" %}
{%- endif %}
