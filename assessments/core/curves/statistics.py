"""Correlation in whole numbers and fractions, so that every machine gives the same digits."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import isqrt
from operator import mul

from assessments.core.numbers import PLACES, as_decimal
from assessments.core.results import Correlation

SCALE = 10**PLACES
_R_PLACES = 4


def whole(number: Decimal) -> int:
    """In units of the last decimal place that a price can have."""
    top, bottom = number.as_integer_ratio()
    return top * SCALE // bottom


def signed_r2(xs: Sequence[int | Fraction], ys: Sequence[int | Fraction]) -> Fraction | None:
    """r² with the sign of r: it ranks as r does, and needs no root. None if either side never varies."""
    count, x_sum, y_sum = len(xs), sum(xs), sum(ys)
    together = Fraction(count * sum(map(mul, xs, ys)) - x_sum * y_sum)
    apart = (count * sum(map(mul, xs, xs)) - x_sum**2) * (count * sum(map(mul, ys, ys)) - y_sum**2)
    return together * abs(together) / apart if apart else None


def correlation(series: str, against: str, basis: str, days: int, fit: Fraction | None) -> Correlation:
    """As it is shown. Every choice is made on `fit` itself."""
    if fit is None:
        return Correlation(series=series, against=against, basis=basis, days=days)
    root = (isqrt(int(4 * abs(fit) * 10 ** (2 * _R_PLACES))) + 1) // 2
    r = as_decimal(Fraction(root if fit > 0 else -root, 10**_R_PLACES), _R_PLACES)
    return Correlation(
        series=series, against=against, basis=basis, days=days, r=r, r2=as_decimal(abs(fit), _R_PLACES)
    )
