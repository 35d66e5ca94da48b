{{ self::commented(program.header, "//") }}

procedure main()
{
{%- for register in program.registers %}
  var {{ register.name }}: int; // {{ self::comment(register.label) }}, in {{ register.min }}..{{ register.max }}
{%- endfor %}
{%- for input in inputs %}
  var {{ input }}: {% if program.selection == Selection::ExactlyOne %}int{% else %}bool{% endif %};
{%- endfor %}
{% for register in program.registers %}
  {{ register.name }} := {{ register.initial }};
{%- endfor %}
  while (!({{ self.target() }}))
  {
{%- if program.selection == Selection::ExactlyOne %}
    havoc pick;
    assume 0 <= pick && pick < {{ program.choices.len() }};
  {%- for choice in program.choices %}
    if (pick == {{ loop.index0 }}) { {{ self.effects(choice) }}} // {{ self::comment(choice.label) }}
  {%- endfor %}
{%- else %}
  {%- for (choice, input) in program.choices.iter().zip(inputs) %}
    havoc {{ input }}; if ({{ input }}{{ self.guard(choice) }}) { {{ self.effects(choice) }}} // {{ self::comment(choice.label) }}
  {%- endfor %}
{%- endif %}
{%- for (register, extent) in program.registers.iter().zip(extents) %}
  {%- if register.update == Update::HalveEven %}
    assume {{ register.name }} mod 2 == 0;
  {%- endif %}
  {%- if register.update != Update::Keep %}
    {{ register.name }} := {{ register.name }} div 2;
  {%- endif %}
  {%- if extent.checks != Range::ALL %}
    assume {{ self::conditions(register, extent.checks).join(" && ") }};
  {%- endif %}
{%- endfor %}
  }

TARGET:
  assert false;
}
