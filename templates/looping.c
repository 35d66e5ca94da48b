{%- let (choose, choice_type) = self::choice_function(program) -%}
/*
{{ self::commented(program, " *") }}
 */

extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *);
extern {{ choice_type }} {{ choose }}(void);
void reach_error(void) { __assert_fail("0", "program.c", 0, "reach_error"); }
{%- if self.halves() %}

/* Rounds down, without shifting a negative number. */
long long half(long long r) { return r < 0 ? ~(~r >> 1) : r >> 1; }
{%- endif %}
{%- if limbs > 0 %}

{% include "wide.c" %}
{%- endif %}

{{ choice_type }} pick;

int main(void) {
{%- for declaration in self.declarations() %}
  {{ declaration }}
{%- endfor %}

  while (!({{ self.target() }})) {
{%- if program.selection == Selection::ExactlyOne %}
    pick = {{ choose }}();
    switch (pick) {
  {%- for choice in program.choices %}
  {#- ESBMC 8.4 forgets the value of a compound literal that stands right behind a case label. #}
    case {{ loop.index0 }}: {% if limbs > 0 %}{ {{ self.effects(choice) }}} {% else %}{{ self.effects(choice) }}{% endif %}break; /* {{ self::comment(choice.label) }} */
  {%- endfor %}
    default: abort();
    }
{%- else %}
  {%- for choice in program.choices %}
    pick = {{ choose }}(); if (pick{{ self.guard(choice) }}) { {{ self.effects(choice) }}} /* {{ self::comment(choice.label) }} */
  {%- endfor %}
{%- endif %}
{%- for statement in self.updates() %}
    {{ statement }}
{%- endfor %}
  }
  goto TARGET;

TARGET:
  reach_error();
  return 0;
}
