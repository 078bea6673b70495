"""What several patterns measure or show alike."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from math import fsum, inf, sqrt
from statistics import fmean, median
from typing import NamedTuple

from compliance.surveillance.patterns.records import Evidence, Exhibit, Report, Session

MOST_EXHIBITS = 120
OTHERS = "Other market data"


class Seen(NamedTuple):
    day: date
    exhibit: Exhibit


def windows(seen: Sequence[Seen], days: int, since: date) -> Iterator[Sequence[Seen]]:
    """For each day from `since` on which something was seen, all that was seen in the days ending with it."""
    dates = [each.day for each in seen]
    for end, day in enumerate(dates, 1):
        if day >= since and (end == len(dates) or dates[end] != day):
            yield seen[bisect_left(dates, day - timedelta(days - 1)) : end]


class Contrast(NamedTuple):
    one: float
    other: float
    errors: float  # how many standard errors apart the two means are

    def exceeds(self, percent: Decimal, errors: Decimal) -> bool:
        return abs(self.one - self.other) >= float(percent) and self.errors >= float(errors)


def contrast(one: Sequence[float], other: Sequence[float]) -> Contrast:
    """Student's two-sample t. The variance is pooled, since a handful of days says little of its own."""
    means = fmean(one), fmean(other)
    squares = fsum((x - mean) ** 2 for sample, mean in zip((one, other), means, strict=True) for x in sample)
    error = sqrt(squares / (len(one) + len(other) - 2) * (1 / len(one) + 1 / len(other)))
    return Contrast(*means, abs(means[0] - means[1]) / error if error else inf)


def going_level(reports: Iterable[Report]) -> Decimal | None:
    """The median deal; or else the middle of the best bid and offer; or else the median indication."""
    levels: dict[str, list[Decimal]] = {}
    for report in reports:
        levels.setdefault(report.kind, []).append(report.level)
    if "deal" in levels:
        return median(levels["deal"])
    if "bid" in levels and "offer" in levels:
        return (max(levels["bid"]) + min(levels["offer"])) / 2
    return median(levels["indication"]) if "indication" in levels else None


def lean_of(session: Session, report: Report, level: Decimal) -> Decimal:
    return round(session.percent(report.level - level, level), 2)


def price_line(sessions: Iterable[Session], period: str) -> tuple[tuple[datetime, Decimal], ...]:
    return tuple((s.closes, price) for s in sessions if (price := price_for(s, period)) is not None)


def price_for(session: Session, period: str) -> Decimal | None:
    """A window of days forward moves on each day, so a market's only period stands for another day's."""
    if period not in session.prices and len(session.prices) == 1 and "/" in period:
        return next(iter(session.prices.values()))
    return session.prices.get(period)


def kept(exhibits: Sequence[Exhibit]) -> tuple[tuple[Exhibit, ...], int]:
    """The latest of each role, so that no role is crowded out, and how many that leaves off."""
    roles: dict[str, list[Exhibit]] = {}
    for exhibit in exhibits:
        roles.setdefault(exhibit.role, []).append(exhibit)
    found = tuple(each for alike in roles.values() for each in alike[-(MOST_EXHIBITS // len(roles)) :])
    return found, len(exhibits) - len(found)


def among(exhibits: Sequence[Exhibit], sessions: Sequence[Session], period: str) -> Evidence:
    """Return the exhibits together with the period's other counted data and its price."""
    shown = {exhibit.report.id for exhibit in exhibits}
    others = [Exhibit(r, OTHERS) for s in sessions for r in s.counted(period) if r.id not in shown]
    found, left_off = kept([*exhibits, *others])
    return Evidence(
        exhibits=found, left_off=left_off, line=price_line(sessions, period), closes=sessions[0].closes
    )


def leans(window: Sequence[Seen], first_role: str) -> Evidence:
    found, left_off = kept(sorted((each.exhibit for each in window), key=lambda e: e.role != first_role))
    return Evidence(exhibits=found, left_off=left_off, measure="lean")
