"""Runs the command, and reads its JSON."""

import importlib.metadata
import json
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

Number = int | Fraction
Path = str | os.PathLike[str]


class Error(Exception):
    """The model or an option was refused. The message says where and why."""


@dataclass(frozen=True)
class Result:
    """A verdict. Only `optimize` gives `optimal`, `unbounded`, an objective, a bound or a ray."""

    verdict: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    #: Verified in exact arithmetic; None if there is none.
    solution: dict[str, Number] | None
    objective: Number | None
    #: No solution is better than this.
    bound: Number | None
    ray: dict[str, Number] | None
    decided_by: str | None
    reason: str
    seconds: float
    #: What the command wrote to standard error: its notes and warnings.
    notes: tuple[str, ...]
    #: Why the verdict may not be the one for the model that its author meant.
    warnings: tuple[str, ...] = ()
    #: `checked` for a solution or a certificate that was verified, `trusted` for an engine's word.
    evidence: Literal["checked", "trusted"] | None = None


def check(
    file: Path,
    *,
    timeout: float | None = None,
    threads: int | None = None,
    options: Sequence[str] = (),
    with_: str | None = None,
    format: str | None = None,
    trust: bool = False,
) -> Result:
    """Decides whether the model has a solution. `options` are further words for `ilp2bp check`.

    `with_` is the command of any checker, which gets programs in `format`; see `--with` and `--trust`.
    """
    return _run("check", file, [*_flags(timeout, threads, with_, format, trust), *options])


def optimize(
    file: Path,
    *,
    timeout: float | None = None,
    threads: int | None = None,
    options: Sequence[str] = (),
    with_: str | None = None,
    format: str | None = None,
    trust: bool = False,
) -> Result:
    """Proves the optimum. After a timeout it gives the best solution and bound so far."""
    return _run("optimize", file, [*_flags(timeout, threads, with_, format, trust), *options])


def _flags(
    timeout: float | None, threads: int | None, with_: str | None, format: str | None, trust: bool
) -> list[str]:
    values = {"timeout": timeout, "threads": threads, "with": with_, "format": format}
    return [f"--{name}={value}" for name, value in values.items() if value is not None] + ["--trust"] * trust


def executable() -> str | None:
    """The package's own command, also where its environment is not activated."""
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


def _exact(field: Any) -> Any:
    if isinstance(field, dict):
        return {name: _number(value) for name, value in field.items()}
    return None if field is None else _number(field)


def _run(command: str, file: Path, options: Sequence[str]) -> Result:
    program = executable()
    if program is None:
        raise Error("the ilp2bp command is missing; install the package again")
    words = [program, command, "--json", *options, "--", os.fspath(file)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            line, notes = process.communicate()
        finally:
            # Unlike a kill, this lets it stop its checkers and remove its files.
            process.terminate()
    answer = json.loads(line) if line.startswith("{") else None
    if answer is None or answer.get("error") or process.returncode not in (0, 3, 4):
        cause = answer["reason"] if answer and answer.get("error") else notes.strip().removeprefix("error: ")
        raise Error(cause or f"ilp2bp ended with the status {process.returncode}")
    return Result(
        **{key: _exact(answer.get(key)) for key in ("solution", "objective", "bound", "ray")},
        **{key: answer[key] for key in ("verdict", "decided_by", "reason", "seconds", "evidence")},
        notes=tuple(notes.splitlines()),
        warnings=tuple(answer["warnings"]),
    )
