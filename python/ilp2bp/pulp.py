"""A solver for PuLP: `problem.solve(ILP2BP())`."""

import re
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pulp

from ._command import Error, Result, executable, optimize
from ._problem import Problem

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
        fractions: bool = True,
    ) -> None:
        """Without `fractions`, a float counts as it prints, so `1 / 3` is not a third."""
        super().__init__(
            mip=mip, msg=msg, timeLimit=timeLimit, options=list(options), threads=threads, fractions=fractions
        )
        self.result: Result | None = None

    def available(self) -> bool:
        return executable() is not None

    def copy(self) -> "ILP2BP":
        return ILP2BP(self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict)

    def actualSolve(self, lp: Any, **_: Any) -> int:
        if not self.mip:
            raise pulp.PulpSolverError("ilp2bp does not solve relaxations")
        variables = lp.variables()
        try:
            problem = _problem_of(lp, variables, self.optionsDict["fractions"])
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder) / "problem.smt2"
                file.write_text(problem.text(), encoding="utf-8")
                threads = self.optionsDict.get("threads")
                self.result = optimize(file, timeout=self.timeLimit, threads=threads, options=self.options)
        except (Error, ValueError) as error:
            raise pulp.PulpSolverError(str(error)) from error
        if self.msg:
            print(
                *self.result.notes, f"{self.result.verdict}: {self.result.reason}", sep="\n", file=sys.stderr
            )
        for variable, name in zip(variables, problem.names, strict=True):
            variable.varValue = (self.result.solution or {}).get(name)
        status, solution_status = _STATUSES[self.result.verdict]
        lp.assignStatus(status, solution_status)
        return int(status)


def _problem_of(lp: Any, variables: Sequence[Any], fractions: bool) -> Problem:
    """PuLP's own writers keep only twelve digits."""
    if lp.sos1 or lp.sos2:
        raise ValueError("ilp2bp does not take SOS constraints; state them with binary variables")
    problem = Problem(fractions)
    indices: dict[int, int] = {}
    for variable in variables:
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
            raise ValueError(f"ilp2bp does not know the category {variable.cat!r} of {variable.name}")
        indices[id(variable)] = problem.add_variable(
            f"v{len(indices)}_{re.sub(r'[^0-9A-Za-z_]', '_', variable.name)[:200]}",
            variable.lowBound,
            variable.upBound,
            is_integer=variable.cat == pulp.LpInteger,
        )

    def terms_of(expression: Any) -> list[tuple[int, Any]]:
        return [(indices[id(variable)], factor) for variable, factor in expression.items()]

    # From PuLP 3.3 on, `constraints` is to be called.
    for row in lp.constraints() if callable(lp.constraints) else lp.constraints.values():
        lower = None if row.sense == pulp.LpConstraintLE else -row.constant
        upper = None if row.sense == pulp.LpConstraintGE else -row.constant
        problem.add_row(terms_of(row), lower, upper)
    problem.set_objective(
        terms_of(lp.objective), lp.objective.constant, is_maximal=lp.sense == pulp.LpMaximize
    )
    return problem
