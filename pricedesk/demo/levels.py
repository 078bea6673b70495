"""The made-up market's true levels. They depend on the date alone, so every demo tells the same story."""

import math
import tomllib
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

from assessments.core.methodology import Series
from assessments.core.numbers import round_to
from assessments.core.periods import Period

MARKET = tomllib.loads((Path(__file__).parent / "market.toml").read_text("utf-8"))

_TICKS = {
    "usd/t": "0.25",
    "usc/usg": "0.125",
    "cny/t": "10",
    "jpy/t": "100",
    "usd/day": "250",
    "rate": "0.0001",
}


def fits(series: Series, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(series.code, pattern) for pattern in patterns)


@cache
def _usual(code: str) -> float:
    usual = next(level for pattern, level in MARKET["levels"].items() if fnmatchcase(code, pattern))
    # Series that share a pattern stand a little apart.
    return float(usual) * (1 + Random(code).uniform(-0.006, 0.006))


@cache
def _tide(day: date, name: str) -> float:
    phase, days = Random(name).uniform(0, 6.3), day.toordinal()
    swell = 0.045 * math.sin(days / 17 + phase) + 0.015 * math.sin(days / 3.7 + 2 * phase)
    return swell + Random(f"{name}{day}").gauss(0, 0.004)


def level(series: Series, day: date, period: Period | None = None) -> float:
    """Return a made-up price: a trend common to all, one for its zone, and a discount for later delivery."""
    drift = _tide(day, "all") + 0.4 * _tide(day, series.clocks[-1].zone) + 0.15 * _tide(day, series.product)
    months = ((period.start - day).days + period.length / 2) / 30 if period else 0
    return _usual(series.code) * (1 + drift * (0.2 if series.unit == "rate" else 1) - 0.005 * months)


def on_tick(series: Series, number: float) -> Decimal:
    return round_to(Fraction(number), Decimal(_TICKS.get(series.unit, "0.01")))


def half_spread(series: Series, at: float) -> float:
    return max(abs(at) * 0.005, 2 * float(_TICKS.get(series.unit, "0.01")))
