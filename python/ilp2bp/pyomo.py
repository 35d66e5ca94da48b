"""Provides a solver for Pyomo. Importing this module registers `SolverFactory("ilp2bp")`."""

import importlib.metadata
import math
import re
import sys
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from ._command import Error, Number, Result, executable, flags, limits, log_of, warn
from ._numbers import nearest_float
from ._problem import Answer, Problem

# Any other active component would state something that is not passed on to ilp2bp. The names with the prefix
# I belong to `pyomo.kernel`.
_UNDERSTOOD = {
    *("Block", "Constraint", "Objective", "Var", "Param", "SOSConstraint", "Piecewise"),
    *("Set", "SetOf", "RangeSet", "ContinuousSet"),
    *("Expression", "Suffix", "BuildAction", "BuildCheck", "ExternalFunction", "BooleanVar", "Port"),
    *("IBlock", "IConstraint", "IObjective", "IVariable", "IParameter", "ISOS", "IExpression", "ISuffix"),
}
_SYNONYMS = {"timelimit": "timeout", "time_limit": "timeout", "mipgap": "gap", "mip_rel_gap": "gap"}
_CAPABILITIES = ("linear", "integer", "sos1", "sos2")
_SUFFIXES = ("dual", "rc", "slack")


def _active(model: Any, kind: Any) -> list[Any]:
    return list(model.component_data_objects(kind, active=True, sort=True))


def _require_understood(model: Any) -> None:
    if not isinstance(model, IBlock) and not model.is_constructed():
        raise ValueError(f"the model {model.name} is not constructed; solve what create_instance() returns")
    for kind in model.collect_ctypes(active=True):
        if kind.__name__ not in _UNDERSTOOD and _active(model, kind):
            raise ValueError(f"ilp2bp does not take a {kind.__name__}; transform it into linear constraints")


def _warn_of_broken_bounds(model: Any, used: Container[int]) -> None:
    """Warns of violated bounds on fixed and unused variables, which are not passed on to ilp2bp."""
    outside, crossed = [], []
    for variable in model.component_data_objects(pyo.Var, active=True):
        if id(variable) in used and not variable.fixed:
            continue
        try:
            lower = -math.inf if variable.lb is None else variable.lb
            upper = math.inf if variable.ub is None else variable.ub
        except ValueError:
            # A bound that nothing needs may be a parameter without a value.
            continue
        if variable.fixed and variable.value is not None and not lower <= variable.value <= upper:
            outside.append(variable.name)
        elif lower > upper:
            crossed.append(variable.name)
    for names, fault in [
        (outside, "is fixed outside its bounds"),
        (crossed, "is unused, and its bounds cross"),
    ]:
        if names:
            others = f" ({len(names) - 1} more like this)" if len(names) > 1 else ""
            warn(f"{names[0]} {fault}{others}; the verdict ignores those bounds")


def problem_of(model: Any, *, fractions: bool = True) -> tuple[Problem, list[Any]]:
    """Converts a Pyomo model, and returns it with Pyomo's variables in the order of their indices.

    A variable is left out if it is fixed, or if no active component uses it.
    """
    _require_understood(model)
    problem, variables, indices = Problem(model.name or "model", fractions), [], dict[int, int]()

    def index_of(variable: Any) -> int:
        if id(variable) not in indices:
            if not variable.is_integer() and not variable.is_continuous():
                raise ValueError(f"the domain of {variable.name} is no interval of integers or reals")
            variables.append(variable)
            # A fixed variable gets here only as a member of an SOS.
            ends = [variable.value] * 2 if variable.fixed else [variable.lb, variable.ub]
            indices[id(variable)] = problem.add_variable(
                variable.name, *ends, is_integer=variable.is_integer()
            )
        return indices[id(variable)]

    def linear(owner: Any, expression: Any) -> tuple[list[tuple[int, Any]], Any]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"{owner.name} is not linear")
        return list(zip(map(index_of, form.linear_vars), form.linear_coefs, strict=True)), form.constant

    for row in _active(model, pyo.Constraint):
        terms, constant = linear(row, row.body)
        problem.add_row(row.name, terms, row.lb, row.ub, constant)
    for ordered in _active(model, pyo.SOSConstraint):
        members = ordered.items() if isinstance(model, IBlock) else ordered.get_items()
        weighted = [(index_of(variable), pyo.value(weight)) for variable, weight in members]
        problem.add_ordered_set(ordered.name, ordered.level, weighted)
    objectives = _active(model, pyo.Objective)
    if len(objectives) > 1:
        raise ValueError("the model has several active objectives; keep one")
    for objective in objectives:
        problem.set_objective(*linear(objective, objective.expr), is_maximal=not objective.is_minimizing())
    _warn_of_broken_bounds(model, indices)
    return problem, variables


