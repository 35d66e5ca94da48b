"""Provides an exact replacement for `scipy.optimize.milp`. SciPy is imported only when it is used."""

import math
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ._command import flags, limits, log_of
from ._numbers import nearest_float
from ._problem import Problem

_STATUSES = {"optimal": 0, "feasible": 1, "unknown": 1, "infeasible": 2, "unbounded": 3}
_OPTIONS = {"disp", "presolve", "time_limit", "mip_rel_gap", "threads", "tolerance"}
_INTEGER, _SEMI_CONTINUOUS, _SEMI_INTEGER = 1, 2, 3
# A lower bound at or below the negative of this, or an upper bound at or above it, counts as infinite.
_INFINITE = 1e20


@dataclass
class Milp:
    """The arguments of `milp`, as a model for `check`, `optimize`, `emit`, `core` and `relax`.

    Its variables are called `x0`, `x1`, … and its rows `row0`, `row1`, …
    """

    c: Any
    integrality: Any = None
    bounds: Any = None
    constraints: Any = None

    def problem(self) -> Problem:
        import numpy
        from scipy import sparse

        costs = numpy.atleast_1d(self.c)
        if sparse.issparse(self.c) or costs.ndim != 1 or costs.size == 0:
            raise ValueError("`c` must be a dense, one-dimensional array with at least one element")
        problem, count = Problem("milp"), costs.size
        kinds = _each(0 if self.integrality is None else self.integrality, count, "integrality")
        if not set(kinds) <= {0, _INTEGER, _SEMI_CONTINUOUS, _SEMI_INTEGER}:
            raise ValueError("`integrality` must hold the integers 0 to 3")
        lowers, uppers = _ranges(*_ends(self.bounds), count, ("bounds", "bounds"))
        for index, (kind, lower, upper) in enumerate(zip(kinds, lowers, uppers, strict=True)):
            add = problem.add_semi_continuous if kind >= _SEMI_CONTINUOUS else problem.add_variable
            add(f"x{index}", lower, upper, is_integer=kind in (_INTEGER, _SEMI_INTEGER))
        rows = (row for constraint in _listed(self.constraints) for row in _rows(constraint, count))
        for number, (terms, lower, upper) in enumerate(rows):
            problem.add_row(f"row{number}", terms, lower, upper)
        problem.set_objective(enumerate(costs.tolist()), 0, is_maximal=False)
        return problem


def _each(values: Any, count: int, argument: str) -> list[Any]:
    import numpy

    try:
        return list(numpy.broadcast_to(values, (count,)).tolist())
    except ValueError:
        raise ValueError(f"`{argument}` must have one value, or {count}") from None


def _ranges(lower: Any, upper: Any, count: int, arguments: tuple[str, str]) -> tuple[list[Any], list[Any]]:
    def is_far(end: Any, sign: int) -> bool:
        return isinstance(end, float) and sign * end >= _INFINITE

    lowers = [-math.inf if is_far(end, -1) else end for end in _each(lower, count, arguments[0])]
    uppers = [math.inf if is_far(end, 1) else end for end in _each(upper, count, arguments[1])]
    return lowers, uppers


def _ends(bounds: Any) -> tuple[Any, Any]:
    if bounds is None:
        return 0, math.inf
    lower, upper = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    return lower, upper


def _listed(constraints: Any) -> list[Any]:
    """Returns a list of constraints.

    SciPy takes one constraint, one `(A, lb, ub)`, or a sequence of either.
    """
    from scipy.optimize import LinearConstraint

    if constraints is None or isinstance(constraints, LinearConstraint):
        return [] if constraints is None else [constraints]
    parts = list(constraints)
    if len(parts) == 3 and not any(isinstance(part, LinearConstraint) for part in parts):
        try:
            LinearConstraint(*parts)
        except (TypeError, ValueError):
            return parts
        return [parts]
    return parts


def _rows(constraint: Any, count: int) -> list[tuple[list[tuple[int, Any]], Any, Any]]:
    import numpy
    from scipy import sparse

    if hasattr(constraint, "A"):
        constraint = (constraint.A, constraint.lb, constraint.ub)
    parts: list[Any] = list(constraint)
    matrix, lower, upper = parts + [-math.inf, math.inf][len(parts) - 1 :]
    matrix = sparse.lil_array(matrix) if sparse.issparse(matrix) else numpy.atleast_2d(matrix)
    if matrix.ndim != 2 or matrix.shape[1] != count:
        raise ValueError(f"each constraint's matrix must have {count} columns, as `c` has")
    if sparse.issparse(matrix):
        terms = [list(zip(*row, strict=True)) for row in zip(matrix.rows, matrix.data, strict=True)]
    else:
        terms = [list(enumerate(row)) for row in matrix.tolist()]
    return list(zip(terms, *_ranges(lower, upper, len(terms), ("lb", "ub")), strict=True))


def _raise_as_scipy(c: Any, **arguments: Any) -> None:
    """Raises SciPy's own error if SciPy refuses the arguments too, because callers expect that error."""
    # The public name is avoided, because a program may have replaced it with this module's `milp`.
    if module := sys.modules.get("scipy.optimize._milp"):
        module.milp(c, **arguments, options={"time_limit": 0})


def _gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if objective == 0:
        return math.inf if bound else 0.0
    return (objective - bound) / abs(objective)


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
) -> Any:
    """Solves a problem exactly, with the arguments and the result of `scipy.optimize.milp`.

    The result's extra field `exact` holds ilp2bp's own `Result`.
    """
    import numpy
    from scipy import optimize

    options = options or {}
    if ignored := set(options) - _OPTIONS:
        warnings.warn(f"ilp2bp ignores the options {sorted(ignored)}", RuntimeWarning, stacklevel=2)
    words = flags(
        gap=options.get("mip_rel_gap"),
        tolerance=options.get("tolerance", tolerance),
        no_presolve=not options.get("presolve", True),
    )
    words += limits(options.get("time_limit"), options.get("threads"))
    try:
        problem = Milp(c, integrality, bounds, constraints).problem()
    except (TypeError, ValueError) as error:
        _raise_as_scipy(c, integrality=integrality, bounds=bounds, constraints=constraints)
        raise ValueError(str(error)) from error
    answer = problem.solve("optimize", words)
    result, values = answer.result, answer.values
    if options.get("disp"):
        sys.stdout.write(log_of(result))
    if result.verdict == "unbounded":
        values = None
    fun = None if values is None or result.objective is None else nearest_float(result.objective)
    # SciPy gives no bound without a solution.
    bound = None if values is None or result.bound is None else nearest_float(result.bound)
    return optimize.OptimizeResult(
        status=_STATUSES[result.verdict],
        success=result.verdict == "optimal",
        message=f"{result.verdict}: {result.reason}",
        x=None if values is None else numpy.array([nearest_float(value) for value in values]),
        fun=fun,
        mip_node_count=None if values is None else result.nodes,
        mip_dual_bound=bound,
        mip_gap=_gap(fun, bound),
        exact=result,
    )
