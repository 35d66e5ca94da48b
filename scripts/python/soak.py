"""`check` and `optimize` on random models, with and without presolve, against brute force or Z3."""

import argparse
import itertools
import math
import random
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

import z3
from common import Ends, Model, check, ilp2bp
from crossing import run_crossing
from soak_mixed import run_mixed
from soak_optimum import claims_of

BATCH = 300
PROOF_SECONDS = "30"
# One model in so many is optimised too.
OPTIMISED = 4
# For so many models, one of another kind goes through every command.
CROSSED = 30
# And one with continuous variables is optimised.
MIXED = 4
MAX_BRUTE_FORCE_POINTS = 1500
EDGES = (31, 53, 63, 127)
# In a race the quickest engine would hide the others' faults, so batches take these in turn.
ENGINES = [
    ["--engine", "builtin"],
    ["--engine", "builtin-sat"],
    ["--engine", "builtin-branch"],
    ["--engine", "builtin"],
    ["--engine", "builtin-enumeration"],
    ["--engine", "builtin-learning"],
    # Only the way to a checker takes all of presolve's passes.
    ["--engine", "abc"],
]


def random_model(chance: random.Random) -> Model:
    edge = 2 ** chance.choice(EDGES) if chance.random() < 0.35 else 0
    is_bounded, spread = chance.random() < 0.55, chance.choice([2, 9, 60])

    def coefficient() -> int:
        return chance.randint(-spread, spread) + edge * chance.choice([-1, 0, 1, 1])

    def bounds() -> Ends:
        lower = chance.choice([0, 0, 0, chance.randint(-5, 5)])
        upper = lower + chance.choice([0, 1, 1, 1, 2, 3, 6, 12])
        return (lower, upper) if is_bounded else chance.choice([(lower, upper), (lower, None), (None, upper)])

    names = [f"x{number}" for number in range(chance.randint(1, 7))]
    free = not is_bounded and chance.random() < 0.4
    model = Model({name: (None, None) if free and chance.random() < 0.6 else bounds() for name in names}, [])
    planted = {}
    for name, (lower, upper) in model.bounds.items():
        start = lower if lower is not None else (upper or 0) - 9
        planted[name] = chance.randint(start, upper if upper is not None else start + 20)
    for _ in range(chance.randint(1, 4)):
        if model.rows and chance.random() < 0.25:
            # Degenerate: a combination of earlier rows, perhaps parallel to one or all zero.
            parts = [(chance.randint(-2, 2), chance.choice(model.rows)[0]) for _ in range(2)]
            terms = {name: sum(factor * row[name] for factor, row in parts) for name in names}
        else:
            terms = {name: coefficient() if chance.random() < 0.8 else 0 for name in names}
        side = sum(terms[name] * planted[name] for name in names)
        side += chance.choice([0, 0, 0, 1, -1, chance.randint(-spread, spread), coefficient()])
        sides: list[Ends] = [(side, side), (side, side), (side, None), (None, side), (side, side + 2)]
        model.rows.append((terms, chance.choice(sides)))
    model.cost = {name: Fraction(coefficient() if chance.random() < 0.8 else 0) for name in names}
    return model


