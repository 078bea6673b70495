"""Short ways to write a curve's inputs."""

from datetime import date, timedelta

from assessments.core.periods import Period
from assessments.methodologies.calendars import closures_for
from tests.assessments.core.support import CATALOGUE, on, run, value

TUESDAY = "2022-11-01"
NWE, FEI, CP = "curve-propane-nwe", "curve-propane-fei", "curve-propane-cp"
_CLOSED = closures_for(CATALOGUE.versions("coal-curves"), date(2015, 1, 1), date(2024, 1, 1))["england"]


def open_days(last, count):
    """London's publication days, oldest first, ending with this one."""
    found, day = [], on(last)
    while len(found) < count:
        if day.weekday() < 5 and day not in _CLOSED:
            found.append(day)
        day -= timedelta(1)
    return found[::-1]


def swaps(market, prices, day=TUESDAY):
    return [value(f"propane-{market}-swap", number, period, day) for period, number in prices.items()]


def months(first, numbers):
    start = Period.parse(first).start
    return {str(Period.month(start.year, start.month + n)): number for n, number in enumerate(numbers)}


def wander(count, base, *, scale=1, noise=0):
    """Levels that move alike, but for the noise, and end at `base`."""
    steps = [(day * day) % 7 * scale + (day % 2) * noise for day in range(count)]
    return [base + step - steps[-1] for step in steps]


def daily(series, levels, last, period=None):
    dated = zip(open_days(last, len(levels)), levels, strict=True)
    return [value(series, level, period, day) for day, level in dated]


def fronts(market, base, count=30, period="2022-11", **moves):
    """A swap's history, up to the day before."""
    return daily(f"propane-{market}-swap", wander(count, base, **moves), TUESDAY, period)[:-1]


def lpg(*given, day=TUESDAY, **options):
    return run(*given, day=day, code="lpg-curves", **options)


def points(day, series, *periods):
    """As in "615.000 solved"."""
    return [f"{day.value(series, period)} {day.price(series, period).origin}".strip() for period in periods]
