"""Writes models through PuLP, Pyomo, HiGHS, OR-Tools and GLPK, and reads each file back."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from common import check

Ends = tuple[float | None, float | None]


@dataclass
class Sample:
    name: str
    is_feasible: bool
    # Bounds, and whether the variable is an integer.
    variables: dict[str, tuple[Ends, bool]]
    rows: list[tuple[dict[str, float], Ends]]
    # To be maximised.
    objective: dict[str, float]

    def is_solved_by(self, solution: dict[str, str]) -> bool:
        def within(value: Fraction, ends: Ends) -> bool:
            lower, upper = (None if end is None else Fraction(str(end)) for end in ends)
            return (lower is None or lower <= value) and (upper is None or value <= upper)

        point = {name: Fraction(solution[name]) for name in self.variables}
        return all(
            within(point[name], ends) and (point[name].denominator == 1 or not is_integer)
            for name, (ends, is_integer) in self.variables.items()
        ) and all(
            within(
                sum((Fraction(str(factor)) * point[name] for name, factor in terms.items()), Fraction()), ends
            )
            for terms, ends in self.rows
        )


def samples() -> Iterator[Sample]:
    natural: tuple[Ends, bool] = ((0, None), True)
    cells = [f"c{row}{column}" for row in range(3) for column in range(3)]
    lines = [
        dict.fromkeys((cell for cell in cells if cell[at] == str(n)), 1.0) for at in (1, 2) for n in range(3)
    ]
    yield Sample("rooks", True, dict.fromkeys(cells, ((0, 1), True)), [(line, (1, 1)) for line in lines], {})
    for amount in (29, 31):
        coins: dict[str, float] = {"p": 6, "q": 10, "r": 15}
        yield Sample(
            f"coins{amount}",
            amount == 31,
            dict.fromkeys(coins, natural),
            [(coins, (amount, amount))],
            {"p": 1},
        )
    at_least_one: tuple[Ends, bool] = ((1, 5), True)
    yield Sample(
        "tenths",
        True,
        {"p": at_least_one, "q": at_least_one},
        [({"p": 0.1, "q": 0.2}, (None, 0.3))],
        {"q": 0.7},
    )
    for upper in (9.5, 10.5):
        signed: dict[str, tuple[Ends, bool]] = {"p": ((None, None), True), "q": ((-3, -1), True)}
        yield Sample(f"range{int(upper)}", upper > 10, signed, [({"p": 5, "q": -10}, (8.5, upper))], {"q": 1})
    starts: dict[str, tuple[Ends, bool]] = {"s": ((0, 9), False), "t": ((0.5, 9), False), "b": ((0, 1), True)}
    for last in (2.7, 2.75):
        rows: list[tuple[dict[str, float], Ends]] = [
            ({"s": 1, "t": -1, "b": 20}, (2.25, None)),
            ({"t": 1, "s": -1, "b": -20}, (-16.5, None)),
            ({"s": 1}, (None, last)),
            ({"t": 1}, (None, last)),
        ]
        yield Sample(f"jobs{round(100 * last)}", last > 2.7, starts, rows, {"s": -1, "t": -2})


def with_pulp(sample: Sample, stem: Path) -> None:
    import pulp

    problem = pulp.LpProblem(sample.name, pulp.LpMaximize)
    variables = {
        name: problem.add_variable(name, lower, upper, "Integer" if is_integer else "Continuous")
        for name, ((lower, upper), is_integer) in sample.variables.items()
    }
    if sample.objective:
        problem += pulp.lpSum(factor * variables[name] for name, factor in sample.objective.items())
    for terms, (lower, upper) in sample.rows:
        total = pulp.lpSum(factor * variables[name] for name, factor in terms.items())
        if lower is not None:
            problem += total == lower if lower == upper else total >= lower
        if upper is not None and lower != upper:
            problem += total <= upper
    problem.writeLP(f"{stem}.lp")
    problem.writeMPS(f"{stem}.mps")


def with_pyomo(sample: Sample, stem: Path) -> None:
    import pyomo.environ as pyomo

    model = pyomo.ConcreteModel()
    for name, (ends, is_integer) in sample.variables.items():
        model.add_component(
            name, pyomo.Var(bounds=ends, domain=pyomo.Integers if is_integer else pyomo.Reals)
        )

    def total(terms: dict[str, float]) -> Any:
        return sum(factor * model.component(name) for name, factor in terms.items())

    model.goal = pyomo.Objective(expr=total(sample.objective), sense=pyomo.maximize)
    model.rows = pyomo.ConstraintList()
    for terms, (lower, upper) in sample.rows:
        model.rows.add(total(terms) == lower if lower == upper else (lower, total(terms), upper))
    for extension in ("lp", "mps"):
        model.write(f"{stem}.{extension}", io_options={"symbolic_solver_labels": True})


def finite(ends: Ends) -> tuple[float, float]:
    return (-float("inf") if ends[0] is None else ends[0], float("inf") if ends[1] is None else ends[1])


def with_highs(sample: Sample, stem: Path) -> None:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    for name, (ends, is_integer) in sample.variables.items():
        kind = highspy.HighsVarType.kInteger if is_integer else highspy.HighsVarType.kContinuous
        solver.addVariable(*finite(ends), obj=sample.objective.get(name, 0), type=kind, name=name)
    for terms, ends in sample.rows:
        columns = [list(sample.variables).index(name) for name in terms]
        solver.addRow(*finite(ends), len(terms), columns, list(terms.values()))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for extension in ("lp", "mps"):
        solver.writeModel(f"{stem}.{extension}")


def with_ortools(sample: Sample, stem: Path) -> None:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    variables = {
        name: solver.Var(*finite(ends), is_integer, name)
        for name, (ends, is_integer) in sample.variables.items()
    }
    for terms, ends in sample.rows:
        row = solver.RowConstraint(*finite(ends), "")
        for name, factor in terms.items():
            row.SetCoefficient(variables[name], factor)
    solver.Maximize(sum(factor * variables[name] for name, factor in sample.objective.items()))
    Path(f"{stem}.lp").write_text(solver.ExportModelAsLpFormat(False))
    Path(f"{stem}.mps").write_text(solver.ExportModelAsMpsFormat(False, False))


def with_glpk(sample: Sample, stem: Path) -> None:
    def total(terms: dict[str, float]) -> str:
        return " + ".join(f"({factor}) * {name}" for name, factor in terms.items()) or "0"

    lines = []
    for name, ((lower, upper), is_integer) in sample.variables.items():
        bounds = [f"{relation} {end}" for relation, end in ((">=", lower), ("<=", upper)) if end is not None]
        lines.append(f"var {name} {', '.join(['integer'] * is_integer + bounds)};")
    lines.append(f"maximize goal: {total(sample.objective)};")
    for number, (terms, (lower, upper)) in enumerate(sample.rows):
        below, above = ("" if lower is None else f"{lower} <= "), ("" if upper is None else f" <= {upper}")
        lines.append(f"s.t. row{number}: {below}{total(terms)}{above};")
    Path(f"{stem}.mod").write_text("\n".join([*lines, "end;\n"]))
    outputs = ["--wlp", f"{stem}.lp", "--wmps", f"{stem}-fixed.mps", "--wfreemps", f"{stem}.mps"]
    subprocess.run(["glpsol", "--check", "--math", f"{stem}.mod", *outputs], check=True, capture_output=True)


WRITERS: dict[str, Callable[[Sample, Path], None]] = {
    "pulp": with_pulp,
    "pyomo": with_pyomo,
    "highs": with_highs,
    "ortools": with_ortools,
    "glpk": with_glpk,
}


def write_all(writer: str, folder: Path) -> None:
    for sample in samples():
        WRITERS[writer](sample, folder / f"{sample.name}-{writer}")


def main() -> int:
    passed = failed = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # HiGHS and OR-Tools each bring a library of the same name, so every writer gets a process.
        with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
            list(pool.map(write_all, WRITERS, [folder] * len(WRITERS)))
        for sample in samples():
            files = sorted(file for file in folder.glob(f"{sample.name}-*") if file.suffix != ".mod")
            assert len(files) > 2 * len(WRITERS)
            for file, result in zip(files, check(files, ["--engine", "builtin"]), strict=True):
                is_right = result["verdict"] == ("feasible" if sample.is_feasible else "infeasible")
                if is_right and (not sample.is_feasible or sample.is_solved_by(result["solution"])):
                    passed += 1
                else:
                    failed += 1
                    print(f"{file.name}: {result}\n{file.read_text()}")
    print(f"writers: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
