"""Delivery periods as traders type them: Aug19, 1H Aug 2019, Q4 19, Cal 20, 11-21 Jul, M+1, V26."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.core.periods import MOST_DAYS, Period
from assessments.intake.cells import folded
from assessments.intake.dates import YEAR, AskOrder, full_year, parse_stamp, real_day
from assessments.intake.month_names import ALSO_WORDS, MONTH, MONTHS
from assessments.intake.problems import Unsettled
from assessments.intake.questions import NUMBERED_MONTHS

EXPECTED = "Expected a period such as 2019-08, Aug19, 1H Aug 2019, Q4 19, Cal 20 or 2019-07-11/2019-07-21."
BACKWARDS = "Expected an end that is not before the start."

_GAP = r"(?: de |[-/., ]{0,2})"
_YEAR = rf"(?:{_GAP}(?P<year>{YEAR}))?"
_HALF = "(?P<half>[12]h|h[12]|[fs]h|(?:1st|2nd|first|second) half(?: of)?)"
_QUARTER = "(?P<quarter>q[1-4]|[1-4]q)"
_TO = " ?(?:-|/|to|~) ?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"(?P<month>{MONTH}){_YEAR}",
        rf"{_HALF}{_GAP}(?P<month>{MONTH}){_YEAR}",
        rf"(?P<month>{MONTH}){_GAP}{_HALF}{_YEAR}",
        rf"(?P<month>{MONTH}){_YEAR}[- ]{_HALF}",
        rf"(?P<year>[0-9]{{4}})[-/]?(?P<month>[0-9]{{2}})(?:{_GAP}{_HALF})?",
        rf"{_QUARTER}{_YEAR}",
        rf"(?P<year>{YEAR}){_GAP}(?P<quarter>q[1-4])",
        rf"(?:cal|calendar|cy|year|yr){_GAP}(?P<year>{YEAR})",
        r"(?P<year>[0-9]{4})",
        rf"(?P<first>[0-9]{{1,2}}){_TO}(?P<last>[0-9]{{1,2}}) ?(?P<month>{MONTH}){_YEAR}",
        rf"(?P<month>{MONTH}) (?P<first>[0-9]{{1,2}})-(?P<last>[0-9]{{1,2}})(?:,? (?P<year>{YEAR}))?",
        rf"(?P<first>[0-9]{{1,2}}) ?(?P<month>{MONTH}){_TO}(?P<last>[0-9]{{1,2}}) ?(?P<until>{MONTH}){_YEAR}",
        # Not with a slash: Aug/Sep is the spread between two months.
        rf"(?P<month>{MONTH})\.? ?(?:-|to) ?(?P<until>{MONTH}){_YEAR}",
    )
]
_BETWEEN = re.compile(r" ?(?:\bto\b|\.\.|--|[-/~]) ?")
_BALANCE = re.compile(r"bal(?:ance)?[-. ]{0,2}(?:of )?(?:the )?(?:mo|month|mth)|bom")
_BALANCE_OF = re.compile(rf"bal(?:ance)?[-. ]{{1,2}}(?:of )?(?P<month>(?:{MONTH}){_YEAR})")
_NUMBERED = re.compile(r"(?P<word>m|mo|mth|month) ?(?P<count>0?[1-9]|[1-9][0-9])")
_AHEAD = re.compile(r"(?P<step>m|month|q|quarter|y|year|cal) ?(?:\+ ?(?P<count>[0-9]{1,2})|0)")
_FUTURES_MONTHS = "fghjkmnquvxz"
# Q1 to Q4, H1 and H2 already mean something else.
_FUTURES = re.compile(
    rf"(?!q[1-4]$|h[12]$)(?P<letter>[{_FUTURES_MONTHS}])(?P<year>[0-9]{{1,2}}|20[0-9]{{2}})"
)


class Yearless(NamedTuple):
    """A period that only its row's day can place, such as Aug, 11-21 Jul or M+1."""

    around: Callable[[date], list[Period]]  # what it may mean on a day, earliest first


def parse_period(cell: str, ask_order: AskOrder, numbering: str = "") -> Period | Yearless:
    """`numbering` is the answer to NUMBERED_MONTHS, if one was given."""
    text = folded(cell).removeprefix("'")
    if len(text) > 100 or text in ALSO_WORDS:
        raise InputError(EXPECTED)
    for form in _FORMS:
        if found := form.fullmatch(text):
            parts = {name: part for name, part in found.groupdict().items() if part}
            if "year" in parts:
                return _period(parts, full_year(parts["year"]))
            _period(parts, 2000)  # A leap year, to refuse only what no year has.
            return Yearless(partial(_around, parts))
    if _BALANCE.fullmatch(text):
        return Yearless(_rest_of_month)
    if found := _BALANCE_OF.fullmatch(text):
        return Yearless(partial(_rest_of, parse_period(found["month"], ask_order)))
    if (found := _NUMBERED.fullmatch(text)) and not (numbering == "june" and found["word"] == "m"):
        count = int(found["count"])
        if numbering in ("next", "current"):
            return Yearless(partial(_ahead, "m", count - (numbering == "current")))
        if count <= 12 or found["word"] != "m":
            return UNNUMBERED
    if found := _AHEAD.fullmatch(text):
        return Yearless(partial(_ahead, found["step"][0], int(found["count"] or 0)))
    if found := _FUTURES.fullmatch(text):
        return _futures(found["letter"], found["year"])
    if dated := _dated(cell, ask_order):
        return dated
    for gap in _BETWEEN.finditer(text):
        first = _dated(text[: gap.start()], ask_order)
        last = first and _dated(text[gap.end() :], ask_order)
        if first and last:
            return (
                _strip(first, last) if first.shape == last.shape == "month" else span(first.start, last.end)
            )
    raise InputError(EXPECTED)


