"""A time as a person types it, completed so that the reader of files can read it."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.intake.dates import MONTH, MONTHS, Stamp, parse_stamp

_DAYS_AGO = {"today": 0, "yesterday": 1}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_SHORT_DATES = (
    rf"{_DAY}(?: of)?[-/. ]?(?P<month>{MONTH})\.?",
    rf"(?P<month>{MONTH})[-/. ]{{0,2}}{_DAY}",
    r"(?P<day>[0-9]{1,2})[-/](?P<month>[0-9]{1,2})",
    r"(?P<day>[0-9]{1,2})\.(?P<month>[0-9]{1,2})\.",
    rf"(?P<word>{'|'.join(_DAYS_AGO)})",
)
# A date with no year, before or after the time of day.
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for short in _SHORT_DATES
    for pattern in (
        rf"{_WEEKDAY}{short}(?:,? (?:at )?(?P<time>.+))?",
        rf"(?P<time>.+?),? (?:on )?{_WEEKDAY}{short}",
    )
]
_BARE_CLOCK = re.compile(r"^([01][0-9]|2[0-3])([0-5][0-9])(?=$| ?[a-zA-Z])")
# Beside a date, 2019 is a year and not 20:19.
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_LONGEST = 100


def dated(typed: str, series: Series | None, now: datetime, day: date | None = None) -> str:
    """Nothing means now. A time alone is on `day`, or today, and a date with no year is the one nearest it.

    What cannot be completed is left as typed, for the reader to accept or refuse.
    """
    typed = " ".join(typed.split())
    if typed.lower() in ("", "now"):
        return now.isoformat(timespec="seconds")
    zone = series.zone if series and series.clocks else UTC
    if stamp := _time_alone(typed):
        today = now.astimezone(stamp.zone if isinstance(stamp.zone, tzinfo) else zone).date()
        return f"{day or today} {_with_colon(typed)}"
    today = now.astimezone(zone).date()
    for pattern in _PATTERNS if len(typed) <= _LONGEST else ():
        found = pattern.fullmatch(typed)
        if found and (not found["time"] or (_time_alone(found["time"]) and not _YEAR.match(found["time"]))):
            return (
                f"{_date(found.groupdict(), today, day or today)} {_with_colon(found['time'] or '')}".strip()
            )
    return typed


def _with_colon(time: str) -> str:
    return _BARE_CLOCK.sub(r"\1:\2", time)


def _time_alone(typed: str) -> Stamp | None:
    try:
        stamp = parse_stamp(_with_colon(typed), lambda readings: next(iter(readings)))
    except InputError:
        return None
    return None if stamp.day else stamp


def _date(parts: dict[str, str], today: date, near: date) -> str:
    if "word" in parts:
        return str(today - timedelta(_DAYS_AGO[parts["word"].lower()]))
    day, month = int(parts["day"]), MONTHS.get(parts["month"].lower()) or int(parts["month"])
    readings = {(day, month), (month, day)} if parts["month"].isdigit() else {(day, month)}
    days = [found for day, month in readings if (found := _nearest(day, month, near))]
    # With no reading, or two, the reader says what is wrong.
    return str(days[0]) if len(days) == 1 else f"{day:02}/{month:02}/{near.year}"


def _nearest(day: int, month: int, near: date) -> date | None:
    days = []
    for year in (near.year - 1, near.year, near.year + 1):
        with suppress(ValueError):
            days.append(date(year, month, day))
    return min(days, key=lambda each: abs(each - near), default=None)
