"""The layout that subscribers' existing loaders read. docs/subscribers.md gives its codes.

Loaders keep the codes as small integers, and know a row by Code, TS Type, PT Code, Date and Cont Fwd.
"""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import groupby
from operator import attrgetter

from django.db.models import QuerySet

from assessments.common.sheets import Cell, Sheet
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.words import SHORT_MONTHS
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price, Run
from assessments.runs.services.days import Day

HEADER = "Code,TS Type,PT Code,Date,Value,Fwd Period,Diff Base Roll,Year,Cont Fwd,Record Status"

_PRICE_TYPES = {"low": 1, "high": 2, "value": 8}
# One code may have a curve of each shape, so each shape has a range of numbers to itself.
_SHAPES = {"month": 0, "half": 1000, "quarter": 2000, "year": 3000, "span": 4000}


class _Curves:
    """Where each period lay on its curve. The run knows, since it lists even those that had no price."""

    def __init__(self, run: int) -> None:
        self._run = run

    @cached_property
    def places(self) -> dict[tuple[str, str], int]:
        day, seen = Day(Run.objects.select_related("result").get(pk=self._run)), Counter[object]()
        places = {}
        for price in sorted(day.assessment.prices, key=attrgetter("period")):
            curve = price.series, price.period.shape
            seen[curve] += 1
            places[price.series, str(price.period)] = seen[curve]
        return places


def loader_sheet(prices: QuerySet[Price]) -> Sheet:
    return Sheet("Prices", dict.fromkeys(HEADER.split(","), 12), _rows(prices))


def _rows(prices: QuerySet[Price]) -> Iterator[tuple[Cell, ...]]:
    in_force, curves = lru_cache(16)(desk_catalogue().in_force), lru_cache(4)(_Curves)
    for day, of_day in groupby(prices.iterator(), attrgetter("day")):
        # Two methodologies may both print one entered value, and a loader would take that for a fault.
        latest: dict[tuple[Cell, ...], tuple[Cell, ...]] = {}
        for price in of_day:
            series = in_force(price.methodology, day).series[price.series]
            codes = _period_codes(series, price, curves(price.run_id))
            for kind, figure in _figures(price):
                key = (series.code, _timestamp(series), kind, _date(day))
                row = (*key, figure, *codes, "C" if price.revision > 1 else "N")
                if latest.get(key + codes) != row:
                    latest[key + codes] = row
                    yield row


def _figures(price: Price) -> Iterator[tuple[int, Decimal | None]]:
    """A figure that a correction took away is sent as an empty value, or the loader would keep it."""
    earlier: list[Price] = []
    if price.revision > 1 and price.low is None:
        same = {name: getattr(price, name) for name in ("methodology", "day", "series", "period")}
        earlier = list(Price.objects.filter(**same, revision__lt=price.revision))
    for name, kind in _PRICE_TYPES.items():
        if any(getattr(revision, name) is not None for revision in (price, *earlier)):
            yield kind, getattr(price, name)


def _timestamp(series: Series) -> int:
    if not series.is_assessed or series.whole_day:
        return 0
    return 100 * series.clocks[0].time.hour + series.clocks[0].time.minute


def _date(day: date) -> str:
    """strftime would name the month in the machine's language."""
    return f"{day.day:02}-{SHORT_MONTHS[day.month - 1]}-{day.year}"


def _period_codes(series: Series, price: Price, curves: _Curves) -> tuple[int, int, int, int]:
    """Fwd Period, Diff Base Roll, Year and Cont Fwd."""
    period = Period.parse(price.period)
    start, shape = period.start, _SHAPES[period.shape]
    base_month = start.month if series.differential_to else 0
    if series.is_prompt and len(series.rolls) < 2:
        return 0, base_month, price.day.year, 0
    in_year = {
        "month": start.month,
        "half": 2 * start.month - (start.day == 1),
        "quarter": (start.month + 2) // 3,
        "year": 1,
        "span": start.timetuple().tm_yday,
    }
    place = 1 if series.has_one_period else curves.places[price.series, price.period]
    return shape + in_year[period.shape], base_month, start.year, shape + place
