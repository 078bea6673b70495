"""The mistakes that a correction can mend. Each is applied to the facts that a published run read."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from accounts.errors import Refused
from assessments.common.models import State, period_from
from assessments.core import facts
from assessments.core.facts import Facts
from assessments.core.methodology import Series
from assessments.core.numbers import round_to
from assessments.core.results import Price
from assessments.judgments.models import Judgment
from assessments.runs.models import Price as PublishedPrice
from assessments.runs.services.averaged_days import averaged_days
from assessments.runs.services.days import Day
from assessments.submissions.models import Submission, Value
from assessments.submissions.services.recording import SubmissionChanges, write_submissions
from ledger.recording import current_act
from reports.revisions.services.mistyped import corrected_submission, with_its_basis, without_lapsed_exclusion


@dataclass(frozen=True)
class Target:
    """The price that a correction names, as it now stands."""

    day: Day
    price: Price

    @property
    def series(self) -> Series:
        return self.day.series(self.price.series)

    @property
    def has_range(self) -> bool:
        """A curve's point has a low and a high only where it was quoted."""
        return self.series.is_assessed and not (self.series.curve and self.price.low is None)

    def is_on(self, day: Day) -> bool:
        return day.key == self.day.key

    def without_figure(self, read: Facts) -> Facts:
        """A figure from an earlier correction would hide whatever is mended beneath it."""
        if self.series.is_entered:
            return read
        own = (self.price.series, self.day.date, self.price.period)
        return replace(read, values=[value for value in read.values if value.key != own])


class Fix(ABC):
    def first_day(self, target: Target) -> date:
        """The earliest day that may have read the mistake."""
        return target.day.date

    @abstractmethod
    def applied(self, target: Target, day: Day) -> Facts:
        """The day's facts without the mistake: the very same object if they do not hold it."""

    def mend_record(self, target: Target) -> None:  # noqa: B027  (most fixes have nothing to mend)
        """Put the mistake right where it was made, in the open act, so that open days do not read it."""


@dataclass(frozen=True)
class Figure(Fix):
    """The price itself: a low and a high where the series is assessed, else one value."""

    value: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None

    def first_day(self, target: Target) -> date:
        return min([target.day.date, *(held.day for held in self._held_judgments(target))])

    def applied(self, target: Target, day: Day) -> Facts:
        judged, read = _judged_figure(target), day.facts
        carried = (
            judged and target.series.judgment_holds and day.run.methodology == target.day.run.methodology
        )
        if not (target.is_on(day) or (carried and judged in read.judgments)):
            return read
        low, high = self._ends(target)
        if judged:
            mended = replace(judged, low=low, high=high)
            return replace(read, judgments=[mended if row == judged else row for row in read.judgments])
        series, read = target.series, target.without_figure(read)
        assert series.round_value
        ranged = target.has_range or low != high
        given = facts.Value(
            day=day.date,
            series=series.code,
            period=target.price.period,
            value=low
            if low == high
            else round_to(Fraction(low + high) / 2, series.round_value, series.places),
            low=low if ranged else None,
            high=high if ranged else None,
        )
        others = [row for row in read.judgments if (row.series, row.period) != (given.series, given.period)]
        return replace(read, values=[*read.values, given], judgments=others)

    def mend_record(self, target: Target) -> None:
        for held in self._held_judgments(target):
            held.low, held.high = self._ends(target)
            held.save()

    def _ends(self, target: Target) -> tuple[Decimal, Decimal]:
        series = target.series
        if series.is_entered:
            raise Refused(f"{series.name} is entered, not worked out. Correct the value that was entered.")
        if self.value is not None and self.low is None and self.high is None:
            low = high = self.value
        elif series.is_assessed and self.value is None and self.low is not None and self.high is not None:
            low, high = self.low, self.high
        else:
            raise Refused(
                "Give a low and a high, or else one value." if series.is_assessed else "Give a value."
            )
        if low > high:
            raise Refused("The low is above the high.")
        step = series.round if series.is_assessed else series.round_value
        if series.vwap.round and not _judged_figure(target):
            step = series.vwap.round
        if step and any(Fraction(end) % Fraction(step) for end in (low, high)):
            raise Refused(f"{series.name} moves in steps of {step}.")
        return low, high

    def _held_judgments(self, target: Target) -> list[Judgment]:
        """One that holds for its period made other days' prices too, and may have been agreed again."""
        judged = _judged_figure(target)
        if not (judged and target.series.judgment_holds):
            return []
        rows = Judgment.objects.filter(
            methodology=target.day.run.methodology,
            series=judged.series,
            period=str(judged.period),
            state__in=(State.IN_FORCE, State.SUPERSEDED),
            reviewed_by__isnull=False,
        )
        return [row for row in rows.order_by("pk") if row.as_fact() == judged]


