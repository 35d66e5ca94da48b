"""Gives `verify` and `--start` the solution files that HiGHS, SCIP and CBC write, in each style."""

import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import highspy
import pyscipopt
from common import ILP2BP

LONG_NAME = "a_name_that_is_wider_than_any_column_of_their_tables"
MODEL = f"""Maximize
 obj: x + 2 n + {LONG_NAME} - y - zero
Subject To
 a: {{factor}} x + n = {{side}}
 b: 4 {LONG_NAME} + zero <= 1
 c: x + y >= -7
Bounds
 n <= 1
 -2.5 <= y <= 5
{{integers}}End
"""
INTEGERS = "General\n n\n"
# Each model, and what `verify` must say of a solver's best solution.
SOLVED = [
    (MODEL.format(factor=2, side=2, integers=INTEGERS), "a solution has the objective 5.25"),
    (MODEL.format(factor=2, side=2, integers=""), "a solution has the objective 5.25"),
    (MODEL.format(factor=3, side=2, integers=INTEGERS), "an exact solution, with the objective 61/12"),
    (MODEL.format(factor=3, side=2, integers=""), "the row `a` is off by"),
]
INFEASIBLE = MODEL.format(factor=2, side=-2, integers=INTEGERS)


def highs(style: int, model: Path, solution: Path) -> None:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), style)


def scip(writes_zeros: bool, model: Path, solution: Path) -> None:
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.optimize()
    solver.writeBestSol(str(solution), writes_zeros)


def cbc(style: str, model: Path, solution: Path) -> None:
    command = ["cbc", str(model), "solve", "printingOptions", style, "solution", str(solution)]
    subprocess.run(command, capture_output=True, check=True)


WRITERS: dict[str, Callable[[Path, Path], None]] = {
    "HiGHS, raw": partial(highs, 0),
    "HiGHS, pretty": partial(highs, 1),
    "HiGHS, sparse": partial(highs, 4),
    "SCIP": partial(scip, False),
    "SCIP, with zeros": partial(scip, True),
    "CBC": partial(cbc, "normal"),
    "CBC, with rows": partial(cbc, "all"),
    "CBC, as CSV": partial(cbc, "csv"),
}


def output_of(*arguments: str | Path) -> str:
    run = subprocess.run([ILP2BP, *arguments], capture_output=True, text=True)
    return run.stdout + run.stderr


def try_writer(name: str, work: Path) -> None:
    model, solution = work / "model.lp", work / "theirs.sol"
    for text, expected in SOLVED:
        model.write_text(text)
        WRITERS[name](model, solution)
        said = output_of("verify", model, solution)
        assert expected in said, f"{name}: {said}"
        said = output_of("optimize", model, "--start", solution)
        assert said.startswith("optimal") and "not a solution" not in said, f"{name}: {said}"
    model.write_text(INFEASIBLE)
    WRITERS[name](model, solution)
    # CBC writes a point even then.
    expected = "this is not a solution" if name.startswith("CBC") else "has no complete solution"
    said = output_of("verify", model, solution)
    assert expected in said, f"{name}: {said}"


def main() -> None:
    for name in WRITERS:
        with tempfile.TemporaryDirectory() as work:
            try_writer(name, Path(work))
    print(f"solutions: {len(WRITERS)} styles are read")


if __name__ == "__main__":
    main()
