"""What stands between a day and its sign-off."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q

from assessments.cases.models import Decision
from assessments.common.due_days import is_published
from assessments.common.models import State
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.core.schedule import Schedule
from assessments.judgments.services.later_deals import judgments_with_changes, reopened_gaps
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.services.days import Day
from assessments.runs.services.unpublished_days import days_awaited
from assessments.signoff.services.single_source import awaiting_analysis
from assessments.sources.services.contacts import companies
from assessments.submissions.models import Submission


class OpenItem(NamedTuple):
    kind: str  # a key of KINDS
    region: str
    text: str
    series: str = ""
    period: Period | None = None
    record: int | None = None  # the id of the submission, decision, judgment or source that it waits on
    earlier: date | None = None  # the day that must first be published or closed


KINDS = {
    "not-closed": "Not closed yet",
    "earlier-day": "Earlier day",
    "upstream": "Waits for a report",
    "held": "Held data",
    "approval": "Second approval",
    "judgment": "Judgment to agree",
    "reopened": "Judgment reopened",
    "conflict": "Strip in conflict",
    "move": "Large move",
    "wide": "Wide range",
    "gap": "Gap",
    "follows": "Waits on another price",
    "analysis": "Single-source analysis",
    "unverified": "Unverified source",
}

# The kinds that an analyst answers on a curve.
DOUBTS = ("conflict", "move", "wide")
_CHANGES_SHOWN = 3


def open_items(day: Day, now: datetime) -> list[OpenItem]:
    """In the order in which they are best dealt with."""
    # Until the prices that it reads are out, a curve's gaps say nothing.
    gaps = list(_upstream(day)) or _gaps(day)
    items = [*_timing(day, now), *_held(day), *_judgments(day), *_doubts(day), *gaps, *_analyses(day)]
    items += _unverified(day, now)
    held = {(item.series, item.period) for item in items if item.kind in ("held", "approval")}
    held_in = {item.region for item in items if item.kind in ("held", "approval")}
    items += [
        _item(day, "follows", price, "is made from a price with held data.")
        for price in day.assessment.prices
        if price.review
        and not price.checks
        and (price.series, price.period) not in held
        and day.series(price.series).region not in held_in
    ]
    return sorted(items, key=lambda item: list(KINDS).index(item.kind))


def _item(day: Day, kind: str, price: Price, words: str, record: int | None = None) -> OpenItem:
    series = day.series(price.series)
    name = series.name if series.is_prompt else f"{series.name}, {price.period.spoken},"
    return OpenItem(kind, series.region, f"{name} {words}", series.code, price.period, record)


def _timing(day: Day, now: datetime) -> Iterator[OpenItem]:
    # Averages and changes would otherwise pass over a day that is merely late.
    late = days_awaited(day)
    why = "is still open" if day.methodology.has_curves else "has market data"
    for region, closes in day.closes.items():
        if now < closes:
            name = day.methodology.regions[region]
            yield OpenItem("not-closed", region, f"{name} closes at {closes:%H:%M} UTC on {closes:%Y-%m-%d}.")
        for earlier in late:
            words = f"{earlier} {why} and must be published first, or closed unpublished."
            yield OpenItem("earlier-day", region, words, earlier=earlier)


def awaited(day: Day) -> list[Methodology]:
    """The methodologies whose prices for the day its curves read, and which are still to be published."""
    unpublished = [code for code in day.methodology.reads if not is_published(code, day.date)]
    if not unpublished:
        return []
    catalogue, closures = desk_catalogue(), closures_around(day.date)
    versions = filter(None, (catalogue.version_on(code, day.date) for code in unpublished))
    return [rules for rules in versions if Schedule(rules, closures).due(day.date)]


def _upstream(day: Day) -> Iterator[OpenItem]:
    for rules in awaited(day):
        for region in day.closes:
            yield OpenItem("upstream", region, f"{rules.name} must be published for the day first.")


def in_doubt(day: Day) -> list[Price]:
    """The points that wait for an analyst. A modelled one is not worth a look until its inputs are out."""
    found = [price for price in day.assessment.prices if price.checks]
    return [price for price in found if price.origin == "quoted"] if found and awaited(day) else found


def _doubts(day: Day) -> Iterator[OpenItem]:
    for price in in_doubt(day):
        for check in price.checks:
            yield _item(day, check.code, price, f"needs an analyst. {check.text}")


def _held(day: Day) -> Iterator[OpenItem]:
    deals = Submission.objects.filter(**day.key, flags__isnull=False)
    ids = {(source, ref): pk for pk, source, ref in deals.values_list("pk", "source__key", "ref")}
    waiting = Decision.objects.standing().filter(submission__in=deals, state=State.WAITING)
    decisions = {decision.submission_id: decision for decision in waiting}
    for outcome in day.assessment.outcomes:
        if outcome.outcome == "held":
            price, pk = day.price(outcome.market, outcome.period), ids.get(outcome.key)
            deal = f"{outcome.counts_as} {outcome.ref} from {outcome.source}"
            if pk and (decision := decisions.get(pk)):
                verb = "inclusion" if decision.include else "exclusion"
                who = "a director" if decision.needs_director else "a second person"
                yield _item(
                    day, "approval", price, f"needs {who} to approve the {verb} of {deal}.", decision.pk
                )
            else:
                yield _item(day, "held", price, f"has {deal} held: {', '.join(outcome.reasons)}.", pk)


def _judgments(day: Day) -> Iterator[OpenItem]:
    for judgment, price, changes in judgments_with_changes(day):
        news = " ".join(changes[:_CHANGES_SHOWN])
        if changes[_CHANGES_SHOWN:]:
            news += f" And {len(changes) - _CHANGES_SHOWN} more."
        if judgment.state == State.WAITING:
            words = "has a judgment that waits for an editor."
            words += f" Its data has changed since it was proposed. {news}" if changes else ""
            yield _item(day, "judgment", price, words, judgment.pk)
        elif changes:
            words = f"has a judgment whose data has changed since it was agreed. {news}"
            yield _item(day, "reopened", price, words, judgment.pk)


def gaps_in(day: Day) -> list[Price]:
    """Missing prices that no one has closed, or that have had a deal since."""
    reopened = reopened_gaps(day)
    return [
        p
        for p in day.assessment.prices
        if p.value is None
        and (not p.not_assessed or (p.series, p.period) in reopened)
        and not day.series(p.series).optional
    ]


def _gaps(day: Day) -> Iterator[OpenItem]:
    for price in gaps_in(day):
        waits_for = [day.series(code) for code in price.waits_for if not day.series(code).optional]
        if waits_for:
            yield _item(day, "follows", price, f"waits for {waits_for[0].name}.")
        elif price.not_assessed:
            yield _item(day, "gap", price, "has had a deal since it was closed. Judge it, or close it again.")
        else:
            yield _item(day, "gap", price, f"is missing. {price.explanation[-1].text}")


def _analyses(day: Day) -> Iterator[OpenItem]:
    for price in awaiting_analysis(day):
        yield _item(day, "analysis", price, f"rests on {price.single_source} and needs an editor's analysis.")


def _unverified(day: Day, now: datetime) -> Iterator[OpenItem]:
    """One item for each such source in each region, at the first price that its data counts towards."""
    counted = {
        (day.series(outcome.market).region, outcome.key[0]): outcome
        for outcome in reversed(day.assessment.outcomes)
        if outcome.outcome in ("used", "merged") and day.series(outcome.market).verified_sources
    }
    if not counted:
        return
    sources = {party.key: party for party in companies(now).filter(Q(verified=False))}
    for (_, key), outcome in sorted(counted.items()):
        if source := sources.get(key):
            words = f"has data from {source}, where no contact has been verified by a call."
            yield _item(day, "unverified", day.price(outcome.market, outcome.period), words, source.pk)
