"""A solver for PuLP: `problem.solve(ILP2BP())`."""

import math
import re
import sys
import tempfile
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import pulp

from ._command import Error, Result, executable, optimize

_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    # PuLP's own solvers call this one optimal too, although nothing shows that.
    "feasible": (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


class ILP2BP(pulp.LpSolver):  # type: ignore[misc]
    """Solves exactly. Values are integers or fractions, and `result` keeps the last answer in full."""

    name = "ILP2BP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        threads: int | None = None,
        options: Sequence[str] = (),
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, options=list(options), threads=threads)
        self.result: Result | None = None

    def available(self) -> bool:
        return executable() is not None

    def copy(self) -> "ILP2BP":
        return ILP2BP(self.mip, self.msg, self.timeLimit, self.optionsDict.get("threads"), self.options)

    def actualSolve(self, lp: Any, **_: Any) -> int:
        if not self.mip:
            raise pulp.PulpSolverError("ilp2bp does not solve relaxations")
        variables = lp.variables()
        # PuLP allows names that an LP file does not, and lets two variables share one.
        names = {
            id(variable): f"v{number}_{_plain(variable.name)}" for number, variable in enumerate(variables)
        }
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "problem.lp"
            file.write_text(_lp_text(lp, variables, names))
            try:
                threads = self.optionsDict.get("threads")
                options = ["--exact-decimals", *self.options]
                self.result = optimize(file, timeout=self.timeLimit, threads=threads, options=options)
            except Error as error:
                raise pulp.PulpSolverError(str(error)) from error
        if self.msg:
            print(
                *self.result.notes, f"{self.result.verdict}: {self.result.reason}", sep="\n", file=sys.stderr
            )
        for variable in variables:
            variable.varValue = (self.result.solution or {}).get(names[id(variable)])
        status, solution_status = _STATUSES[self.result.verdict]
        lp.assignStatus(status, solution_status)
        return int(status)


def _plain(name: str) -> str:
    return re.sub(r"\W", "_", name, flags=re.ASCII)[:200]


def _exact(number: Any) -> Fraction:
    """A float is taken as it prints, so 0.1 is a tenth."""
    return Fraction(number) if isinstance(number, int | Fraction | Decimal) else Fraction(str(number))


def _decimal(number: Fraction) -> str:
    """With its sign. The denominator may have no prime but 2 and 5."""
    places = number.denominator.bit_length() - 1
    return format(Decimal(f"{Decimal(int(number * 10**places)):f}e-{places}"), "+f")


def _as_decimals(numbers: Sequence[Any]) -> list[str]:
    """Multiplied through by the least number that makes each a decimal."""
    exact = [_exact(number) for number in numbers]
    scale = math.lcm(*(number.denominator for number in exact))
    scale //= math.gcd(scale, 10 ** scale.bit_length())
    return [_decimal(number * scale) for number in exact]


def _lp_text(lp: Any, variables: Sequence[Any], names: dict[int, str]) -> str:
    """PuLP's own writers keep only twelve digits."""

    def linear(terms: Any, constant: Any) -> tuple[str, str]:
        *factors, rest = _as_decimals([*(factor for _, factor in terms), constant])
        parts = (f"{factor} {names[id(term[0])]}" for factor, term in zip(factors, terms, strict=True))
        return "\n ".join(parts) or f"0 {names[id(variables[0])]}", rest

    sense = "Maximize" if lp.sense == pulp.LpMaximize else "Minimize"
    lines = [sense, " ".join(linear(list(lp.objective.items()), lp.objective.constant)), "Subject To"]
    # From PuLP 3.3 on, `constraints` is to be called.
    rows = lp.constraints() if callable(lp.constraints) else lp.constraints.values()
    for number, row in enumerate(rows):
        total, side = linear(list(row.items()), -row.constant)
        lines.append(
            f"c{number}_{_plain(row.name or '')}: {total} {pulp.LpConstraintSenses[row.sense]} {side}"
        )
    # As rows, bounds may be fractions and have any size.
    for variable in variables:
        for relation, end in [(">=", variable.lowBound), ("<=", variable.upBound)]:
            if end is not None and abs(end) != math.inf:
                lines.append(f" {relation} ".join(linear([(variable, 1)], end)))
    lines += ["Bounds", *(f"{name} free" for name in names.values())]
    lines += [
        "General",
        *(names[id(variable)] for variable in variables if variable.cat != pulp.LpContinuous),
    ]
    return "\n".join([*lines, "End", ""])