def _ending(result: Result) -> tuple[Any, Any]:
    if result.verdict == "optimal":
        return SolverStatus.ok, TerminationCondition.optimal
    if result.verdict in ("infeasible", "unbounded"):
        return SolverStatus.warning, TerminationCondition(result.verdict)
    if result.stopped == "gap":
        return SolverStatus.ok, TerminationCondition.feasible
    is_timeout = result.stopped == "timeout"
    return (
        SolverStatus.aborted,
        TerminationCondition.maxTimeLimit if is_timeout else TerminationCondition.unknown,
    )


class Solver:
    """An exact solver for Pyomo.

    `options` are those of `ilp2bp optimize`, such as `timeout`, `threads` and `gap`. The solution is loaded
    into the model as integers and floats. `result` keeps the last answer in full, with exact values.
    """

    name = "ilp2bp"

    def __init__(
        self,
        *,
        options: Mapping[str, Any] | None = None,
        executable: str | None = None,
        fractions: bool = True,
        tolerance: float | None = None,
        **_: Any,
    ) -> None:
        options = options if tolerance is None else {**(options or {}), "tolerance": tolerance}
        self.options, self._program, self._fractions = Bunch(**(options or {})), executable, fractions
        self.result: Result | None = None

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        """Does nothing, because the solver holds no resources."""

    def available(self, exception_flag: bool = True) -> bool:
        return (self._program or executable()) is not None

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def has_capability(self, capability: str) -> bool:
        return capability in _CAPABILITIES

    def default_variable_value(self) -> None:
        """Returns None, because a solution has a value for every variable."""

    def set_options(self, options: Mapping[str, Any] | str) -> None:
        self.options.update(
            OptSolver._options_string_to_dict(options) if isinstance(options, str) else options
        )

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, importlib.metadata.version("ilp2bp").split(".")[:3]))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        warmstart: bool = False,
        logfile: str | None = None,
        keepfiles: bool = False,
        symbolic_solver_labels: bool = True,
        report_timing: bool = False,
        tolerance: float | None = None,
        suffixes: Sequence[str] = (),
        options_string: str = "",
    ) -> Any:
        # In Pyomo, a `timelimit` of 0 means no limit.
        given = {"timeout": timelimit or None, **self.options, **(options or {})}
        given.update(OptSolver._options_string_to_dict(options_string))
        settings = {_SYNONYMS.get(name.lower(), name.lower()): value for name, value in given.items()}
        if tolerance is not None:
            settings["tolerance"] = tolerance
        try:
            problem, variables = problem_of(model, fractions=self._fractions)
            wanted = _wanted_suffixes(model, suffixes)
            settings["duals"] = bool(settings.get("duals") or wanted & {"dual", "rc"})
            words = limits(settings.pop("timeout"), settings.pop("threads", None)) + flags(**settings)
            known = {index: own.value for index, own in enumerate(variables) if own.value is not None}
            answer = problem.solve(
                "optimize", words, start=known if warmstart else None, program=self._program
            )
        except ValueError as error:
            raise Error(str(error)) from error
        result = self.result = answer.result
        if keepfiles:
            Path("pyomo-model.smt2").write_text(problem.text(), encoding="utf-8")
        if logfile:
            Path(logfile).write_text(log_of(result), encoding="utf-8")
        if tee:
            sys.stdout.write(log_of(result))
        results = _results_of(model, problem, result)
        if answer.values is not None and result.verdict != "unbounded":
            results.solution.insert(_solution_of(model, variables, answer, wanted))
            results._smap = results.solution(0).symbol_map
            if load_solutions:
                _load(model, results)
        return results


def _imported(model: Any) -> dict[str, Any]:
    if isinstance(model, IBlock):
        return {own.storage_key: own for own in import_suffix_generator(model, descend_into=False)}
    return dict(active_import_suffix_generator(model))


