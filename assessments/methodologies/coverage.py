"""Checks that every period which a series or a formula asks for can exist."""

from collections.abc import Iterator, Mapping
from datetime import date

from assessments.core.dependencies import formulas_behind
from assessments.core.formulas import Call, Name, walk
from assessments.core.methodology import Methodology, Roll, Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.core.words import long_date
from assessments.methodologies.conflicts import check_days
from assessments.methodologies.references import formulas_of
from assessments.methodologies.rolls import most_periods
from assessments.methodologies.tables import TomlTable, fault
from assessments.methodologies.wording import listed

MAX_SHIFT = 1200  # months, over all of one series' formulas: far more could leave the calendar
MAX_PERIODS_OF = 20  # series that lend one another their periods, in a chain

_THE_DAY = Roll(shape="span")


def check_coverage(methodology: Methodology, tables: Mapping[str, TomlTable]) -> None:
    coverage = _Coverage(methodology, tables)
    for series in methodology.series.values():
        check_days(series, tables[series.code], methodology.calendars)
        coverage.check(series)


class _Coverage:
    def __init__(self, methodology: Methodology, tables: Mapping[str, TomlTable]) -> None:
        self.methodology, self.tables = methodology, tables
        self.schedule = Schedule(methodology, {})
        self._lenders: dict[str, tuple[int, dict[str, Series]]] = {}

    def check(self, series: Series) -> None:
        table = self.tables[series.code]
        if not self._always_has_a_period(series):
            for day in self._turning_days(series):
                if not self.schedule.periods(series, day):
                    words = f"{listed(series.periods_of)} have no period in common on {long_date(day)}."
                    raise table.fault("periods_of", f"{words} Name series that share one, or give periods.")
        if series.average_of:
            self._check_averaged(table.key("average_of"), series.average_of)
        shifted = 0
        for key, own in formulas_of(series, table):
            for formula in formulas_behind([own], self.methodology.definitions):
                for call in walk(formula.tree) if "(" in formula.text else ():
                    if isinstance(call, Call):
                        shifted += abs(call.count) if call.function == "shift" else 0
                        self._check_call(key, call)
            if shifted > MAX_SHIFT:
                raise fault(
                    key, f"a series' shifts are limited to {MAX_SHIFT:,} months in all. Shorten them."
                )

    def _check_call(self, key: str, call: Call) -> None:
        subject = call.arguments[0]
        if call.function == "month_end_mean" and isinstance(subject, Name):
            self._check_averaged(key, subject.name)
        if call.function == "nth" and isinstance(subject, Name):
            count = most_periods(self.methodology.series[subject.name].rolls)
            if call.count > count:
                raise fault(
                    key, f"{subject.name} has no period {call.count}. Give nth a number up to {count}."
                )

    def _check_averaged(self, key: str, code: str) -> None:
        """A mean takes each day's front period, which an announcement or a closure must not take away."""
        if not self._always_has_a_period(self.methodology.series[code]):
            raise fault(
                key,
                f"{code} could have no period on some day, since its periods_of roll differently. "
                "Average a formula series that has periods of its own.",
            )

    def _always_has_a_period(self, series: Series) -> bool:
        """True if all that lend it their periods share a roll."""
        if not series.periods_of:
            return True
        first, *others = (
            {(roll, each.calendars if roll.roll_business_days else ()) for roll in each.rolls or (_THE_DAY,)}
            for each in self._lent_by(series)[1].values()
        )
        return bool(first.intersection(*others))

    def _lent_by(self, series: Series, depth: int = 0) -> tuple[int, dict[str, Series]]:
        """The length of its longest chain of `periods_of`, and the series at the ends of them all."""
        if not series.periods_of:
            return 0, {series.code: series}
        if series.code not in self._lenders and depth <= MAX_PERIODS_OF:
            found = [self._lent_by(self.methodology.series[code], depth + 1) for code in series.periods_of]
            ends = {code: each for _, lenders in found for code, each in lenders.items()}
            self._lenders[series.code] = 1 + max(length for length, _ in found), ends
        if series.code not in self._lenders or self._lenders[series.code][0] > MAX_PERIODS_OF:
            words = f"a chain of them is limited to {MAX_PERIODS_OF}. Name the series that has the periods."
            raise self.tables[series.code].fault("periods_of", words)
        return self._lenders[series.code]

    def _turning_days(self, series: Series) -> Iterator[date]:
        """The days of a year on which its periods may change."""
        rolls = [roll for each in self._lent_by(series)[1].values() for roll in each.rolls]
        turns = {1, 31, *(day for roll in rolls for day in (*roll.roll_days, roll.extend_day or 1))}
        year = self.methodology.effective.year + 1
        for month in range(1, 13):
            last = Period.month(year, month).end.day
            yield from (date(year, month, min(day, last)) for day in sorted(turns))
