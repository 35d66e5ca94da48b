; The formula of Proposition 3 in Enea, Habermehl, Inverso and Parlato, from ilp2bp.
; Its finite models are exactly the solution graphs: a variable's value is its number of vertices.
; Infinite models mean nothing, so use a finite model finder: cvc5 --finite-model-find.

(set-logic UF)

; An element is a vertex or an edge. An edge joins end1 and end2.
(declare-sort Element 0)
(declare-fun end1 (Element) Element)
(declare-fun end2 (Element) Element)
{%- for (predicate, meaning) in labels %}
(declare-fun {{ predicate }} (Element) Bool) ; {{ meaning }}
{%- endfor %}

; Labels: every element has exactly one, and exactly one vertex stands for b.
(assert (forall ((x Element)) {{ self.any_label_from(0) }}))
{%- for (predicate, _) in labels %}{% if !loop.last %}
(assert (forall ((x Element)) (=> ({{ predicate }} x) (not {{ self.any_label_from(*loop.index) }}))))
{%- endif %}{% endfor %}
(assert (exists ((v Element)) (forall ((w Element)) (= (V0 w) (= w v)))))

; Opposite: an edge joins vertices of opposite sign in its row. The vertex of b has the sign of -b.
{%- for sides in signs %}
{%- let j = loop.index %}
(define-fun pos{{ j }} ((u Element)) Bool {{ self::any_column(sides[0]) }})
(define-fun neg{{ j }} ((u Element)) Bool {{ self::any_column(sides[1]) }})
(define-fun meets{{ j }} ((e Element) (u Element)) Bool (and (E{{ j }} e) (or (= (end1 e) u) (= (end2 e) u))))
(assert (forall ((e Element)) (=> (E{{ j }} e)
  (or (and (pos{{ j }} (end1 e)) (neg{{ j }} (end2 e))) (and (neg{{ j }} (end1 e)) (pos{{ j }} (end2 e)))))))
{%- endfor %}

; Degree: in each row a vertex meets exactly as many edges as its entry's absolute value.
{%- for (column, row, count) in degrees %}
(assert (forall ((u Element)) (=> (V{{ column }} u) {{ self::degree(**row, **count) }})))
{%- endfor %}

(check-sat)
