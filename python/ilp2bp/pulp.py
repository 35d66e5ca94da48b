"""Provides a solver for PuLP 3 and 4, to be used as `problem.solve(ILP2BP())`."""

import shutil
import sys
import time
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import pulp

from ._command import Error, Result, executable, flags, limits, log_of
from ._numbers import exact, for_either, nearest_float
from ._problem import Answer, Problem

_IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
# A solution from a search that stopped early is `NotSolved` here. PuLP 3's own solvers call it optimal,
# although nothing proves that.
_STATUSES_IN_3 = {
    "optimal": ("Optimal", "Optimal"),
    "feasible": ("NotSolved", "IntegerFeasible"),
    "infeasible": ("Infeasible", "Infeasible"),
    "unbounded": ("Unbounded", "Unbounded"),
    "unknown": ("NotSolved", "NoSolutionFound"),
}


class ILP2BP(pulp.LpSolver):  # type: ignore[misc]
    """An exact solver for PuLP. Its attribute `result` keeps the last answer in full, with exact values."""

    name = "ILP2BP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        threads: int | None = None,
        options: Sequence[str] | None = (),
        fractions: bool = True,
        *,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        keepFiles: bool = False,
        path: str | None = None,
        tolerance: float | None = None,
    ) -> None:
        """With `fractions=False`, a float is read as it prints, so `1 / 3` is not exactly a third."""
        super().__init__(
            mip=mip,
            msg=msg,
            timeLimit=timeLimit,
            options=list(options or ()),
            threads=threads,
            fractions=fractions,
            gapRel=gapRel,
            gapAbs=gapAbs,
            warmStart=warmStart,
            logPath=logPath,
            tolerance=tolerance,
        )
        self.keepFiles, self.path = keepFiles, path
        self.result: Result | None = None

    def available(self) -> bool:
        return (shutil.which(self.path) if self.path else executable()) is not None

    def copy(self) -> "ILP2BP":
        own: dict[str, Any] = {"options": self.options, "keepFiles": self.keepFiles, "path": self.path}
        return ILP2BP(self.mip, self.msg, self.timeLimit, **own, **self.optionsDict)

    def actualSolve(self, lp: Any, **_: Any) -> Any:
        started, setting = (time.time(), time.process_time()), self.optionsDict.get
        if _IS_PULP_4:
            started = pulp.apis.core.clocks()
        given = flags(
            duals="--duals" not in self.options,
            gap=setting("gapRel"),
            absolute_gap=setting("gapAbs"),
            tolerance=setting("tolerance"),
        )
        try:
            problem, variables = problem_of(lp, fractions=setting("fractions", True), mip=self.mip)
            if self.keepFiles:
                Path(f"{lp.name}-pulp.smt2").write_text(problem.text(), encoding="utf-8")
            known = {index: own.varValue for index, own in enumerate(variables) if own.varValue is not None}
            start = known if setting("warmStart") else None
            words = [*given, *limits(self.timeLimit, setting("threads")), *self.options]
            answer = problem.solve("optimize", words, start=start, program=self.path)
        except (Error, ValueError, OSError) as error:
            raise pulp.PulpSolverError(str(error)) from error
        result, values = answer.result, answer.values
        self.result = result
        if setting("logPath"):
            Path(setting("logPath")).write_text(log_of(result), encoding="utf-8")
        if self.msg:
            sys.stderr.write(log_of(result))
        _assign(lp, variables, answer, fractions=setting("fractions", True))
        if _IS_PULP_4:
            bound = None if result.bound is None else nearest_float(result.bound)
            return self.buildStats(
                lp, _status_in_4(result), values is not None, start=started, best_bound=bound
            )
        status, of_solution = _STATUSES_IN_3[result.verdict]
        lp.assignStatus(getattr(pulp, f"LpStatus{status}"), getattr(pulp, f"LpSolution{of_solution}"))
        return lp.status


