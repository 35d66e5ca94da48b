"""Holds the rules that put continuous variables on a grid against Z3's mixed arithmetic.

Half the models are built to fit a rule, and must be read. The others are one change outside it: they
may be refused, but never decided wrongly.
"""

import argparse
import random
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import z3
from common import check

INTEGERS = ["p", "q"]
REALS = ["u", "v", "w", "y"]
Terms = dict[str, int]


@dataclass
class Mixed:
    # Terms, a relation and the right side.
    rows: list[tuple[Terms, str, int]] = field(default_factory=list)
    # In quarters.
    bounds: dict[str, tuple[int, int]] = field(default_factory=dict)
    cost: Terms = field(default_factory=dict)

    def lp_text(self) -> str:
        def total(terms: Terms) -> str:
            return " ".join(f"{factor:+} {name}" for name, factor in terms.items())

        rows = [f" {total(terms)} {relation} {side}" for terms, relation, side in self.rows]
        bounds = [f" {lower / 4} <= {name} <= {upper / 4}" for name, (lower, upper) in self.bounds.items()]
        parts = ["Minimize", total(self.cost), "Subject To", *rows, "Bounds", *bounds, "General", *INTEGERS]
        return "\n".join([*parts, "End\n"])

    def has_solution(self, extra: str = "true") -> bool:
        script = [f"(declare-const {name} {'Int' if name in INTEGERS else 'Real'})" for name in self.bounds]
        script += [
            f"(assert (<= {lower} (* 4 {name}) {upper}))" for name, (lower, upper) in self.bounds.items()
        ]
        script += [f"(assert ({relation} {smt_sum(terms)} {side}))" for terms, relation, side in self.rows]
        solver = z3.SimpleSolver()
        solver.from_string("".join(script) + f"(assert {extra})")
        answer = solver.check()
        assert answer != z3.unknown
        return bool(answer == z3.sat)


def smt_sum(terms: Terms) -> str:
    return "(+ 0 " + " ".join(f"(* {factor} {name})" for name, factor in terms.items()) + ")"


def smt_number(text: str) -> str:
    value = Fraction(text)
    return f"(/ {value.numerator}.0 {value.denominator}.0)"


def continuous_parts(rule: str, chance: random.Random) -> list[tuple[Terms, bool]]:
    """The continuous terms of each row, and whether it must be an equation."""

    def factor() -> int:
        return chance.choice([-7, -4, -3, -2, -1, 1, 2, 3, 5])

    def scaled(rows: list[Terms]) -> list[tuple[Terms, bool]]:
        factors = [factor() for _ in rows]
        return [
            ({name: a * by for name, a in row.items()}, False) for row, by in zip(rows, factors, strict=True)
        ]

    alone = [({chance.choice(REALS): factor()}, False) for _ in range(chance.randint(0, 3))]
    if rule == "equations":
        return [({name: factor() for name in REALS[: n + 1]}, True) for n in range(3)] + alone
    if rule == "one row":
        return [({name: factor() for name in REALS}, False), *alone]
    if rule == "differences":
        return scaled([dict(zip(chance.sample(REALS, 2), (1, -1), strict=True)) for _ in range(5)]) + alone
    if rule == "intervals":
        ends = [sorted(chance.sample(range(5), 2)) for _ in range(4)]
        return scaled([dict.fromkeys(REALS[start:end], 1) for start, end in ends]) + alone
    nodes: list[Terms] = [{}, {}, {}]
    for arc in REALS:
        tail, head = chance.sample(nodes, 2)
        tail[arc], head[arc] = 1, -1
    return scaled(nodes) + alone


def random_model(rule: str, is_outside: bool, chance: random.Random) -> Mixed:
    model = Mixed(cost={name: chance.randint(-3, 3) for name in INTEGERS + REALS})
    model.bounds = {name: (-12, 12) for name in INTEGERS}
    for name in REALS:
        lower = chance.choice([0, 0, -8, chance.randint(-8, 4)])
        model.bounds[name] = (lower, lower + chance.choice([0, 3, 8, 16, 40]))
    parts = continuous_parts(rule, chance)
    if is_outside:
        terms, name = chance.choice(parts)[0], chance.choice(REALS)
        size = abs(next(iter(terms.values()), 1))
        terms[name] = -terms[name] if name in terms else size * chance.choice([1, -1, 2])
        parts.append((dict(zip(chance.sample(REALS, 2), (1, chance.choice([1, 2])), strict=True)), False))
    for terms, is_equation in parts:
        whole = {name: chance.randint(-5, 5) for name in INTEGERS}
        relation = "=" if is_equation else chance.choice(["<=", ">=", "<=", ">=", "="])
        model.rows.append((terms | whole, relation, chance.randint(-6, 6)))
    return model


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    chance, rules = (
        random.Random(arguments.seed),
        ["equations", "one row", "differences", "intervals", "flows"],
    )
    models = [random_model(rules[n // 2 % len(rules)], n % 2 == 1, chance) for n in range(arguments.models)]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder) / f"{number}.lp" for number in range(len(models))]
        for file, model in zip(files, models, strict=True):
            file.write_text(model.lp_text())
        # Only a program needs the grid.
        options = ["--engine", "builtin-sat", "--encoding", "flat", "--timeout", "5"]
        results, optima = check(files, options), check(files, options, "optimize")
    tally: Counter[str] = Counter()
    for number, (model, result) in enumerate(zip(models, results, strict=True)):
        verdict = "refused" if "continuous" in result["reason"] else result["verdict"]
        if verdict == "refused":
            is_right = number % 2 == 1
        elif verdict == "infeasible":
            is_right = not model.has_solution()
        elif verdict == "unknown":
            is_right = not result.get("error")
        else:
            values = " ".join(f"(= {name} {smt_number(value)})" for name, value in result["solution"].items())
            is_right = model.has_solution(f"(and {values})")
        if optima[number]["verdict"] == "optimal":
            value, cost = smt_number(optima[number]["objective"]), smt_sum(model.cost)
            is_right &= model.has_solution(f"(= {cost} {value})") and not model.has_solution(
                f"(< {cost} {value})"
            )
        is_right &= verdict != "feasible" or optima[number]["verdict"] == "optimal"
        tally[verdict if is_right else "wrong"] += 1
        if not is_right:
            print(result, model.lp_text(), sep="\n")
    print("grids:", *(f"{count} {what}" for what, count in sorted(tally.items())))
    is_varied = len([count for count in tally.values() if count > len(models) / 10]) >= 3
    return 0 if is_varied and not tally["wrong"] and tally["unknown"] < len(models) / 50 else 1


if __name__ == "__main__":
    raise SystemExit(main())
