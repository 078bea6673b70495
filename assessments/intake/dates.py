"""Dates and times as they are typed. The order of day and month is the file's to settle."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.core.periods import WITHIN_YEARS, YEARS
from assessments.intake.cells import folded
from assessments.intake.month_names import MONTH, MONTHS, WEEKDAY
from assessments.intake.workbooks.figures import Figure1904
from assessments.intake.zones import parse_zone

# Told the orders in which a date can be read, it answers with the file's.
AskOrder = Callable[[dict[str, date]], str]

_EXPECTED = "Expected a date or time such as 2019-07-01 16:00, 01/07/2019 or 1-Jul-19."
YEAR = r"[0-9]{4}|'?[0-9]{2}"

_ISO = re.compile(
    r"(?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}[ T][0-2][0-9]:[0-9]{2}(?::[0-9]{2})?(?:Z|[-+]0[0-9]:00)?"
)
_SERIAL = re.compile(r"(?:[2-7][0-9]{4}(?:[.,][0-9]+)?|0[.,][0-9]{3,})")
_CLOCK = re.compile(
    r"(?:^|(?<=[0-9])[t_]|,? (?:at |um |à |om |@ ?|- )?)(?P<hour>[0-9]{1,2})"
    r"(?:(?:[:h]|\.(?=[0-9]{2}(?:$| ?[a-z])))(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]{1,9}))?)?(?![0-9:.])|(?= ?[ap]\.?m\b))"
    r"(?: ?(?P<half>[ap])\.?m\b\.?| ?(?:hrs|h|uhr|uur)\b)?"
)
_COMPACT = re.compile(r"^([0-9]{8})[t ]?([0-9]{2})([0-9]{2})([0-9]{2})?(?![0-9])")
_FIX = re.compile(r"^([0-9]{8})-(?=[0-9]{2}:[0-9]{2})")  # 20260701-16:20:00.123
_WEEKDAY = re.compile(rf"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|{WEEKDAY})\.?,? ")
_IN_DIGITS = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_GAP, _NTH = r"(?: de |[-/., ]{0,2})", "(?:st|nd|rd|th|er|o|°)?"
_DAYS = [
    re.compile(r"(?P<year>[0-9]{4}) ?[-/.年] ?(?P<month>[0-9]{1,2}) ?[-/.月] ?(?P<day>[0-9]{1,2})[日.]?"),
    re.compile(r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"),
    re.compile(rf"(?P<day>[0-9]{{1,2}}){_NTH}(?: of)?{_GAP}(?P<month>{MONTH}){_GAP}(?P<year>{YEAR})"),
    re.compile(rf"(?P<month>{MONTH}){_GAP}(?P<day>[0-9]{{1,2}}){_NTH}[-/, ]{{1,2}}(?P<year>{YEAR})"),
    re.compile(rf"(?P<year>[0-9]{{4}}){_GAP}(?P<month>{MONTH}){_GAP}(?P<day>[0-9]{{1,2}})"),
]
_MONTHS = [
    re.compile(r"(?P<year>[0-9]{4})(?: ?m|-m|[-/年])(?P<month>[0-9]{1,2})月?"),
    re.compile(r"(?P<month>[0-9]{1,2})[-/](?P<year>[0-9]{4})"),
    re.compile(rf"(?P<month>{MONTH}){_GAP}(?P<year>[0-9]{{4}})"),
    re.compile(rf"(?P<month>{MONTH})\.?(?:-| ?'|)(?P<year>[0-9]{{2}})"),
    re.compile(rf"(?P<year>[0-9]{{4}}){_GAP}(?P<month>{MONTH})"),
]


class Stamp(NamedTuple):
    """A date, a time of day or both, as written."""

    day: date | None = None
    clock: time | None = None
    zone: tzinfo | str | None = None
    whole_month: bool = False  # only a month was named, and `day` is its first


def parse_stamp(cell: str, ask_order: AskOrder) -> Stamp:
    if _ISO.fullmatch(cell):
        try:
            moment = datetime.fromisoformat(cell)
            return Stamp(moment.date(), moment.time(), moment.tzinfo)
        except ValueError:
            pass  # The long way round says what is wrong with it.
    if len(cell) > 100:
        raise InputError(_EXPECTED)
    text = _WEEKDAY.sub("", folded(cell).removeprefix("'"))
    if _SERIAL.fullmatch(text):
        return _serial(Decimal(text.replace(",", ".")), from_1904=isinstance(cell, Figure1904))
    text = _COMPACT.sub(lambda found: f"{found[1]} {found[2]}:{found[3]}:{found[4] or '00'}", text)
    text = _FIX.sub(r"\1 ", text)
    found = _CLOCK.search(text)
    if not found:
        return _date(text, ask_order)
    before, after = text[: found.start()], text[found.end() :].strip(", ")
    if re.match("[0-9]", after):  # The date, or just its year, follows the time.
        before, after = f"{before} {after}".strip(), ""
    stamp = _date(before, ask_order) if before else Stamp()
    if stamp.whole_month:
        raise InputError(_EXPECTED)
    return Stamp(stamp.day, _clock(found), parse_zone(after) if after else None)


def readings(text: str) -> dict[str, date]:
    """Each order in which a date in digits, with its year not plainly first, is a real day."""
    found = _IN_DIGITS.fullmatch(text)
    if not found:
        return {}
    first, _, second, third = found.groups()
    orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    if len(first) == len(third) == 2:
        orders["ymd"] = (first, second, third)
    days = {}
    for order, (year, month, day) in orders.items():
        try:
            days[order] = date(full_year(year), int(month), int(day))
        except ValueError:
            continue
    return days


def full_year(digits: str) -> int:
    year = int(digits.lstrip("'"))
    if len(digits.lstrip("'")) == 2:
        return year + (2000 if year < 50 else 1900)
    if year not in YEARS:
        raise InputError(f"Expected a year {WITHIN_YEARS}.")
    return year


def real_day(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise InputError("Expected a date that is in the calendar.") from None


def _date(text: str, ask_order: AskOrder) -> Stamp:
    if found := _IN_DIGITS.fullmatch(text):
        full_year(found[4])
        days = readings(text)
        if not days:
            raise InputError("Expected a date that is in the calendar.")
        order = ask_order(days)
        if order not in days:
            raise InputError(
                f"Expected a date in the order {order}, as set for the whole file (--date-order)."
            )
        return Stamp(days[order])
    for pattern in _DAYS + _MONTHS:
        if found := pattern.fullmatch(text):
            day = found.groupdict().get("day")
            month = MONTHS.get(found["month"]) or int(found["month"])
            return Stamp(real_day(full_year(found["year"]), month, int(day or 1)), whole_month=not day)
    raise InputError(_EXPECTED)


def _clock(found: re.Match[str]) -> time:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    if hour > 23 or minute > 59 or second > 59 or (found["half"] == "a" and hour > 12):
        raise InputError("Expected a time of day from 00:00 to 23:59:59.")
    return time(hour, minute, second, int((found["part"] or "").ljust(6, "0")[:6]))


def _serial(days: Decimal, *, from_1904: bool) -> Stamp:
    """A spreadsheet's count of days, in a cell that has lost its date format."""
    day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    moment = day_zero + timedelta(seconds=round(days * 86400))
    return Stamp(moment.date() if days >= 1 else None, moment.time() if days % 1 else None)