def _status_in_4(result: Result) -> Any:
    if result.verdict in ("optimal", "infeasible", "unbounded"):
        return pulp.LpSolveStatus[result.verdict.capitalize()]
    if result.stopped == "gap":
        return pulp.LpSolveStatus.GapLimit
    return pulp.LpSolveStatus.TimeLimit if result.stopped == "timeout" else pulp.LpSolveStatus.Stopped


def _key(variable: Any) -> int:
    # PuLP 4 makes a new wrapper each time, and in PuLP 3 two variables may have one name.
    return int(variable.id) if _IS_PULP_4 else id(variable)


def _rows(lp: Any) -> list[tuple[str, Any]]:
    # From PuLP 3.3 on, `constraints` is meant to be called.
    rows = lp.constraints() if callable(lp.constraints) else lp.constraints.values()
    return [(row.name or f"_C{number}", row) for number, row in enumerate(rows, 1)]


def _assign(lp: Any, variables: Sequence[Any], answer: Answer, *, fractions: bool) -> None:
    values = answer.values
    # PuLP 4 holds only floats.
    stored = nearest_float if _IS_PULP_4 else for_either
    by_key = dict(zip(map(_key, variables), values or (), strict=False))
    for index, variable in enumerate(variables):
        variable.varValue = None if values is None else stored(values[index])
        variable.dj = None if answer.reduced_costs is None else stored(answer.reduced_costs[index])
    for index, (_, row) in enumerate(_rows(lp)):
        row.pi = None if answer.duals is None else stored(answer.duals[index])
        parts = (exact(factor, fractions=fractions) * by_key.get(_key(own), 0) for own, factor in row.items())
        slack: Fraction = -sum(parts, exact(row.constant, fractions=fractions))
        row.slack = None if values is None else stored(slack)


def _ordered_sets(lp: Any) -> list[tuple[int, str, dict[Any, Any]]]:
    """Returns each special ordered set as its level, its name and its weights by variable."""
    by_level = lp._sos_dicts_for_xpress() if _IS_PULP_4 else (lp.sos1, lp.sos2)
    return [(level, str(name), own) for level, sets in enumerate(by_level, 1) for name, own in sets.items()]


def problem_of(lp: Any, *, fractions: bool = True, mip: bool = True) -> tuple[Problem, list[Any]]:
    """Converts a PuLP problem, and returns it with PuLP's variables in the order of their indices.

    PuLP's own writers are not used, because they keep only twelve digits.
    """
    sets = _ordered_sets(lp)
    members = [variable for _, _, weights in sets for variable in weights]
    variables = list({_key(variable): variable for variable in [*lp.variables(), *members]}.values())
    problem = Problem(lp.name, fractions)
    indices: dict[int, int] = {}
    for variable in variables:
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
            raise ValueError(f"ilp2bp does not know the category {variable.cat!r} of {variable.name}")
        is_integer = bool(mip) and variable.cat == pulp.LpInteger
        indices[_key(variable)] = problem.add_variable(
            variable.name, variable.lowBound, variable.upBound, is_integer=is_integer
        )

    def terms_of(expression: Any) -> list[tuple[int, Any]]:
        return [(indices[_key(variable)], factor) for variable, factor in expression.items()]

    for name, row in _rows(lp):
        lower = None if row.sense == pulp.LpConstraintLE else -row.constant
        upper = None if row.sense == pulp.LpConstraintGE else -row.constant
        problem.add_row(name, terms_of(row), lower, upper)
    for level, name, weights in sets if mip else []:
        problem.add_ordered_set(name, level, terms_of(weights))
    if lp.objective is not None:
        problem.set_objective(
            terms_of(lp.objective), lp.objective.constant, is_maximal=lp.sense == pulp.LpMaximize
        )
    return problem, variables


# Registering the solver makes `getSolver("ILP2BP")` and a solver's `toDict` and `toJson` work.
_known_solvers = getattr(pulp.apis, "_all_solvers", [])
if isinstance(_known_solvers, dict):
    _known_solvers[ILP2BP.name] = ILP2BP
else:
    _known_solvers.append(ILP2BP)
