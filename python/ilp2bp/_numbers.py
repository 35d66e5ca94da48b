"""From Python's numbers to exact ones."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

# A few operations put a float this many units in the last place from what was meant.
_UNITS = 4
_SHORT_DIGITS = 12
# As for decimals in files: by chance, fewer than one float in a thousand is that near such a fraction.
_CHANCE = 1e-3
_LARGEST_DENOMINATOR = 10**6


def exact(number: Any, *, fractions: bool = True) -> Fraction:
    """A float is the short decimal or the simple fraction that it nearly is, or else what it prints as."""
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not math.isfinite(number) and not (isinstance(number, Decimal) and number.is_finite()):
        raise ValueError(f"{number} stands where a finite number must")
    printed = Fraction(str(number))
    if isinstance(number, Decimal) or not fractions or printed.denominator == 1:
        return printed
    tolerance = _UNITS * math.ulp(number)
    short = Fraction(f"{number:.{_SHORT_DIGITS}g}")
    largest = int(min(math.sqrt(_CHANCE / tolerance), _LARGEST_DENOMINATOR))
    simple = printed.limit_denominator(max(largest, 1))
    candidates = [short] if short == printed else [simple, short]
    return next((meant for meant in candidates if meant and abs(meant - printed) <= tolerance), printed)