def _wanted_suffixes(model: Any, named: Sequence[str]) -> set[str]:
    """Returns the suffixes to fill. `named` holds regular expressions, as for Pyomo's own solvers."""
    for name, suffix in _imported(model).items():
        if name not in _SUFFIXES and len(suffix) == 0:
            warn(f"ilp2bp leaves the suffix {name} empty", UserWarning)
    patterns = [*named, *map(re.escape, _imported(model))]
    return {name for name in _SUFFIXES if any(re.fullmatch(pattern, name) for pattern in patterns)}


def _results_of(model: Any, problem: Problem, result: Result) -> Any:
    results = SolverResults()
    for kind, count in problem.size().items():
        setattr(results.problem, f"number_of_{kind}", count)
    results.problem.number_of_objectives = len(_active(model, pyo.Objective))
    results.solver.name, results.solver.time = Solver.name, result.seconds
    results.solver.status, results.solver.termination_condition = _ending(result)
    results.solver.termination_message = result.reason
    objective = next(model.component_data_objects(pyo.Objective, active=True), None)
    results.problem.name, results.problem.sense = (
        model.name,
        objective.sense if objective is not None else pyo.minimize,
    )
    ends = ["lower_bound", "upper_bound"][:: 1 if results.problem.sense == pyo.minimize else -1]
    for end, value in zip(ends, [result.bound, result.objective], strict=True):
        if value is not None:
            setattr(results.problem, end, nearest_float(value))
    return results


def _stored(value: Number) -> int | float:
    return value if isinstance(value, int) else nearest_float(value)


def _slack(row: Any, values: Mapping[int, Any]) -> float:
    """Returns the signed distance from the row's value to its upper bound, or to its lower one if further."""
    form = generate_standard_repn(row.body, quadratic=False)
    total = sum(
        (a * values[id(x)] for a, x in zip(form.linear_coefs, form.linear_vars, strict=True)), form.constant
    )
    gaps = [end - total for end in (row.ub, row.lb) if end is not None]
    return float(max(gaps, key=abs, default=0))


def _solution_of(model: Any, variables: list[Any], answer: Answer, suffixes: set[str]) -> Any:
    solution, symbols = Solution(), SymbolMap()
    solution.status = (
        SolutionStatus.optimal if answer.result.verdict == "optimal" else SolutionStatus.feasible
    )
    values = {id(own): _stored(value) for own, value in zip(variables, answer.values or (), strict=True)}
    for index, variable in enumerate(variables):
        entry = {"Value": values[id(variable)]}
        if answer.reduced_costs is not None and "rc" in suffixes:
            entry["Rc"] = _stored(answer.reduced_costs[index])
        if not variable.fixed:
            symbols.addSymbol(variable, f"x{index}")
            solution.variable[f"x{index}"] = entry
    for index, row in enumerate(_active(model, pyo.Constraint) if suffixes & {"dual", "slack"} else []):
        if row.lb is None and row.ub is None:
            continue
        symbols.addSymbol(row, f"c{index}")
        entry = {"Slack": _slack(row, values)} if "slack" in suffixes else {}
        if answer.duals is not None and "dual" in suffixes:
            entry["Dual"] = _stored(answer.duals[index])
        solution.constraint[f"c{index}"] = entry
    solution._cuid = False
    solution.symbol_map = symbols
    solution.default_variable_value = None
    return solution


def _foreign_suffixes(model: Any) -> list[Any]:
    """Returns the suffixes that Pyomo clears when it loads a solution, and that this solver does not fill."""
    if isinstance(model, IBlock):
        return [own for own in import_suffix_generator(model) if own.storage_key not in _SUFFIXES]
    return [own for name, own in _imported(model).items() if name not in _SUFFIXES]


def _load(model: Any, results: Any) -> None:
    saved = [(suffix, list(suffix.items())) for suffix in _foreign_suffixes(model)]
    if isinstance(model, IBlock):
        model.load_solution(results.solution(0))
    else:
        # A block that is not a whole model has no store of solutions.
        store = model.solutions if isinstance(model, pyo.Model) else ModelSolutions(model)
        # For a search that was stopped, Pyomo would log that the status is `aborted`.
        status, results.solver.status = results.solver.status, SolverStatus.ok
        store.load_from(results)
        results.solver.status = status
    results.solution.clear()
    for suffix, entries in saved:
        for component, value in entries:
            suffix[component] = value


pyo.SolverFactory.register("ilp2bp", doc="Exact mixed-integer linear solver")(Solver)
