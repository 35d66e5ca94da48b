/*
{{ self::commented(program.header, " *") }}
 */

{% include "preamble.c" %}
{%- if let Some(matrix) = matrix %}

{{ matrix.declarations() }}
{%- endif %}

int main(void) {
{%- for declaration in self.declarations() %}
  {{ declaration }}
{%- endfor %}

  while (!({{ self.target() }})) {
{%- if program.selection == Selection::ExactlyOne %}
    unsigned int pick = __VERIFIER_nondet_uint();
    switch (pick) {
  {%- for choice in program.choices %}
  {#- ESBMC 8.4 forgets the value of a compound literal that stands right behind a case label. #}
    case {{ loop.index0 }}: {% if limbs > 0 %}{ {{ self.effects(choice) }}} {% else %}{{ self.effects(choice) }}{% endif %}break; /* {{ self::comment(choice.label) }} */
  {%- endfor %}
    default: abort();
    }
  {%- for statement in self.table_statements() %}
    {{ statement }}
  {%- endfor %}
  {%- for check in self.range_checks() %}
    {{ check }}
  {%- endfor %}
{%- else %}
  {%- for digit in self.digits() %}
    {{ digit }}
  {%- endfor %}
  {%- for statement in self.table_statements() %}
    {{ statement }}
  {%- endfor %}

    _Bool ok = 1;
  {%- for update in self.halvings() %}
    {{ update }}
  {%- endfor %}
    if (!ok) abort();
{%- endif %}
  }
  goto TARGET;

TARGET:
  reach_error();
  return 0;
}
