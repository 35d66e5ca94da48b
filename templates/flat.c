/*
{{ self::commented(flat.header, " *") }}
 */

{% include "preamble.c" %}
{%- if let Some(matrix) = matrix %}

{{ matrix.declarations() }}
{%- endif %}
{%- for chooser in self.choosers() %}

{{ chooser }}
{%- endfor %}
{%- if dialect == Dialect::Cbmc %}
{% for choice in self.choices(true) %}
{{ choice }}
{%- endfor %}
{%- for name in body.globals %}
__CPROVER_bool {{ name }};
{%- endfor %}
{%- for number in 1..=body.words %}
int w{{ number }};
{%- endfor %}
{%- endif %}

int main(void) {
{%- for choice in self.choices(false) %}
  {{ choice }}
{%- endfor %}

  {% if dialect == Dialect::Cbmc %}__CPROVER_bool{% else %}_Bool{% endif %} ok = 1;
{{ body.text }}
  if (ok) goto TARGET;
  return 0;

TARGET:
  reach_error();
  return 0;
}
