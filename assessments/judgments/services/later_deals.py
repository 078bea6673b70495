"""A judgment, or a gap's closure, stands on the deals that there were. This finds what has changed since.

Nothing is stored for it: the ledger shows which run a ruling was made on, and that run has the deals.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

from django.db.models import Q

from assessments.common.changes import differences, in_batches
from assessments.common.models import LIVE, State
from assessments.core.dependencies import graph_of, upstream
from assessments.core.facts import Submission, name_key
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.judgments.models import GapClosure, Judgment
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.submissions.models import Amendment

Ruling = TypeVar("Ruling", Judgment, GapClosure)

# What a deal is worth to a price. Its comment, its channel and who is named on it are not.
_TERMS = (
    *("time", "price", "unit", "volume", "volume_unit", "delivery", "port", "incoterm"),
    *("basis", "basis_period", "premium", "percent", "fixed_share"),
)


class _Deal(NamedTuple):
    words: str
    reports: Mapping[tuple[str, str], tuple[object, ...]]  # the terms of each, confirmations included


class _Seen(NamedTuple):
    """What one run had for one price: deals if it is assessed, else the traded prices it is made from."""

    deals: tuple[_Deal, ...]
    inputs: Mapping[str, str]


class LiveJudgment(NamedTuple):
    """`changes` name sources, so they are for staff only."""

    judgment: Judgment
    price: Price
    changes: list[str]


def bears_on_judgment(before: Submission, after: Submission) -> bool:
    """Whether this amendment of a deal that counts would reopen a judgment of its price."""
    return not differences(before, after).keys().isdisjoint((*_TERMS, "market", "kind", "withdrawn"))


def live_judgments(day: Day) -> list[tuple[Judgment, Price]]:
    """Those that wait or make one of the day's prices, with any that holds from an earlier day."""
    prices = {(price.series, str(price.period)): price for price in day.assessment.prices}
    wanted = Q(day=day.date, state__in=LIVE)
    for (code, period), price in prices.items():
        if price.judgment and day.series(code).judgment_holds:
            wanted |= Q(series=code, period=period, day__lt=day.date, state=State.IN_FORCE)
    rows = Judgment.objects.filter(wanted, methodology=day.run.methodology).order_by("day", "pk")
    latest = {(row.series, row.period, row.state): row for row in rows}
    return [(row, prices[key[:2]]) for key, row in latest.items() if key[:2] in prices]


def judgments_with_changes(day: Day) -> list[LiveJudgment]:
    """Each live judgment, with what has changed since it was proposed or last agreed: mostly nothing."""
    live = live_judgments(day)
    if not live:
        return []
    made_at = _ledger_indexes(row for row, _ in live)
    dealt = {row.market for row in day.facts.submissions if row.kind == "deal"}
    # Most judged markets have had no deal all day. Unless one has been moved out, no old run need be read.
    moved = Amendment.history.filter(
        history_id__gt=min(made_at.values()), changes__has_any_keys=["market", "kind", "time"]
    ).exists()
    suspects = [
        row
        for row, _ in live
        if moved
        or not (series := day.series(row.series)).is_assessed
        or (series.data_from or row.series) in dealt
    ]
    runs = _runs_behind(suspects, made_at)
    return [
        LiveJudgment(row, price, changes_between(runs[row.pk], day, price) if row.pk in runs else [])
        for row, price in live
    ]


def reopened_judgments(day: Day) -> list[LiveJudgment]:
    """Those in force that an editor must agree again or reject."""
    return [
        each for each in judgments_with_changes(day) if each.changes and each.judgment.state == State.IN_FORCE
    ]


def reopened_gaps(day: Day) -> set[tuple[str, Period]]:
    """Closed gaps that have had a deal since, though not enough to make a price."""
    prices = {(p.series, str(p.period)): p for p in day.assessment.prices if p.not_assessed and p.data.deals}
    if not prices:
        return set()
    rows = GapClosure.objects.filter(**day.key, series__in={code for code, _ in prices}).order_by("pk")
    latest = {key: row for row in rows if (key := (row.series, row.period)) in prices}
    runs = _runs_behind(list(latest.values()), _ledger_indexes(latest.values()))
    return {
        (row.series, prices[key].period)
        for key, row in latest.items()
        if changes_between(runs[row.pk], day, prices[key])
    }


