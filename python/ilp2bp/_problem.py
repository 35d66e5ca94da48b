"""Writes a problem from any modelling tool as exact SMT-LIB, and maps the answer back to the tool's names."""

import dataclasses
import json
import math
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from . import _command
from ._command import Error, Number, Range, Result
from ._numbers import Printed, exact

#: A linear expression, as pairs of a variable's index and its coefficient.
Terms = Iterable[tuple[int, Any]]
_Value = TypeVar("_Value")
# The command negates a row that has `>=`, so the numbers that it reports for that row have the opposite sign.
_ORIENTATIONS = {"<=": 1, "=": 1, ">=": -1}
# These names keep their meaning in SMT-LIB even when they are quoted with bars.
_RESERVED = re.compile(
    r"true|false|not|and|or|xor|distinct|ite|div|mod|rem|abs|as|let|par|exists|forall|match|lambda"
    r"|to_real|to_int|is_int|divisible|implies|iff|if|[-+*/<=>^!_]*",
    re.IGNORECASE,
)


def _digits(whole: int) -> str:
    # `str` refuses integers of more than 4300 digits, and `Decimal` does not.
    return f"{Decimal(whole):f}"


def _number(value: Fraction) -> str:
    size = _digits(abs(value.numerator))
    if value.denominator != 1:
        size = f"(/ {size} {_digits(value.denominator)})"
    if isinstance(value, Printed):
        size = f"{Decimal(repr(abs(float(value)))):f}"
    return f"(- {size})" if value < 0 else size


@dataclass(frozen=True)
class Answer:
    """A result that uses the user's names, together with its numbers as lists by index."""

    result: Result
    values: list[Number] | None
    #: The dual values, in the order in which the rows were added.
    duals: list[Number] | None
    reduced_costs: list[Number] | None


def _plain(value: Fraction | int) -> Number:
    return value.numerator if value.denominator == 1 else value


@dataclass(frozen=True)
class _Row:
    """One of the user's rows. It is written as one assertion for each bound, or one for an equation."""

    name: str
    factors: list[tuple[int, Fraction]]
    constant: Fraction
    #: The symbol, relation and right-hand side of each assertion. The lower bound comes first.
    parts: list[tuple[str, str, Fraction]]

    def total_of(self, by_symbol: Mapping[str, Number]) -> Number:
        """Combines the dual values or the changes of the row's assertions into one for the row."""
        signed = (_ORIENTATIONS[relation] * by_symbol.get(symbol, 0) for symbol, relation, _ in self.parts)
        return _plain(sum(signed))

    def side_range(self, ranges: Mapping[str, Range], values: Sequence[Number]) -> Range:
        """Returns the range of the row's right-hand side in which the basis stays optimal.

        For a row with two bounds, this is the range of the bound that is tight, or else of the upper one.
        """
        if not self.parts:
            return None, None
        total = self.constant + sum(factor * values[index] for index, factor in self.factors)
        symbol, relation, _ = next((part for part in self.parts if part[2] == total), self.parts[-1])
        sign = _ORIENTATIONS[relation]
        ends = [None if end is None else _plain(sign * end + self.constant) for end in ranges[symbol]]
        return (ends[0], ends[1]) if sign > 0 else (ends[1], ends[0])