def lp_text(model: Model) -> str:
    lines = [
        "Minimize",
        " obj: " + " ".join(f"{int(factor):+} {name}" for name, factor in model.cost.items()),
        "Subject To",
    ]
    for number, (terms, (lower, upper)) in enumerate(model.rows):
        body = " ".join(f"{factor:+} {name}" for name, factor in terms.items())
        sides = [("=", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
        lines += [
            f" r{number}_{at}: {body} {op} {end}" for at, (op, end) in enumerate(sides) if end is not None
        ]
    lines.append("Bounds")
    for name, (lower, upper) in model.bounds.items():
        lines.append(
            f" {'-inf' if lower is None else lower} <= {name} <= {'inf' if upper is None else upper}"
        )
    return "\n".join([*lines, "General", " ".join(model.bounds), "End", ""])


def oracle(model: Model) -> tuple[str, str]:
    """The verdict, and who gave it."""
    ranges = [
        range(low, high + 1) for low, high in model.bounds.values() if low is not None and high is not None
    ]
    if len(ranges) == len(model.bounds) and math.prod(map(len, ranges)) <= MAX_BRUTE_FORCE_POINTS:
        found = any(model.is_solved_by(list(point)) for point in itertools.product(*ranges))
        return "feasible" if found else "infeasible", "brute force"
    script = [f"(declare-const {name} Int)" for name in model.bounds]
    for terms, ends in [*(({name: 1}, ends) for name, ends in model.bounds.items()), *model.rows]:
        body = " ".join(f"(* {factor} {name})" for name, factor in terms.items())
        sides = zip((">=", "<="), ends, strict=True)
        script += [f"(assert ({relation} (+ 0 {body}) {end}))" for relation, end in sides if end is not None]
    solver = z3.SimpleSolver()
    solver.set("timeout", 1000)
    solver.from_string("".join(script))
    return {"sat": "feasible", "unsat": "infeasible"}.get(str(solver.check()), "unknown"), "Z3"


def judge_optimum(model: Model, result: dict[str, Any], tally: Counter[str]) -> None:
    claims = None if result.get("error") else claims_of(model, result)
    verdicts = [oracle(claim)[0] for claim in claims or []]
    tally[f"runs of optimize that end {result['verdict']}"] += 1
    tally["claims of optimize that Z3 could not judge"] += "unknown" in verdicts
    if claims is None or "feasible" in verdicts:
        tally["disagreements"] += 1
        print(f"optimize gave {result}\n{lp_text(model)}")


def certify(file: Path, options: list[str], tally: Counter[str]) -> None:
    """An infeasible model must get a certificate that verifies."""
    proof = file.with_suffix(".vipr")
    [result] = check([file], [*options, "--timeout", PROOF_SECONDS, "--proof", str(proof)])
    is_right = result["verdict"] == "infeasible" and "is infeasible" in ilp2bp("verify", file, proof)
    tally["certificates that verify" if is_right else "disagreements"] += 1
    if not is_right:
        print(f"--proof gave {result}\n{file.read_text()}")


def settle(file: Path, command: str, tally: Counter[str]) -> None:
    """With so few variables, no model may stay open."""
    [result] = check([file], ["--engine", "builtin", "--threads", "1", "--timeout", PROOF_SECONDS], command)
    if is_open(result, command):
        tally["disagreements"] += 1
        print(f"{command} left this open: {result}\n{file.read_text()}")


def is_open(result: dict[str, Any], command: str) -> bool:
    return result["verdict"] == "unknown" or (command, result["verdict"]) == ("optimize", "feasible")


def run_batch(models: list[Model], options: list[str], tally: Counter[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder) / f"{number}.lp" for number in range(len(models))]
        for file, model in zip(files, models, strict=True):
            file.write_text(lp_text(model))
        runs = [check(files, options), check(files, [*options, "--no-presolve"])]
        for file, result in zip(files, runs[0], strict=True):
            if result["verdict"] == "infeasible":
                certify(file, ["--engine", "builtin", "--threads", "1"], tally)
            if is_open(result, "check"):
                settle(file, "check", tally)
        for first, flags in enumerate([[], ["--no-presolve"]]):
            part = slice(first, None, 2 * OPTIMISED)
            optimised = check(files[part], [*options, *flags], "optimize") if files[part] else []
            for file, model, result in zip(files[part], models[part], optimised, strict=True):
                judge_optimum(model, result, tally)
                if is_open(result, "optimize"):
                    settle(file, "optimize", tally)
    for model, *results in zip(models, *runs, strict=True):
        solutions = [[int(value) for value in it["solution"].values()] for it in results if it["solution"]]
        # A point that this script has verified is its own proof.
        is_proved = any(map(model.is_solved_by, solutions))
        expected, source = ("feasible", "a verified point") if is_proved else oracle(model)
        tally[f"models that are {expected} by {source}"] += 1
        for mode, result in zip(("with", "without"), results, strict=True):
            verdict = result["verdict"]
            tally[f"runs {mode} presolve that end unknown"] += verdict == "unknown"
            disagrees = "unknown" not in (verdict, expected) and verdict != expected
            if disagrees or result.get("error") or not all(map(model.is_solved_by, solutions)):
                tally["disagreements"] += 1
                print(f"expected {expected}; {options} {mode} presolve gave {result}\n{lp_text(model)}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", default="0.1", help="for each run of ilp2bp")
    arguments = parser.parse_args()
    chance, tally = random.Random(arguments.seed), Counter({"disagreements": 0})
    for done, engine in zip(range(0, arguments.models, BATCH), itertools.cycle(ENGINES)):
        models = [random_model(chance) for _ in range(min(BATCH, arguments.models - done))]
        run_batch(models, [*engine, "--timeout", arguments.timeout], tally)
    print(
        f"soak: {arguments.models} models", *(f"{n} {what}" for what, n in sorted(tally.items())), sep="\n  "
    )
    do_commands_agree = run_crossing(arguments.models // CROSSED, arguments.seed + 1)
    are_mixed_right = run_mixed(arguments.models // MIXED, arguments.seed)
    return 0 if do_commands_agree and are_mixed_right and not tally["disagreements"] else 1


if __name__ == "__main__":
    raise SystemExit(main())
