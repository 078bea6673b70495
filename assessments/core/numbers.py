"""Exact arithmetic. Prices are decimals; all working between them is in fractions."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

WHOLE_DIGITS = 15
PLACES = 8


def _decimal(units: int, places: int) -> Decimal:
    # Built from text, because arithmetic would round to the context's precision.
    return Decimal(f"{units}E-{places}")


def places_of(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))


def within_limits(number: Decimal) -> bool:
    return number.is_finite() and number.adjusted() < WHOLE_DIGITS and places_of(number) <= PLACES


def round_to(number: Fraction, step: Decimal, places: int = 0) -> Decimal:
    """Round half away from zero to a multiple of `step`, written with at least `places` decimals."""
    # In whole numbers, since a day's curves round thousands of times and fractions are slow.
    (top, bottom), (size, parts) = number.as_integer_ratio(), step.as_integer_ratio()
    steps = (2 * abs(top) * parts + bottom * size) // (2 * bottom * size)
    places = max(places, places_of(step))
    units = steps * size * 10**places // parts
    return _decimal(-units if top < 0 else units, places)


def as_decimal(number: Fraction, places: int = 0) -> Decimal:
    """Write a working figure with at least `places` decimals, rounding only past the eighth."""
    for digits in range(places, max(places, PLACES) + 1):
        units, rest = divmod(number.numerator * 10**digits, number.denominator)
        if not rest:
            return _decimal(units, digits)
    return round_to(number, _decimal(1, PLACES))


def padded(number: Decimal, places: int) -> Decimal:
    """The same number with at least `places` decimals."""
    return as_decimal(Fraction(number), max(places, places_of(number)))


def text(number: Decimal | Fraction) -> str:
    """A number in plain digits, never with an exponent."""
    return format(as_decimal(number) if isinstance(number, Fraction) else number, "f")


def mean(numbers: Iterable[Fraction]) -> Fraction:
    items = list(numbers)
    return sum(items, Fraction(0)) / len(items)
