{{ self::commented(flat.header, "//") }}

procedure main()
{
{%- for variable in flat.variables %}
  var {{ names[loop.index0] }}: {% if variable.digits == 1 %}bool{% else %}int{% endif %}; // {{ self::comment(variable.label) }}
{%- endfor %}
{%- for (name, _) in body.limits %}
  var {{ name }}: int;
{%- endfor %}
{%- for gate in 1..=body.gate_count %}
  var g{{ gate }}: bool;
{%- endfor %}
{% for (name, value) in body.limits %}
  {{ name }} := {{ value }};
{%- endfor %}
{%- for limit in body.limit_of %}
  {%- let name = &names[loop.index0] %}
  havoc {{ name }};{% if let Some(limit) = limit %} assume 0 <= {{ name }} && {{ name }} <= {{ limit }};{% endif %}
{%- endfor %}
{% for (test, formula) in flat.tests.iter().zip(body.formulas.iter()) %}
  {%- for (name, value) in formula.definitions %}
  {{ name }} := {{ self::wrapped(value, "    ") }};
  {%- endfor %}
  assume {{ self::conjoined(formula.conditions) }}; // {{ self::comment(test.label) }}
{%- endfor %}

TARGET:
  assert false;
}
