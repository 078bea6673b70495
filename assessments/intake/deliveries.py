"""A row's delivery, from its period or its start and end."""

from datetime import date

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.intake.dates import Stamp
from assessments.intake.layout import Layout
from assessments.intake.periods import BACKWARDS, Yearless, delivered
from assessments.intake.problems import FieldError, Remedy, remedies_of
from assessments.intake.times import calendar_day

_EITHER = (
    Remedy("Go by the start and end", Layout(set=(("period", ""),))),
    Remedy("Go by the period", Layout(set=(("start", ""), ("end", "")))),
)


def delivery(
    typed: Period | Yearless | None, first: Stamp | None, last: Stamp | None, series: Series, day: date
) -> Period | None:
    try:
        period = delivered(typed, day, series) if typed else None
    except InputError as error:
        raise FieldError("period", str(error), remedies_of(error)) from None
    if not first and not last:
        return period
    if not first or not last:
        missing, other = ("end", "start") if first else ("start", "end")
        raise FieldError(missing, f"Expected a date, to go with the {other}.")
    start, end = calendar_day(first, series, "start"), calendar_day(last, series, "end")
    if first.whole_month and start.year < day.year - 1:
        raise FieldError("start", f"Expected a date with its year: this reads as a month of {start.year}.")
    end = Period.month_of(end).end if last.whole_month else end
    if end < start:
        raise FieldError("end", BACKWARDS)
    if period and period != Period(start, end):
        raise FieldError(
            "period",
            f"Expected the same days as the start and end, {start} to {end}. "
            "Give --set period= to go by those, or --set start= --set end= to go by this.",
            _EITHER,
        )
    return period or Period(start, end)


def named(period: Period) -> Period:
    """The same days as a month, a quarter or a year, if they are one."""
    year, month = period.start.year, period.start.month
    whole = (Period.month(year, month), Period.quarter(year, (month + 2) // 3), Period.year(year))
    return next((each for each in whole if each == period), period)
