"""Converts Python's numbers to exact fractions, and exact results back to numbers that callers expect."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

# A few operations can move a float this many units in the last place from the intended value.
_UNITS = 4
_SHORT_DIGITS = 12
# The chance that an arbitrary float is mistaken for a simple fraction. Decimals in files have the same limit.
_CHANCE = 1e-3
_LARGEST_DENOMINATOR = 10**6
# A 32-bit float was computed, and not typed in, if it prints with more digits and more places than these.
_SHORT_SINGLE_DIGITS = 7
_SHORT_SINGLE_PLACES = 3
_DOUBLE_BYTES = 8


class Printed(Fraction):
    """The decimal that a float prints as.

    It is written to the model as that decimal, so that the command can see that it was computed.
    """


def _is_short_single(printed: Fraction) -> bool:
    has_few_digits = printed == Fraction(f"{float(printed):.{_SHORT_SINGLE_DIGITS}g}")
    return has_few_digits or printed == round(printed, _SHORT_SINGLE_PLACES)


def exact(number: Any, *, fractions: bool = True) -> Fraction:
    """Converts a number to a fraction.

    A float that is very near a short decimal or a simple fraction becomes that value, if `fractions` is set.
    Any other float becomes the decimal that it prints as.
    """
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not math.isfinite(number) and not (isinstance(number, Decimal) and number.is_finite()):
        raise ValueError(f"{number} stands where a finite number must")
    printed = Fraction(str(number))
    is_single = getattr(number, "itemsize", _DOUBLE_BYTES) < _DOUBLE_BYTES
    if is_single and not _is_short_single(printed):
        return exact(float(number), fractions=fractions)
    if isinstance(number, float) and printed != Fraction(f"{number:.{_SHORT_DIGITS - 1}g}"):
        printed = Printed(printed)
    if isinstance(number, Decimal) or not fractions or printed.denominator == 1:
        return printed
    tolerance = _UNITS * math.ulp(number)
    short = Fraction(f"{number:.{_SHORT_DIGITS}g}")
    largest = int(min(math.sqrt(_CHANCE / tolerance), _LARGEST_DENOMINATOR))
    simple = printed.limit_denominator(max(largest, 1))
    candidates = [] if short == printed else [simple, short]
    return next((meant for meant in candidates if meant and abs(meant - printed) <= tolerance), printed)


def nearest_float(value: int | Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


class Value(float):
    """A fraction that is also the nearest float, for code that expects either.

    It computes and compares exactly with integers and fractions, and as a float with floats.
    """

    _fraction: Fraction

    def __new__(cls, fraction: Fraction) -> "Value":
        value = super().__new__(cls, nearest_float(fraction))
        value._fraction = fraction
        return value

    def __getattr__(self, name: str) -> Any:
        # This forwards `numerator`, `denominator`, `limit_denominator`, and the private attributes that
        # `Fraction` reads from another fraction.
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(object.__getattribute__(self, "_fraction"), name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Value, (self._fraction,)

    def __format__(self, spec: str) -> str:
        return super().__format__(spec) if spec else str(self)


def _exactly(name: str) -> Callable[..., Any]:
    def method(value: Value, *others: Any) -> Any:
        if any(isinstance(other, float) and not isinstance(other, Value) for other in others):
            return getattr(float, name)(value, *others)
        operands = [other._fraction if isinstance(other, Value) else other for other in others]
        result = getattr(value._fraction, name)(*operands)
        return Value(result) if type(result) is Fraction else result

    return method


_ARITHMETIC = "add sub mul truediv floordiv mod divmod pow".split()
_OTHERS = "eq lt le gt ge hash neg pos abs bool trunc floor ceil round str repr".split()
for _name in [*_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC), *_OTHERS]:
    setattr(Value, f"__{_name}__", _exactly(f"__{_name}__"))
for _name, _method in [
    ("__ne__", lambda value, other: equal if (equal := value.__eq__(other)) is NotImplemented else not equal),
    ("__int__", math.trunc),
    ("as_integer_ratio", _exactly("as_integer_ratio")),
]:
    setattr(Value, _name, _method)
Fraction.register(Value)


def for_either(number: int | Fraction) -> int | Value:
    return int(number) if number.denominator == 1 else Value(Fraction(number))