def span(start: date, end: date) -> Period:
    if end < start:
        raise InputError(BACKWARDS)
    return Period(start, end)


def nearest(period: Period | Yearless, day: date) -> Period:
    """The period, in the year that puts it nearest the day if it names none."""
    if isinstance(period, Period):
        return period
    return min(period.around(day), key=lambda each: abs(each.start - day))


def delivered(period: Period | Yearless, day: date, series: Series) -> Period:
    """The period that is meant in a row of this day and series."""
    monthly = any(roll.shape == "month" for roll in series.rolls)
    if isinstance(period, Yearless):
        choices = period.around(day)
        if monthly and getattr(period.around, "func", period.around) in (_rest_of_month, _rest_of):
            return Period.month_of(day)
        is_months = choices[0].start.day == 1 and choices[0].length > MOST_DAYS["month"]
        if choices[0].shape == "span" and not is_months:
            return nearest(period, day)
        if any(timedelta() < day - each.end <= timedelta(31) for each in choices):
            raise InputError("Expected a period with its year: this one may be just past or a year ahead.")
        return next(each for each in choices if each.end >= day)
    if monthly and period.start == period.end and period.start.day == 1:
        # A spreadsheet turns a typed 2019-08 into 1 August.
        return Period.month_of(period.start)
    return period


def _rest_of_month(day: date) -> list[Period]:
    return [Period(day, Period.month_of(day).end)]


def _rest_of(month: Period | Yearless, day: date) -> list[Period]:
    if nearest(month, day) != Period.month_of(day):
        raise InputError("Expected the balance of the row's own month.")
    return _rest_of_month(day)


def _ask_numbering(_: date) -> list[Period]:
    raise NUMBERED_MONTHS.ask("Senders count M1 from the current month or from the next.")


UNNUMBERED = Yearless(_ask_numbering)  # M1, until it is known how its sender counts


def _ahead(step: str, count: int, day: date) -> list[Period]:
    """Counted from the calendar month, quarter or year that the day is in."""
    if step == "m":
        return [Period.month(day.year, day.month + count)]
    if step == "q":
        return [Period.quarter(day.year, (day.month + 2) // 3 + count)]
    return [Period.year(day.year + count)]


def _futures(letter: str, digits: str) -> Period | Yearless:
    month = _FUTURES_MONTHS.index(letter) + 1

    def in_decade(day: date) -> list[Period]:
        first = day.year - 1 + (int(digits) - day.year + 1) % 10
        return [Period.month(year, month) for year in (first, first + 10)]

    def june(day: date) -> list[Period]:
        period = Period.month(full_year(digits), month)
        if period.end < day or period.start.year > day.year + 10:
            raise InputError(f"This may be {period.spoken} or a count of months. Write the month, or M+1.")
        return [period]

    if len(digits) == 1:
        return Yearless(in_decade)
    return Yearless(june) if letter == "m" and len(digits) == 2 else Period.month(full_year(digits), month)


def _strip(first: Period, last: Period) -> Period:
    """A run of whole months, as the quarter or year that it is, if it is one."""
    run = span(first.start, last.end)
    named = (first, Period.quarter(run.end.year, (run.end.month + 2) // 3), Period.year(run.end.year))
    return next((each for each in named if each == run), run)


def _around(parts: dict[str, str], day: date) -> list[Period]:
    choices = []
    for year in (day.year - 1, day.year, day.year + 1):
        with suppress(InputError):
            choices.append(_period(parts, year))
    if not choices:
        raise InputError("Expected a date that is in the calendar.")
    return choices


def _period(parts: dict[str, str], year: int) -> Period:
    if "quarter" in parts:
        return Period.quarter(year, int(parts["quarter"].strip("q")))
    if "month" not in parts:
        return Period.year(year)
    month = MONTHS.get(parts["month"]) or int(parts["month"])
    if not 1 <= month <= 12:
        raise InputError(EXPECTED)
    if "half" in parts:
        return Period.half(year, month, 1 if re.search("1|^f", parts["half"]) else 2)
    until = MONTHS.get(parts.get("until", ""), month)
    if "first" not in parts:
        # The year is that of the last month.
        return _strip(Period.month(year - (until < month), month), Period.month(year, until))
    over_new_year = until < month and month - until > 6
    start = real_day(year - 1 if over_new_year else year, month, int(parts["first"]))
    return span(start, real_day(year, until, int(parts["last"])))


def _dated(text: str, ask_order: AskOrder) -> Period | None:
    """The day or month that the text names, if it is a date."""
    try:
        stamp = parse_stamp(text, ask_order)
    except Unsettled:
        raise
    except InputError:
        return None
    if not stamp.day or (stamp.clock and (stamp.clock.hour or stamp.clock.minute)):
        return None
    return Period.month_of(stamp.day) if stamp.whole_month else Period(stamp.day, stamp.day)
