"""What a fix does to the published record: the day that it names, then every day that read a changed price.

Each day is assessed again from the facts that its own run stored, so nothing learned since can get in.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import NamedTuple

from django.db.models import Min

from accounts.errors import Refused
from accounts.rights import Scope
from assessments.common.due_days import mark_open_days_due
from assessments.core import facts, results
from assessments.core.assess import assess
from assessments.core.catalogue import Catalogue
from assessments.core.codec import digest, encode
from assessments.core.facts import Decision, Facts, NotAssessed
from assessments.core.methodology import Series
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import Assessment, Outcome
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.gathering import unread_points
from assessments.runs.services.prices import price_row
from assessments.runs.services.running import store_run
from assessments.submissions.models import Value
from ledger.marks import latest_mark
from reports.revisions.services.fixes import Figure, Fix, LateDay, Target, Wording
from reports.revisions.services.known_at_publication import (
    Publication,
    needs_of,
    publications,
    published_late,
    values_held,
)
from reports.revisions.services.whole_strips import is_levelled, levelled, unlevelled

LEFT_WITHOUT = "A correction left it with no price."

# Published prices that a fix has changed so far, as later days read them; None where one is gone.
_Changed = dict[tuple[str, date, Period | None], facts.Value | None]


class Revision(NamedTuple):
    """One price that changes. `before` is None for an optional series that had not been published."""

    methodology: str
    day: date
    series: Series
    before: Price | None
    after: results.Price

    @property
    def scope(self) -> Scope:
        return Scope(self.methodology, self.series.region, self.series.code)

    @property
    def change(self) -> Decimal | None:
        was = self.before.value if self.before else None
        return None if was is None or self.after.value is None else self.after.value - was


@dataclass(frozen=True)
class Reassessment:
    """One published day, assessed again. `kept` has the deals that now fail a test, but stay as they were."""

    day: Day
    facts: Facts
    assessment: Assessment
    revisions: tuple[Revision, ...]
    kept: tuple[Outcome, ...]


@dataclass(frozen=True)
class Impact:
    target: Target
    fix: Fix
    days: tuple[Reassessment, ...]

    @cached_property
    def revisions(self) -> list[Revision]:
        """The named price first, then the rest by date."""
        found = [revision for day in self.days for revision in day.revisions]
        return sorted(found, key=lambda revision: not self.names(revision))

    def names(self, revision: Revision) -> bool:
        day, price = self.target.day, self.target.price
        own = (day.run.methodology, day.date, price.series, price.period)
        return (revision.methodology, revision.day, revision.series.code, revision.after.period) == own

    @cached_property
    def digest(self) -> str:
        """Of each run that it starts from and all that it would store. An approval binds to this."""
        days = [[day.day.run.pk, encode(day.facts), _figures_of(day.revisions)] for day in self.days]
        return digest([self.target.day.run.pk, days])


def target_of(price: Price) -> Target:
    day = latest_day(price.methodology, price.day)
    assert day, "A published price has a run."
    return Target(day, day.price(price.series, Period.parse(price.period)))


def impact_of(price: Price, fix: Fix) -> Impact:
    """Raises Refused if the fix is not possible, or leaves the price as it is. It writes nothing."""
    # 1.0 and 1.00 are equal but print differently, so the fix's digits are part of the key.
    return _impact(price, fix, repr(fix), latest_mark(Price, Value))


@lru_cache(maxsize=8)
def _impact(price: Price, fix: Fix, digits: str, mark: bytes) -> Impact:
    target = target_of(price)
    if isinstance(fix, Wording):
        return Impact(target, fix, ())
    if isinstance(fix, LateDay) and fix.day not in published_late(target.day):
        raise Refused(f"{fix.day} is not a day that was published after the averages of {target.day.date}.")
    impact = Impact(target, fix, tuple(_forward(target, fix, publications(fix.first_day(target)))))
    if not any(map(impact.names, impact.revisions)):
        others = dict.fromkeys(f"{r.series.name} on {r.day}" for r in impact.revisions[:5])
        hint = " Name a price that it does change, such as:" if others else ""
        raise Refused(f"This fix leaves {target.series.name} as it is.{hint}", others)
    return impact


def revisions_for_late_day(methodology: str, day: date) -> tuple[Revision, ...]:
    """The prices that went out before this published day did, and would differ had they averaged it."""
    prices = Price.objects.filter(methodology=methodology)
    issued = prices.filter(day=day).aggregate(at=Min("published_at"))["at"]
    # Nearly every day goes out in its turn. The markets furthest east are a day ahead of UTC.
    if not (
        issued
        and prices.filter(
            day__gt=day, day__lte=issued.date() + timedelta(1), published_at__lte=issued
        ).exists()
    ):
        return ()
    return _revisions_for_late_day(methodology, day, latest_mark(Price, Value))


@lru_cache(maxsize=8)
def _revisions_for_late_day(methodology: str, day: date, mark: bytes) -> tuple[Revision, ...]:
    before = list(
        takewhile(lambda each: (each.methodology, each.day) != (methodology, day), publications(day))
    )
    target = target_of(Price.objects.filter(methodology=methodology, day=day)[0])
    return tuple(row for again in _forward(target, LateDay(day), before) for row in again.revisions)


def _forward(target: Target, fix: Fix, issues: list[Publication]) -> Iterator[Reassessment]:
    """By date, since a day that went out late is read by those that were then corrected to average it."""
    catalogue, changed, appeared = desk_catalogue(), _Changed(), list[tuple[str, date]]()
    went_out: dict[tuple[str, date], Publication] = {}
    for issued in sorted(issues, key=lambda each: (each.day, each.first_price)):
        day = latest_day(issued.methodology, issued.day)
        assert day
        read = fix.applied(target, day)
        known = _known_to(day, changed, {key for key, out in went_out.items() if out > issued})
        if read is day.facts and not _reads(day, known, [key for key in appeared if went_out[key] < issued]):
            continue
        again = _reassess(day, _with_values(catalogue, day, read, issued, known))
        if isinstance(fix, Figure) and target.is_on(day):
            _require_whole(again.assessment.price(target.price.series, target.price.period))
        # A day whose prices do not move is kept too: the next correction must start from what it now reads.
        if again.revisions or encode(again.facts) != encode(day.facts):
            yield again
        for revision in again.revisions:
            # An entered series is read from its values, never from what was published of them.
            if not revision.series.is_entered:
                value = revision.after.as_value(day.date)
                key = (revision.series.code, day.date, revision.after.period)
                changed[key] = value and replace(value, low=None, high=None, review=False)
                went_out[key[:2]] = issued
                if value and not (revision.before and revision.before.value is not None):
                    appeared.append(key[:2])


def _known_to(day: Day, changed: _Changed, later: set[tuple[str, date]]) -> _Changed:
    """Of the prices that were published after the day, give it only those that it already reads."""
    if not later:
        return changed
    read = {value.key for value in day.facts.values}
    return {key: value for key, value in changed.items() if key[:2] not in later or key in read}


def _require_whole(named: results.Price | None) -> None:
    if named and is_levelled(named):
        raise Refused(f"That contradicts its months, which average {named.value}. Correct those instead.")


def _reads(day: Day, changed: _Changed, appeared: list[tuple[str, date]]) -> bool:
    """A price that had no value left no trace in the runs that looked for it, so those go by their needs."""
    if changed and any(value.key in changed for value in day.facts.values):
        return True
    needs = needs_of(day, day.facts) if appeared else {}
    return any(needs.get(series, date.max) <= dated <= day.date for series, dated in appeared)


def _with_values(
    catalogue: Catalogue, day: Day, read: Facts, issued: Publication, changed: _Changed
) -> Facts:
    unread = unread_points(Schedule(day.methodology, read.closures), day.date)
    held = {value.key: value for value in values_held(catalogue, needs_of(day, read), issued, unread)}
    values: _Changed = {**held, **{v.key: v for v in read.values}, **changed}
    return replace(read, values=[value for value in values.values() if value])


def _reassess(day: Day, read: Facts) -> Reassessment:
    """A published day has no held deal, contradicted strip or open gap, and nor may a corrected one."""
    rows = {(row.series, row.period): row for row in Price.objects.current().filter(**day.key)}
    kept: dict[tuple[str, str], Outcome] = {}
    read = unlevelled(read, day.facts)
    assessment = assess(day.methodology, day.date, read)
    while held := {o.key: o for o in assessment.outcomes if o.outcome == "held" and o.key not in kept}:
        kept |= held
        rulings = [_as_published(day, outcome) for outcome in held.values()]
        read = replace(read, decisions=[*(row for row in read.decisions if row.key not in held), *rulings])
        assessment = assess(day.methodology, day.date, read)
    if whole := levelled(read, assessment):
        read, assessment = whole, assess(day.methodology, day.date, whole)
    gaps = [
        NotAssessed(series=price.series, period=price.period, reason=LEFT_WITHOUT)
        for price in assessment.prices
        if price.value is None and not price.not_assessed and (price.series, str(price.period)) in rows
    ]
    if gaps:
        read = replace(read, not_assessed=[*read.not_assessed, *gaps])
        assessment = assess(day.methodology, day.date, read)
    revisions = tuple(
        Revision(day.run.methodology, day.date, day.series(price.series), before, price)
        for price in assessment.prices
        if _figures(before := rows.get((price.series, str(price.period)))) != _figures(price)
    )
    outcomes = tuple(outcome for outcome in assessment.outcomes if outcome.key in kept)
    return Reassessment(day, replace(read, values=assessment.values_read), assessment, revisions, outcomes)


def _as_published(day: Day, held: Outcome) -> Decision:
    """No editor can rule on it now, so it is in if it was in, and otherwise out."""
    before = day.outcomes.get(held.key)
    was_in = before is not None and before.outcome in ("used", "merged")
    return Decision(source=held.source, ref=held.ref, include=was_in, flags=tuple(held.reasons))


def _figures(price: Price | results.Price | None) -> tuple[Decimal | None, ...]:
    return (price.low, price.high, price.value) if price else (None, None, None)


def _figures_of(revisions: tuple[Revision, ...]) -> list[list[str]]:
    return [[r.series.code, str(r.after.period), *map(str, _figures(r.after))] for r in revisions]


def record_revisions(impact: Impact, now: datetime) -> list[Day]:
    """Publish an impact that was worked out in the open act. Returns the new run of each of its days."""
    impact.fix.mend_record(impact.target)
    stored = [store_run(day.day.methodology, day.facts, day.assessment, now) for day in impact.days]
    Price.objects.record_many(
        price_row(day, after, now, before.revision + 1 if before else 1)
        for again, day in zip(impact.days, stored, strict=True)
        for *_, before, after in again.revisions
    )
    mark_open_days_due(now)
    return stored


def figures(price: Price | results.Price | None) -> str:
    """A price in a few characters: its value, and its range where it has one."""
    if price is None or price.value is None:
        return "Not assessed"
    if price.low is None or price.high is None or price.low == price.high:
        return text(price.value)
    return f"{text(price.value)} ({text(price.low)} to {text(price.high)})"
