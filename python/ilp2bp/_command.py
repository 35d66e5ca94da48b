"""Runs the `ilp2bp` command, and turns its JSON output into Python values."""

import importlib.metadata
import json
import math
import os
import shutil
import subprocess
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

Number = int | Fraction
#: The least and the greatest value of a range. None means that there is no limit.
Range = tuple[Number | None, Number | None]
Path = str | os.PathLike[str]
_NO_TIME = 1e-6
_LIBRARIES = ("ilp2bp", "pulp", "pyomo")


class Error(Exception):
    """The model or an option was refused. The message says where and why."""


class ModelWarning(UserWarning):
    """The answer is exact, but may not be the one for the model that its author meant."""


@dataclass(frozen=True)
class Result:
    """The result of `check` or `optimize`.

    Only `optimize` gives `optimal`, `unbounded`, an objective, a bound or a ray.
    """

    verdict: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    #: A solution that was verified in exact arithmetic, or None if none was found.
    solution: dict[str, Number] | None
    objective: Number | None
    #: A proved bound on the objective: no solution is better.
    bound: Number | None
    ray: dict[str, Number] | None
    decided_by: str | None
    reason: str
    seconds: float
    #: The notes and warnings that the command wrote to standard error.
    notes: tuple[str, ...]
    #: Reasons why the verdict may not be the one for the model that its author meant.
    warnings: tuple[str, ...] = ()
    #: `checked` if a solution or a certificate was verified, and `trusted` if the verdict relies on an
    #: engine.
    evidence: Literal["checked", "trusted"] | None = None
    #: The limit that ended the search before it had a final answer.
    stopped: Literal["timeout", "gap", "memory", "interrupt"] | None = None
    #: With `duals`, at an optimum: the rate at which the objective changes with each row's right-hand side.
    duals: dict[str, Number] | None = None
    #: With `duals`, at an optimum: the rate at which the objective changes with each variable's bound.
    reduced_costs: dict[str, Number] | None = None
    #: Whether the dual values are those of the model with its integer variables and conditions fixed.
    integers_fixed: bool = False
    #: The number of branch-and-cut nodes.
    nodes: int = 0
    #: With `ranges`, at an optimum: the range of each right-hand side in which the basis stays optimal.
    side_ranges: dict[str, Range] | None = None
    #: With `ranges`, at an optimum: the range of each variable's cost in which the basis stays optimal.
    cost_ranges: dict[str, Range] | None = None
    #: With `ranges`: whether these are the only optimal dual values.
    duals_unique: bool | None = None


def warn(message: str, category: type[Warning] = ModelWarning) -> None:
    """Issues a warning that points at the user's own line, outside this package and the modelling tools."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def pass_on(messages: Sequence[str]) -> tuple[str, ...]:
    """Issues the command's warnings as Python warnings, and returns them."""
    for message in messages:
        warn(message.removeprefix("warning: ").replace("--tolerance ", "tolerance="))
    return tuple(messages)


def log_of(result: Result) -> str:
    return "".join(f"{line}\n" for line in [*result.notes, f"{result.verdict}: {result.reason}"])


def flags(**values: Any) -> list[str]:
    """Returns a command-line option for each value but None and False. `with_` becomes `--with`."""
    named = {"--" + name.strip("_").replace("_", "-"): value for name, value in values.items()}
    given = {name: value for name, value in named.items() if value is not None and value is not False}
    return [name if value is True else f"{name}={value}" for name, value in given.items()]


def limits(timeout: Any, threads: Any) -> list[str]:
    """Returns the options for a time limit and a number of threads.

    As in the modelling tools, a timeout of 0 means no time at all, and 0 threads means all cores.
    """
    seconds = None if timeout is None or float(timeout) == math.inf else float(timeout) or _NO_TIME
    return flags(timeout=seconds, threads=None if threads is None else int(threads) or None)


def executable() -> str | None:
    """Returns the path of the `ilp2bp` command, or None if it is missing.

    The package's own command is preferred to one on `PATH`, even if its environment is not activated.
    """
    try:
        files = importlib.metadata.files("ilp2bp") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    own = (str(file.locate()) for file in files if file.name == "ilp2bp")
    return next(filter(os.path.isfile, own), None) or shutil.which("ilp2bp")


def _number(text: str) -> Number:
    # `int` refuses more than 4300 digits, and `Decimal` does not.
    numerator, _, denominator = text.partition("/")
    value = Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))
    return value.numerator if value.denominator == 1 else value


def numbers_in(field: Any) -> Any:
    """Returns a field of the command's JSON, with numbers in place of their text."""
    if isinstance(field, dict):
        return {name: numbers_in(value) for name, value in field.items()}
    if isinstance(field, list):
        return tuple(map(numbers_in, field))
    return None if field is None else _number(field)


def run(command: str, file: Path, options: Sequence[str], program: Path | None = None) -> tuple[bytes, str]:
    """Runs a subcommand on a file, and returns its standard output and standard error."""
    program = program or executable()
    if program is None:
        raise Error("the ilp2bp command is missing; install the package again")
    words = [os.fspath(program), command, *options, "--", os.fspath(file)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            output, errors = process.communicate()
        finally:
            # Unlike a kill, this lets the command stop its checkers and remove its files.
            process.terminate()
    notes = errors.decode("utf-8", "replace")
    if process.returncode not in (0, 3, 4):
        cause = ("\n" + notes).partition("\nerror: ")[2].strip() or notes.strip()
        raise Error(cause or f"ilp2bp ended with the status {process.returncode}")
    return output, notes


def result_of(output: bytes, notes: str) -> Result:
    answer = json.loads(output)
    return Result(
        **{key: numbers_in(answer.get(key)) for key in ("solution", "objective", "bound", "ray")},
        **{
            key: numbers_in(answer.get(key))
            for key in ("duals", "reduced_costs", "side_ranges", "cost_ranges")
        },
        **{key: answer[key] for key in ("verdict", "decided_by", "reason", "seconds", "evidence")},
        notes=tuple(notes.splitlines()),
        warnings=pass_on(answer["warnings"]),
        stopped=answer.get("stopped"),
        integers_fixed=answer.get("integers_fixed", False),
        duals_unique=answer.get("duals_unique"),
        nodes=answer.get("nodes", 0),
    )
