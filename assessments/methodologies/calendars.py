"""Publishing calendars.

The built-in ones are recorded in `closures/`, since a release of `holidays` can move a past date.
"""

import csv
from collections.abc import Iterable
from datetime import date
from functools import cache
from pathlib import Path

from assessments.core.errors import InputError
from assessments.core.methodology import Calendar, Methodology

RECORDED_YEARS = range(2010, 2041)

BUILTIN_CALENDARS = {
    calendar.code: calendar
    for calendar in (
        Calendar(code="england", name="England", holidays="GB-ENG"),
        Calendar(code="singapore", name="Singapore", holidays="SG"),
        Calendar(code="nyse", name="New York Stock Exchange", holidays="NYSE"),
        Calendar(code="russia", name="Russia", holidays="RU"),
        Calendar(code="china", name="China", holidays="CN"),
        Calendar(code="japan", name="Japan", holidays="JP"),
    )
}


def holidays_in(place: str, years: Iterable[int]) -> dict[date, str]:
    """From the holidays package, for a country, a country and subdivision, or an exchange."""
    if not place:
        return {}
    import holidays  # slow to import, and the built-in calendars do without it

    country, _, subdivision = place.partition("-")
    supported = holidays.list_supported_countries() | holidays.list_supported_financial()
    if country not in supported or (place != country and subdivision not in supported[country]):
        raise InputError(
            f'no holidays are known for \'{place}\'. Give a code such as "NZ", "GB-SCT" or "NYSE".'
        )
    found = holidays.country_holidays(
        country, subdiv=subdivision or None, years=list(years), language="en_US"
    )
    return dict(sorted(found.items()))


@cache
def _recorded(code: str) -> dict[date, str]:
    with (Path(__file__).parent / "closures" / f"{code}.csv").open(encoding="utf-8", newline="") as file:
        return {date.fromisoformat(row["date"]): row["name"] for row in csv.DictReader(file)}


def closed_days(calendar: Calendar, years: range) -> dict[date, str]:
    """The calendar's closures in those years, with their names. Weekends are not listed."""
    builtin = calendar.code in BUILTIN_CALENDARS
    unrecorded = [year for year in years if not (builtin and year in RECORDED_YEARS)]
    days = holidays_in(calendar.holidays, unrecorded) if unrecorded else {}
    days |= _recorded(calendar.code) if builtin else dict.fromkeys(calendar.closed, "Closed")
    return {
        day: name for day, name in days.items() if day.year in years and day.weekday() not in calendar.weekend
    }


def closures_for(versions: Iterable[Methodology], first: date, last: date) -> dict[str, frozenset[date]]:
    """What assessing these days from files needs: the closures from the year before to the year after."""
    calendars = {code: calendar for version in versions for code, calendar in version.calendars.items()}
    years = range(first.year - 1, last.year + 2)
    return {code: frozenset(closed_days(calendar, years)) for code, calendar in calendars.items()}
