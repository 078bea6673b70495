"""A ruling on a price covers the run that the editor saw. This refuses one whose price has moved on."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from accounts.errors import Stale
from assessments.core.facts import PRICED_FIELDS
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import Outcome, Price
from assessments.judgments.models import Judgment
from assessments.judgments.services.later_deals import LiveJudgment, changes_between, run_behind
from assessments.runs.models import Run
from assessments.runs.services.days import Day

_MOST_LISTED = 20


class UnseenData(Stale):
    """The editor would be ruling on data that they were not shown."""


class _Report(NamedTuple):
    outcome: Outcome
    terms: tuple[object, ...]


class _Shown:
    """What a run shows for each price, beside the deals that count."""

    def __init__(self, day: Day) -> None:
        self.day = day
        self.prices = {(price.series, price.period): price for price in day.assessment.prices}
        self._reports: dict[str, list[_Report]] = {}
        for row in day.facts.submissions:
            if outcome := day.outcomes.get(row.key):
                terms = tuple(getattr(row, name) for name in PRICED_FIELDS)
                self._reports.setdefault(row.market, []).append(_Report(outcome, terms))

    def reports(self, market: str, period: Period) -> dict[tuple[str, str], _Report]:
        """Deals that do not count, and orders and indications that do or may."""
        return {
            report.outcome.key: report
            for report in self._reports.get(market, ())
            if report.outcome.period == period
            and report.outcome.outcome
            in (
                ("held", "excluded", "ineligible") if report.outcome.counts_as == "deal" else ("used", "held")
            )
        }

    def figures(self, code: str) -> list[object]:
        return [(price.period, price.value) for price in self.prices.values() if price.series == code]


def require_seen(day: Day, prices: Sequence[Price], run: int, judgments: Sequence[Judgment] = ()) -> None:
    """Refuse unless that run showed these prices, their data and the judgments' bases as they now are."""
    if run == day.run.pk:
        return
    if (seen := Run.objects.filter(**day.key, pk=run).first()) is None:
        raise Stale(f"{day.date} has no run {run}. Look at the price again.")
    before, now = _Shown(Day(seen)), _Shown(day)
    bases = {(each.series, each.period): each.basis for each in judgments if each.basis}
    for price in prices:
        changes = [*changes_between(seen, day, price), *_report_changes(before, now, price)]
        changes = changes or list(_price_changes(before.prices.get((price.series, price.period)), price))
        basis = bases.get((price.series, str(price.period)))
        if basis and before.figures(basis) != now.figures(basis):
            changes.append(f"It is a percentage of {day.series(basis).name}, which has changed.")
        refuse_unseen(day, price, changes)


def require_judgment_seen(day: Day, live: LiveJudgment, run: int | None) -> None:
    """With no run, the editor is taken to have seen the deals that there were when it was proposed."""
    if run is not None:
        require_seen(day, [live.price], run, [live.judgment])
        return
    changes = live.changes
    if not changes and live.price.review and (proposed_on := run_behind(live.judgment)) != day.run:
        changes = list(_report_changes(_Shown(Day(proposed_on)), _Shown(day), live.price, held_deals=True))
    refuse_unseen(day, live.price, changes)


def refuse_unseen(day: Day, price: Price, changes: Sequence[str]) -> None:
    if changes:
        series = day.series(price.series)
        name = series.name if series.is_prompt else f"{series.name}, {price.period.spoken},"
        more = [f"And {len(changes) - _MOST_LISTED:,} more."] if changes[_MOST_LISTED:] else []
        raise UnseenData(f"{name} has market data that you have not seen:", [*changes[:_MOST_LISTED], *more])


def _report_changes(before: _Shown, now: _Shown, price: Price, *, held_deals: bool = False) -> Iterator[str]:
    series = now.day.series(price.series)
    old, new = (shown.reports(series.data_from or series.code, price.period) for shown in (before, now))
    for key, (outcome, terms) in (old | new).items():
        if (
            key in old
            and key in new
            and (old[key].outcome.outcome, old[key].terms) == (outcome.outcome, terms)
        ):
            continue
        if held_deals and not (key in new and (outcome.outcome, outcome.counts_as) == ("held", "deal")):
            continue
        if series.data_from:
            # Whoever may read this series may have no right to the other's data.
            yield f"A report in {now.day.series(series.data_from).name} has come, changed or gone."
            return
        level = "" if outcome.outright is None else f" at {text(outcome.outright)}"
        words = f"{outcome.counts_as} {outcome.ref} from {outcome.source}{level}"
        if key in new:
            yield f"{'Changed' if key in old else 'New'}: {words}, which is {outcome.outcome}."
        else:
            yield f"No longer {outcome.outcome}: {words}."


def _price_changes(before: Price | None, now: Price) -> Iterator[str]:
    was, value = (text(p.value) if p and p.value is not None else "missing" for p in (before, now))
    if was != value:
        yield f"It was {was} and is now {value}."
    elif now.review and not (before and before.review):
        yield "It has come under review."
