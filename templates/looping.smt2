{{ self::commented(program.header, ";") }}
; The clauses are unsat exactly when the target is reachable.
;
; reach holds the registers and the choices of the step that led to them:
{%- for register in program.registers %}
;   {{ register.name }}: {{ self::comment(register.label) }}
{%- endfor %}
{%- for choice in program.choices %}
;   {% if program.selection == Selection::ExactlyOne %}pick = {{ loop.index0 }}{% else %}d{{ loop.index }}{% endif %}: {{ self::comment(choice.label) }}
{%- endfor %}

(set-logic HORN)

(declare-fun reach ({{ parameters.sorts() }}) Bool)

; The start.
(assert (forall ({{ parameters.variables("") }})
  (=> (and (and true{% if program.registers.is_empty() %} true{% endif %}
        {%- for register in program.registers %} (= {{ register.name }} {{ self::smt_integer(register.initial) }}){% endfor %}))
      {{ parameters.reach("") }})))

; A step.
(assert (forall ({{ parameters.variables("") }}
                 {{ parameters.variables("_next") }})
  (=> (and {{ parameters.reach("") }} (and true
        {%- if program.selection == Selection::ExactlyOne %}
           (>= pick_next 0) (< pick_next {{ program.choices.len() }})
        {%- else if program.registers.is_empty() %} true
        {%- endif %}
        {%- for update in self.updates() %}
           {{ update }}
        {%- endfor %}))
      {{ parameters.reach("_next") }})))

; The target.
(assert (forall ({{ parameters.variables("") }})
  (=> (and {{ parameters.reach("") }} (and true true
        {%- for register in program.registers %}{{ self::within(register.name, "", register.target) }}{% endfor %}))
      false)))

(check-sat)
