"""The demo's staff at work on a region, through the same services as real staff."""

from collections.abc import Collection
from datetime import date

from assessments.core.units import symbol
from assessments.judgments.models import Judgment
from assessments.judgments.services.rulings import close_gaps, propose_judgment, review_judgment
from assessments.runs.services.days import Day
from assessments.runs.services.prices import changes_on
from assessments.runs.services.running import run_day
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.open_items import OpenItem, open_items
from assessments.signoff.services.signing import sign_off
from assessments.signoff.services.single_source import record_analysis
from pricedesk.demo.casework import settle_cases
from pricedesk.demo.levels import MARKET, fits, half_spread, level, on_tick
from pricedesk.demo.staff import DemoStaff


def settle(room: DemoStaff, methodology: str, day: date, regions: Collection[str]) -> None:
    """Deal with all that is open in the regions, and sign them off."""
    run_day(methodology, day, now=room.now)
    for region in regions:
        settle_cases(room, methodology, day, region)
    for kind, deal_with in (("gap", _fill), ("analysis", _analyse)):
        assessed = run_day(methodology, day, now=room.now)
        for item in open_items(assessed, room.now):
            if item.kind == kind and item.region in regions:
                deal_with(room, assessed, item)
    for region in regions:
        _comment(room, run_day(methodology, day, now=room.now), region)
        sign_off(methodology, day, region, **room.by("supervisor"))


def _comment(room: DemoStaff, day: Day, region: str) -> None:
    changes, sentences = changes_on(day), []
    for price in filter(None, map(day.assessment.price, day.methodology.report.headlines)):
        series, change = day.series(price.series), changes.get((price.series, price.period))
        if series.region == region and not series.is_entered and change is not None:
            move = f"{'rose' if change > 0 else 'fell'} by {abs(change)} to" if change else "held at"
            deals = f", with {price.data.deals} deals done" * (price.data.deals > 1)
            sentences.append(f"{series.name} {move} {price.value} {symbol(series.unit)}{deals}.")
    if sentences:
        write_commentary(
            day.run.methodology, day.date, region, text=" ".join(sentences), **room.by("reporter")
        )


def _fill(room: DemoStaff, day: Day, item: OpenItem) -> None:
    series, where = day.series(item.series), (day.run.methodology, day.date)
    if not series.is_assessed or fits(series, MARKET["quiet"]["not_assessed"]):
        close_gaps(*where, [(item.series, item.period)], reason="No market data.", **room.by("editor"))
        return
    at = level(series, day.date, item.period)
    judgment = propose_judgment(
        *where,
        item.series,
        item.period,
        low=on_tick(series, at - half_spread(series, at)),
        high=on_tick(series, at + half_spread(series, at)),
        metric=Judgment.Metric.COMPARATIVE_METRIC,
        reason="Nothing firm was heard. Moved in line with the nearest active market.",
        **room.by("reporter"),
    )
    review_judgment(judgment, agree=True, **room.by("editor"))


def _analyse(room: DemoStaff, day: Day, item: OpenItem) -> None:
    words = "Two other participants, asked after the close, put the market in the same range."
    record_analysis(day.run.methodology, day.date, item.series, item.period, text=words, **room.by("editor"))