def changes_between(run: Run, day: Day, price: Price) -> list[str]:
    """How the deals that count towards a price differ from those of an earlier run. A held one does not."""
    if run.pk == day.run.pk:
        return []
    before, now = (_seen(each, each.digest, price.series, price.period) for each in (run, day.run))
    # An earlier day's deals were never today's, so none of them has gone.
    found = list(_deal_changes(before.deals if run.day == day.date else (), now.deals))
    for label in sorted({*now.inputs, *before.inputs}):
        if (was := before.inputs.get(label, "missing")) != (value := now.inputs.get(label, "missing")):
            found.append(f"It is made from {label}, which was {was} and is now {value}.")
    return found


def _deal_changes(before: Sequence[_Deal], now: Sequence[_Deal]) -> Iterator[str]:
    """A deal is known by any of its reports, since a confirmation that is timed earlier takes its place."""
    known = {key: (place, terms) for place, deal in enumerate(before) for key, terms in deal.reports.items()}
    gone = dict(enumerate(before))
    for deal in now:
        earlier = [
            (known[key][0], known[key][1] == terms) for key, terms in deal.reports.items() if key in known
        ]
        earlier = [(place, same) for place, same in earlier if place in gone]
        if not earlier:
            yield f"New: {deal.words}."
            continue
        place, same = max(earlier, key=lambda match: match[1])
        was = gone.pop(place)
        if not same:
            yield f"Amended: {deal.words}." + (f" It was {was.words}." if was.words != deal.words else "")
    yield from (f"No longer counts: {deal.words}." for deal in gone.values())


@lru_cache(maxsize=512)
def _seen(run: Run, digest: str, code: str, period: Period) -> _Seen:
    """The digest is for the cache: a run that is rolled back leaves its id to another."""
    day = Day(run)
    if (series := day.methodology.series.get(code)) is None:
        return _Seen((), {})
    if series.data_from:
        # Whoever may read this series may have no right to the other's deals.
        words = f"a deal in {day.series(series.data_from).name}"
        return _Seen(tuple(deal._replace(words=words) for deal in _deals(day, series.data_from, period)), {})
    if series.is_assessed:
        return _Seen(tuple(_deals(day, code, period)), {})
    price, graph = day.assessment.price(code, period), graph_of(day.methodology)
    traded = {
        each
        for each in upstream(graph, code)
        if any(day.series(behind).is_assessed for behind in upstream(graph, each))
    }
    read = (
        each
        for step in (price.explanation if price else ())
        if step.rule != "judgment"
        for each in step.inputs.items()
    )
    # A reading's label begins with its series' code.
    return _Seen((), {label: value for label, value in read if label.partition(" ")[0] in traded})


def _deals(day: Day, market: str, period: Period) -> Iterator[_Deal]:
    outcomes = [o for o in day.assessment.outcomes if o.market == market and o.counts_as == "deal"]
    rows = {row.key: row for row in day.facts.submissions if row.market == market} if outcomes else {}
    confirmations: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for each in outcomes:
        if each.outcome == "merged" and each.see:
            confirmations.setdefault((name_key(each.see[0]), each.see[1]), []).append(each.key)
    for deal in outcomes:
        if deal.outcome == "used" and deal.period == period and deal.outright is not None:
            size = f" for {text(deal.volume)} {day.series(market).volume_unit}" if deal.volume else ""
            keys = (deal.key, *confirmations.get(deal.key, ()))
            yield _Deal(
                f"deal {deal.ref} from {deal.source} at {text(deal.outright)}{size}",
                {key: tuple(getattr(rows[key], term) for term in _TERMS) for key in keys},
            )


def run_behind(judgment: Judgment) -> Run:
    """The run on which it was proposed, or agreed again."""
    return _runs_behind([judgment], _ledger_indexes([judgment]))[judgment.pk]


def _ledger_indexes(rulings: Iterable[Ruling]) -> dict[int, int]:
    """Return the ledger index at which each row was first recorded, by id."""
    found: dict[int, int] = {}
    for batch in in_batches(list(rulings)):
        versions = type(batch[0]).history.filter(id__in=[row.pk for row in batch])
        found.update(versions.order_by("-history_id").values_list("id", "history_id"))
    return found


def _runs_behind(rulings: Sequence[Ruling], made_at: Mapping[int, int]) -> dict[int, Run]:
    """A ruling's act runs the day first, so it was made on the last run before it in the ledger."""
    found = {}
    for methodology, dated in {(row.methodology, row.day) for row in rulings}:
        runs = Run.objects.filter(methodology=methodology, day=dated)
        order = list(Run.history.filter(id__in=runs.values("pk")).values_list("history_id", "id"))
        for row in rulings:
            if row.day == dated:
                found[row.pk] = max(each for each in order if each[0] < made_at[row.pk])[1]
    rows = Run.objects.in_bulk(set(found.values()))
    return {pk: rows[run] for pk, run in found.items()}
