"""Wraps ilp2bp's commands as functions that take a file or a model of PuLP, Pyomo or SciPy."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ._command import Error, Number, Result, flags, numbers_in, pass_on, result_of, run
from ._problem import Problem
from ._scipy import Milp


@dataclass(frozen=True)
class Core:
    """Rows, bounds and conditions that conflict. After a timeout, the core may be empty and `unknown`."""

    verdict: Literal["infeasible", "unknown"]
    rows: tuple[str, ...]
    #: The conflicting bounds, each as a variable's name and `lower` or `upper`.
    bounds: tuple[tuple[str, str], ...]
    #: Whether removing any one member of the core makes the rest feasible.
    irreducible: bool
    warnings: tuple[str, ...]
    #: The conflicting conditions. Each is the name of a set with `sos1` or `sos2`, or the name of a variable
    #: with `semi-continuous`.
    conditions: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Relaxation:
    """Changes of right-hand sides that make a model feasible."""

    #: `optimal` means that no changes have a smaller total, and `infeasible` that no change helps.
    verdict: Literal["optimal", "feasible", "infeasible", "unknown"]
    #: The amount added to the right-hand side of each row that changes, or None if no changes were found.
    changes: dict[str, Number] | None
    #: The sum of the absolute values of the changes.
    total: Number | None
    #: A proved lower bound on the total.
    bound: Number | None
    #: A verified solution of the changed model.
    solution: dict[str, Number] | None
    reason: str
    stopped: Literal["timeout", "memory", "interrupt"] | None
    warnings: tuple[str, ...]


def _problem_of(model: Any) -> Problem | None:
    """Converts a model to a `Problem`, or returns None for a path.

    PuLP and Pyomo are imported only when one of their own models is passed.
    """
    libraries = {kind.__module__.partition(".")[0] for kind in type(model).__mro__}
    try:
        if isinstance(model, (str, bytes, os.PathLike)):
            return None
        if isinstance(model, Milp):
            return model.problem()
        if "pulp" in libraries:
            from . import pulp

            return pulp.problem_of(model)[0]
        if "pyomo" in libraries:
            from . import pyomo

            return pyomo.problem_of(model)[0]
    except ValueError as error:
        raise Error(str(error)) from error
    raise TypeError(
        f"expected a path, a PuLP problem, a Pyomo model or a Milp, and got {type(model).__name__}"
    )


def _decide(command: str, model: Any, options: Sequence[str]) -> Result:
    problem = _problem_of(model)
    if problem is None:
        return result_of(*run(command, model, ["--json", *options]))
    return problem.decide(command, options)


def _answer(command: str, model: Any, problem: Problem | None, options: Sequence[str]) -> Any:
    words = ["--json", *options]
    output, _ = run(command, model, words) if problem is None else problem.run(command, words)
    return json.loads(output)


def check(
    file: Any,
    *,
    timeout: float | None = None,
    threads: int | None = None,
    options: Sequence[str] = (),
    with_: str | None = None,
    format: str | None = None,
    trust: bool = False,
    tolerance: float | None = None,
    certified: bool = False,
) -> Result:
    """Decides whether a file or a model has a solution.

    `options` are further arguments for `ilp2bp check`. `with_` is the command of any checker, which gets
    programs in `format`; see `--with` and `--trust`. `tolerance` widens each row by that factor times its
    largest number, for data that were computed in floating point. With `certified`, an answer that was not
    checked is reported as `unknown`.
    """
    given = flags(timeout=timeout, threads=threads, with_=with_, format=format, trust=trust)
    return _decide("check", file, [*given, *flags(tolerance=tolerance, certified=certified), *options])


def optimize(
    file: Any,
    *,
    timeout: float | None = None,
    threads: int | None = None,
    options: Sequence[str] = (),
    with_: str | None = None,
    format: str | None = None,
    trust: bool = False,
    gap: float | None = None,
    tolerance: float | None = None,
    duals: bool = False,
    ranges: bool = False,
) -> Result:
    """Finds and proves the optimum.

    At a timeout, or once the relative `gap` is reached, it returns the best solution and bound so far.
    `ranges` gives the dual values too, and how far each right-hand side and each cost can move while the
    basis stays optimal.
    """
    given = flags(timeout=timeout, threads=threads, with_=with_, format=format, trust=trust, gap=gap)
    return _decide(
        "optimize", file, [*given, *flags(tolerance=tolerance, duals=duals, ranges=ranges), *options]
    )


def emit(
    file: Any,
    format: str = "c",
    *,
    encoding: str | None = None,
    style: str | None = None,
    presolve: bool = False,
    options: Sequence[str] = (),
    tolerance: float | None = None,
    seed: int | None = None,
    property: str | None = None,
) -> str | bytes:
    """Returns a program whose target is reachable exactly when the model has a solution.

    The program is bytes in the format `aiger`, and a string in all others.
    """
    given = flags(format=format, encoding=encoding, style=style, presolve=presolve, tolerance=tolerance)
    words = [*given, *flags(seed=seed, property=property), *options]
    problem = _problem_of(file)
    program, _ = run("emit", file, words) if problem is None else problem.run("emit", words)
    return program if format == "aiger" else program.decode()


def core(
    file: Any,
    *,
    timeout: float | None = None,
    threads: int | None = None,
    options: Sequence[str] = (),
    tolerance: float | None = None,
) -> Core:
    """Returns the rows, bounds and conditions that make a model infeasible.

    Raises `Error` if the model is feasible.
    """
    problem = _problem_of(file)
    given = flags(timeout=timeout, threads=threads, tolerance=tolerance)
    answer = _answer("core", file, problem, [*given, *options])
    name_of: Callable[[str], str] = str if problem is None else problem.name_of
    rows = [name_of(row) for row in answer["rows"]]
    return Core(
        verdict=answer["verdict"],
        # A ranged row of a modelling tool is two rows in the SMT-LIB text, so duplicates are removed.
        rows=tuple(rows if problem is None else dict.fromkeys(rows)),
        bounds=tuple((name_of(symbol), side) for symbol, side in answer["bounds"]),
        irreducible=answer["irreducible"],
        warnings=pass_on(answer["warnings"]),
        conditions=tuple((name_of(symbol), kind) for symbol, kind in answer["conditions"]),
    )


def relax(
    file: Any,
    *,
    keep: Sequence[str] = (),
    timeout: float | None = None,
    threads: int | None = None,
    options: Sequence[str] = (),
    tolerance: float | None = None,
) -> Relaxation:
    """Finds the least total change of right-hand sides that makes a model feasible.

    The rows that are named in `keep` are not changed.
    """
    problem = _problem_of(file)
    kept = [keep] if isinstance(keep, str) else keep
    if problem is not None:
        kept = [symbol for name in kept for symbol in problem.symbols_of_row(name)]
    given = flags(timeout=timeout, threads=threads, tolerance=tolerance)
    answer = _answer("relax", file, problem, [*given, *(f"--keep={row}" for row in kept), *options])
    changes, solution = numbers_in(answer["changes"]), numbers_in(answer["solution"])
    if problem is not None and changes is not None:
        changes, solution = problem.changes_named(changes), problem.solution_named(solution)
    return Relaxation(
        verdict=answer["verdict"],
        changes=changes,
        total=numbers_in(answer["total"]),
        bound=numbers_in(answer["bound"]),
        solution=solution,
        reason=answer["reason"],
        stopped=answer["stopped"],
        warnings=pass_on(answer["warnings"]),
    )
