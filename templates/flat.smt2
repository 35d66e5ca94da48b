{{ self::commented(flat.header, ";") }}
; The clauses are unsat exactly when the target is reachable.
;
; reach holds the values that pass every test:
{%- for variable in flat.variables %}
;   {{ names[loop.index0] }}: {{ self::comment(variable.label) }}
{%- endfor %}

(set-logic HORN)

(declare-fun reach ({{ parameters.sorts() }}) Bool)

; The tests.
(assert (forall ({{ parameters.variables("") }})
  (=> (and {% for (name, value) in body.limits %}(let (({{ name }} {{ value }})) {% endfor %}(and true
        {%- for limit in body.limit_of %}
          {%- if let Some(limit) = limit %}
          {%- let name = &names[loop.index0] %}
           (>= {{ name }} 0) (<= {{ name }} {{ limit }})
          {%- endif %}
        {%- endfor %}
        {%- for (test, formula) in flat.tests.iter().zip(body.formulas.iter()) %}
           {{ self::with_gates(formula) }} ; {{ self::comment(test.label) }}
        {%- endfor %}
           true){% for _ in body.limits %}){% endfor %})
      {{ parameters.reach("") }})))

; The target.
(assert (forall ({{ parameters.variables("") }})
  (=> (and {{ parameters.reach("") }} true)
      false)))

(check-sat)