def _judged_figure(target: Target) -> facts.Judgment | None:
    """A judged figure is mended in its judgment, so that the price still shows as judged."""
    judgment = target.price.judgment
    return judgment if judgment and not judgment.basis else None


@dataclass(frozen=True)
class MistypedField(Fix):
    """One field of a submission that the day read. `text` is what it should have said."""

    submission: Submission
    field: str
    text: str

    def as_read(self, day: Day) -> facts.Submission:
        for row in day.facts.submissions:
            if row.key == self.submission.key:
                return row
        raise Refused(f"That submission is not among the data for {day.date}. Correct the figure instead.")

    def applied(self, target: Target, day: Day) -> Facts:
        if not target.is_on(day):
            return day.facts
        wrong, read = self.as_read(day), target.without_figure(day.facts)
        right = corrected_submission(day, wrong, self.field, self.text)
        read = replace(read, submissions=[right if row == wrong else row for row in read.submissions])
        return without_lapsed_exclusion(day, with_its_basis(day, read), right)

    def mend_record(self, target: Target) -> None:
        this = current_act()
        stored = Submission.objects.with_parties().get(pk=self.submission.pk)
        right = corrected_submission(target.day, self.as_read(target.day), self.field, self.text)
        row = replace(stored.as_fact(), **{self.field: getattr(right, self.field)})
        if row != stored.as_fact():
            changes = SubmissionChanges(amended=[(stored, row)])
            write_submissions(changes, None, reason=this.reason, actor=this.actor, now=this.now)


@dataclass(frozen=True)
class MistypedValue(Fix):
    """A reference value, an announced price or a row of imported history that the day read."""

    entered: Value
    value: Decimal
    low: Decimal | None = None
    high: Decimal | None = None

    def as_read(self, day: Day) -> facts.Value:
        row = self.entered
        superseded = row.is_history and PublishedPrice.objects.filter(series=row.series, day=row.day).exists()
        for value in () if superseded else day.facts.values:
            if value.key == row.as_fact().key:
                return value
        raise Refused(f"The prices for {day.date} did not read that value.")

    def first_day(self, target: Target) -> date:
        return self.entered.day

    def applied(self, target: Target, day: Day) -> Facts:
        if (self.low is None) != (self.high is None):
            raise Refused("Give both a low and a high, or neither.")
        if self.low is not None and self.high is not None and not self.low <= self.value <= self.high:
            raise Refused("The value must lie between the low and the high.")
        wrong = self.as_read(target.day)
        if wrong not in day.facts.values:
            return day.facts
        read = target.without_figure(day.facts) if target.is_on(day) else day.facts
        right = replace(wrong, value=self.value, low=self.low, high=self.high)
        return replace(read, values=[right if value == wrong else value for value in read.values])

    def mend_record(self, target: Target) -> None:
        stored = Value.objects.get(pk=self.entered.pk)
        if stored.as_fact() == self.as_read(target.day):
            stored.value, stored.low, stored.high = self.value, self.low, self.high
            stored.save()


@dataclass(frozen=True)
class LateDay(Fix):
    """A day of the same methodology that was published after averages whose span it is in."""

    day: date

    def first_day(self, target: Target) -> date:
        return self.day

    def applied(self, target: Target, day: Day) -> Facts:
        if day.run.methodology != target.day.run.methodology:
            return day.facts
        rows = PublishedPrice.objects.current().filter(
            methodology=day.run.methodology, day=self.day, series__in=averaged_days(day).get(self.day, ())
        )
        prices = (
            facts.Value(series=row.series, day=self.day, period=period_from(row.period), value=row.value)
            for row in rows.order_by("pk")
            if row.value is not None
        )
        if not (missed := {value.key: value for value in prices if value not in day.facts.values}):
            return day.facts
        read = target.without_figure(day.facts) if target.is_on(day) else day.facts
        return replace(read, values=[*(v for v in read.values if v.key not in missed), *missed.values()])


@dataclass(frozen=True)
class Wording(Fix):
    """The text of a price's rationale. It changes no fact and no figure."""

    text: str

    def applied(self, target: Target, day: Day) -> Facts:
        return day.facts
