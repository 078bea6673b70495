"""Made-up trading in intl-lpg, as rows of a file, for any day and count. It needs no database."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache, lru_cache
from itertools import count as forever
from itertools import islice
from random import Random

from assessments.core.facts import Value
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.calendars import closures_for
from pricedesk.demo.levels import MARKET, fits, half_spread, level
from pricedesk.demo.references import entered_values
from pricedesk.demo.trading import BROKERS, TRADERS, Row, Trading

CODE = "intl-lpg"

_TROUBLES = [name for name, script in MARKET["troubles"].items() if not script["market"].startswith("asia-")]
# A deal that repeated these of another would be held.
_TERMS = ("market", "buyer", "seller", "price", "premium", "period")
# In a region on one day. Past that, distinct terms are hard to come by.
_MOST_DEALS = 1500
_TRIES = 50


_catalogue = cache(builtin_catalogue)


@cache
def _closures(year: int) -> dict[str, frozenset[date]]:
    return closures_for(_catalogue().versions(CODE), date(year, 1, 1), date(year, 1, 1))


def calendar_on(day: date, announced: ValueBook | None = None) -> Schedule:
    return Schedule(_catalogue().in_force(CODE, day), _closures(day.year), announced)


@lru_cache(maxsize=2)
def schedule_on(day: date) -> Schedule:
    """With the made-up announcements, on which some periods roll."""
    announced = ValueBook(
        Value(day=row["date"], series=row["series"], period=row["period"], value=row["value"])
        for row in entered_values(calendar_on(day), day, opening=True)
        if row["period"]
    )
    return calendar_on(day, announced)


def _days(first: date, step: int) -> Iterator[date]:
    days = (first + timedelta(offset) for offset in forever(0, step))
    return (day for day in days if calendar_on(day).due(day))


def days_until(last: date, count: int) -> list[date]:
    """Publication days, the oldest first."""
    return sorted(islice(_days(last, -1), count))


def days_after(day: date, count: int) -> list[date]:
    return list(islice(_days(day + timedelta(1), 1), count))


class BusyTrading(Trading):
    """The demo's trading, with as many more deals and orders as are asked for. None is meant to be held."""

    def __init__(self, schedule: Schedule, day: date, region: str) -> None:
        super().__init__(schedule, day, region)
        self._dealt: set[tuple[object, ...]] = set()
        self._sources: dict[tuple[str, str, str], str] = {}

    def _parties(self, series: Series) -> tuple[str, str, str]:
        # One source gives all of a pair's deals and others only confirm, so no two reports seem to disagree.
        buyer, seller = self.random.sample(TRADERS, 2)
        source = self.random.choice([seller, seller, *BROKERS])
        return buyer, seller, self._sources.setdefault((series.code, buyer, seller), source)

    def _deal(self, series: Series, period: Period, at: float, *, late: bool = False) -> Row:
        for _ in range(_TRIES):
            deal = super()._deal(series, period, at, late=late)
            if (terms := tuple(deal.get(name) for name in _TERMS)) not in self._dealt:
                self._dealt.add(terms)
                return deal
            self.rows.pop()
        # Every pair has dealt at this price.
        return self._row(series, period, "bid", at - 2 * half_spread(series, at), self.random.choice(TRADERS))

    def add(self, series: Series) -> None:
        """One more row. Most are for the front period."""
        periods, chance = self.schedule.periods(series, self.day), self.random.random
        period = periods[min(int(self.random.expovariate(1)), len(periods) - 1)]
        at = level(series, self.day, period)
        half, source = half_spread(series, at), self.random.choice(TRADERS)
        if fits(series, MARKET["liquid"]) and chance() < 0.5 and len(self._dealt) < _MOST_DEALS:
            self._deal(series, period, at + self.random.uniform(-0.6, 0.6) * half)
        elif fits(series, MARKET["surveyed"]):
            self._row(series, period, "indication", at + self.random.uniform(-1, 1) * half, source)
        else:
            kind, side = self.random.choice([("bid", -1), ("offer", 1)])
            self._row(series, period, kind, at + side * (1 + 2 * chance()) * half, source)


def trading(day: date, count: int, *, trouble: bool = False) -> dict[str, list[Row]]:
    """`count` rows by region, the same each time. It takes some 550 to give every market a price.

    With `trouble`, one report fails a primary test.
    """
    schedule = schedule_on(day)
    markets = [series for series in schedule.due(day) if series.takes_submissions]
    regions = {code: BusyTrading(schedule, day, code) for code in dict.fromkeys(s.region for s in markets)}
    for region in regions.values():
        region.trade([_TROUBLES[day.toordinal() % len(_TROUBLES)]] * trouble, quiet=False)
    weights = [20 if fits(series, MARKET["liquid"]) else 1 for series in markets]
    missing = count - sum(len(region.rows) for region in regions.values())
    for series in Random(str(day)).choices(markets, weights, k=max(missing, 0)) if markets else ():
        regions[series.region].add(series)
    rows = {}
    for code, region in regions.items():
        rows[code] = region.rows[:count]
        count -= len(rows[code])
    return rows


def submissions(day: date, count: int) -> list[Row]:
    return [row for rows in trading(day, count).values() for row in rows]


def many_submissions(last: date, count: int, daily: int) -> list[Row]:
    """Over as many days as it takes, up to `last`."""
    return [row for day in days_until(last, -(-count // daily)) for row in submissions(day, daily)][:count]
