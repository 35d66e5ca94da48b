"""A linear problem from a modelling tool, and its exact text."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from ._numbers import exact

#: Each variable's index, with its coefficient.
Terms = Iterable[tuple[int, Any]]
# Bars do not free these from their meaning in SMT-LIB.
_RESERVED = re.compile(
    r"true|false|not|and|or|xor|distinct|ite|div|mod|rem|abs|as|let|par|exists|forall|match|lambda"
    r"|to_real|to_int|is_int|divisible|implies|iff|if|[-+*/<=>^!_]*"
)


@dataclass
class Problem:
    """Written as SMT-LIB, which unlike LP and MPS has fractions. A bound of None is none."""

    fractions: bool = True
    #: The name under which each variable comes back.
    names: list[str] = field(default_factory=list)
    _taken: set[str] = field(default_factory=set)
    _lines: list[str] = field(default_factory=list)
    _objective: str = "(minimize 0)"

    def add_variable(self, name: str, lower: Any, upper: Any, *, is_integer: bool) -> int:
        """Returns its index."""
        name = re.sub(r"[|\\\s\x00-\x1f]", "_", name)
        while name in self._taken or _RESERVED.fullmatch(name):
            name += f"_{len(self.names)}"
        self._taken.add(name)
        self.names.append(name)
        self._lines.append(f"(declare-const |{name}| {'Int' if is_integer else 'Real'})")
        self._assert_within(f"|{name}|", lower, upper)
        return len(self.names) - 1

    def add_row(self, terms: Terms, lower: Any, upper: Any) -> None:
        self._assert_within(self._sum(terms, 0), lower, upper)

    def set_objective(self, terms: Terms, constant: Any, *, is_maximal: bool) -> None:
        self._objective = f"({'maximize' if is_maximal else 'minimize'} {self._sum(terms, constant)})"

    def text(self) -> str:
        return "\n".join([*self._lines, self._objective, "(check-sat)", ""])

    def _number(self, number: Any) -> str:
        value = exact(number, fractions=self.fractions)
        # `str` refuses integers of more than 4300 digits, and `Decimal` does not.
        size = f"{Decimal(abs(value.numerator)):f}"
        if value.denominator != 1:
            size = f"(/ {size} {Decimal(value.denominator):f})"
        return f"(- {size})" if value < 0 else size

    def _sum(self, terms: Terms, constant: Any) -> str:
        products = "".join(f" (* {self._number(factor)} |{self.names[index]}|)" for index, factor in terms)
        return f"(+ {self._number(constant)}{products or ' 0'})"

    def _assert_within(self, term: str, lower: Any, upper: Any) -> None:
        if lower is not None and lower == upper:
            sides = [("=", lower)]
        else:
            ends = [(">=", lower, -math.inf), ("<=", upper, math.inf)]
            sides = [(relation, end) for relation, end, none in ends if end is not None and end != none]
        self._lines += [f"(assert ({relation} {term} {self._number(end)}))" for relation, end in sides]