@dataclass
class Problem:
    """A linear problem that is written as SMT-LIB, which unlike LP and MPS has fractions.

    Wherever a method takes a bound, None means that there is no bound.
    """

    #: The name of the problem in error messages.
    title: str
    fractions: bool = True
    #: The symbol of each variable in the SMT-LIB text.
    _symbols: list[str] = field(default_factory=list)
    _is_integer: list[bool] = field(default_factory=list)
    #: The user's name for each symbol.
    _names: dict[str, str] = field(default_factory=dict)
    _rows: list[_Row] = field(default_factory=list)
    #: The indices of the semi-continuous variables.
    _semi_continuous: list[int] = field(default_factory=list)
    _lines: list[str] = field(default_factory=list)
    _objective: str = "(minimize 0)"

    def add_variable(self, name: str, lower: Any, upper: Any, *, is_integer: bool) -> int:
        """Adds a variable, and returns its index."""
        symbol = self._symbol(name)
        self._symbols.append(symbol)
        self._is_integer.append(is_integer)
        self._lines.append(f"(declare-const |{symbol}| {'Int' if is_integer else 'Real'})")
        for side, relation, end in self._sides(name, lower, upper):
            if is_integer:
                end = Fraction(math.ceil(end) if side == "lower" else math.floor(end))
            bound = f"({relation} |{symbol}| {_number(end)})"
            # Without the annotation, a fractional bound would be read as a row.
            self._lines.append(
                f"(assert {bound})" if end.denominator == 1 else f"(assert (! {bound} :bound))"
            )
        return len(self._symbols) - 1

    def add_semi_continuous(self, name: str, lower: Any, upper: Any, *, is_integer: bool) -> int:
        """Adds a variable that is either 0 or within its bounds, and returns its index."""
        index = self.add_variable(name, None, None, is_integer=is_integer)
        symbol = self._symbols[index]
        sides = self._sides(name, lower, upper)
        bounds = "".join(f" ({relation} |{symbol}| {_number(end)})" for _, relation, end in sides)
        if bounds:
            self._lines.append(f"(assert (or (= |{symbol}| 0) (and{bounds})))")
        self._semi_continuous.append(index)
        return index

    def add_row(self, name: str, terms: Terms, lower: Any, upper: Any, constant: Any = 0) -> None:
        row = _Row(name, self._factors(name, terms), self._exact(name, constant), [])
        sides = [(relation, end) for _, relation, end in self._sides(name, lower, upper)]
        if len(sides) == 2 and sides[0][1] == sides[1][1]:
            sides = [("=", sides[0][1])]
        total = self._sum(row.factors, row.constant)
        # Without the annotation, a row with one variable would be read as a bound, and lose its name.
        role = " :row" if len(row.factors) == 1 else ""
        for relation, end in sides:
            symbol = self._symbol(name)
            row.parts.append((symbol, relation, end))
            self._lines.append(f"(assert (! ({relation} {total} {_number(end)}) :named |{symbol}|{role}))")
        self._rows.append(row)

    def add_ordered_set(self, name: str, level: int, members: Iterable[tuple[int, Any]]) -> None:
        """Adds a special ordered set. Each member is a variable's index and the weight that orders it."""
        if level not in (1, 2):
            raise ValueError(f"{name} is an SOS of level {level}, and only 1 and 2 are taken")
        ordered = sorted(members, key=lambda member: member[1])
        if level == 2 and len({weight for _, weight in ordered}) < len(ordered):
            raise ValueError(
                f"two members of the SOS {name} have the same weight, so their order is undefined"
            )
        symbols = "".join(f" |{self._symbols[index]}|" for index, _ in ordered)
        self._lines.append(f"(assert-sos{level}{symbols} :named |{self._symbol(name)}|)")

    def size(self) -> dict[str, int]:
        integers = sum(self._is_integer)
        return {
            "constraints": len(self._rows),
            "variables": len(self._symbols),
            "integer_variables": integers,
            "continuous_variables": len(self._symbols) - integers,
            "nonzeros": sum(len(row.factors) for row in self._rows),
        }

    def set_objective(self, terms: Terms, constant: Any, *, is_maximal: bool) -> None:
        total = self._sum(self._factors("the objective", terms), self._exact("the objective", constant))
        self._objective = f"({'maximize' if is_maximal else 'minimize'} {total})"

    def text(self) -> str:
        return "\n".join([*self._lines, self._objective, "(check-sat)", ""])

    def run(
        self,
        command: str,
        options: Sequence[str],
        *,
        start: Mapping[int, Any] | None = None,
        program: _command.Path | None = None,
    ) -> tuple[bytes, str]:
        """Runs a subcommand on the problem, and returns its standard output and standard error.

        The temporary files are gone by the time a message is read, so the title replaces their paths.
        """
        with tempfile.TemporaryDirectory() as folder:
            file, start_file = Path(folder) / "problem.smt2", Path(folder) / "start.json"
            file.write_text(self.text(), encoding="utf-8")
            if start:
                start_file.write_text(json.dumps(self._start(start)), encoding="utf-8")
                options = [*options, f"--start={start_file}"]
            place = re.compile(re.escape(folder) + r"/\w+\.\w+(:\d+)*")
            try:
                output, notes = _command.run(command, file, options, program)
            except Error as error:
                raise Error(place.sub(lambda _: self.title, str(error))) from None
        if command != "emit":
            output = place.sub(lambda _: json.dumps(self.title)[1:-1], output.decode()).encode()
        return output, place.sub(lambda _: self.title, notes)

    def solve(self, command: str, options: Sequence[str], **how: Any) -> Answer:
        raw = _command.result_of(*self.run(command, ["--json", *options], **how))
        values = None if raw.solution is None else [raw.solution[symbol] for symbol in self._symbols]
        result = dataclasses.replace(
            raw, solution=self.solution_named(raw.solution), ray=self._named(raw.ray)
        )
        if values is None or raw.duals is None or raw.reduced_costs is None:
            return Answer(result, values, None, None)
        duals = [row.total_of(raw.duals) for row in self._rows]
        result = dataclasses.replace(
            result,
            duals={row.name: dual for row, dual in zip(self._rows, duals, strict=True)},
            reduced_costs=self._named(raw.reduced_costs),
            cost_ranges=self._named(raw.cost_ranges),
        )
        if raw.side_ranges is not None:
            side_ranges = {row.name: row.side_range(raw.side_ranges, values) for row in self._rows}
            result = dataclasses.replace(result, side_ranges=side_ranges)
        return Answer(result, values, duals, [raw.reduced_costs[symbol] for symbol in self._symbols])

    def decide(self, command: str, options: Sequence[str]) -> Result:
        return self.solve(command, options).result

    def name_of(self, symbol: str) -> str:
        """Returns the user's name for the symbol of a variable, a row or a set."""
        return self._names[symbol]

    def symbols_of_row(self, name: str) -> list[str]:
        rows = [row for row in self._rows if row.name == name]
        if not rows:
            raise Error(f"{self.title}: there is no row {name}")
        return [symbol for row in rows for symbol, _, _ in row.parts]

    def changes_named(self, changes: Mapping[str, Number]) -> dict[str, Number]:
        """Returns the nonzero changes that `relax` has made, by the user's names of the rows."""
        totals = ((row.name, row.total_of(changes)) for row in self._rows)
        return {name: total for name, total in totals if total != 0}

    def solution_named(self, values: dict[str, Number] | None) -> dict[str, Number] | None:
        """Returns a solution by the user's names.

        A semi-continuous variable `x` comes with `x.used`, which is 0 if `x` is 0, and 1 otherwise.
        """
        named = self._named(values)
        if named is None:
            return None
        names = (self._names[self._symbols[index]] for index in self._semi_continuous)
        return named | {f"{name}.used": int(named[name] != 0) for name in names}

    def _named(self, values: Mapping[str, _Value] | None) -> dict[str, _Value] | None:
        return None if values is None else {self._names[symbol]: values[symbol] for symbol in self._symbols}

    def _start(self, start: Mapping[int, Any]) -> dict[str, str]:
        values = {index: self._exact("the start", value) for index, value in start.items()}
        return {
            self._symbols[index]: str(round(value) if self._is_integer[index] else value)
            for index, value in values.items()
        }

    def _symbol(self, name: str) -> str:
        symbol = re.sub(r"[|\\\s\x00-\x1f]", "_", name)
        while symbol in self._names or _RESERVED.fullmatch(symbol):
            symbol += f"_{len(self._names)}"
        self._names[symbol] = name
        return symbol

    def _exact(self, owner: str, number: Any) -> Fraction:
        try:
            return exact(number, fractions=self.fractions)
        except ValueError as error:
            raise ValueError(f"{self.title}: in {owner}, {error}") from None

    def _factors(self, owner: str, terms: Terms) -> list[tuple[int, Fraction]]:
        return [(index, self._exact(owner, factor)) for index, factor in terms if factor != 0]

    def _sides(self, owner: str, lower: Any, upper: Any) -> list[tuple[str, str, Fraction]]:
        ends = [("lower", ">=", lower, -math.inf), ("upper", "<=", upper, math.inf)]
        return [
            (side, relation, self._exact(owner, end))
            for side, relation, end, none in ends
            if end is not None and end != none
        ]

    def _sum(self, factors: Sequence[tuple[int, Fraction]], constant: Fraction) -> str:
        products = "".join(f" (* {_number(factor)} |{self._symbols[index]}|)" for index, factor in factors)
        return f"(+ {_number(constant)}{products or ' 0'})"
