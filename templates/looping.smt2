{{ self::commented(program, ";") }}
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

(declare-fun reach ({% for (_, sort) in parameters %}{% if !loop.first %} {% endif %}{{ sort }}{% endfor %}) Bool)

; The start.
(assert (forall ({{ self.variables("") }})
  (=> (and true{% if program.registers.is_empty() %} true{% endif %}
        {%- for register in program.registers %} (= {{ register.name }} {{ self::smt_integer(register.initial) }}){% endfor %})
      {{ self.reach("") }})))

; A step.
(assert (forall ({{ self.variables("") }}
                 {{ self.variables("_next") }})
  (=> (and {{ self.reach("") }}
        {%- if program.selection == Selection::ExactlyOne %}
           (>= pick_next 0) (< pick_next {{ program.choices.len() }})
        {%- else if program.registers.is_empty() %} true
        {%- endif %}
        {%- for update in self.updates() %}
           {{ update }}
        {%- endfor %})
      {{ self.reach("_next") }})))

; The target.
(assert (forall ({{ self.variables("") }})
  (=> (and {{ self.reach("") }} true
        {%- for register in program.registers %}{{ self::within(register.name, "", register.target) }}{% endfor %})
      false)))

(check-sat)
