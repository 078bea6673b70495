"""The demo's staff at work on a region, through the same services as real staff."""

from collections.abc import Callable, Collection, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from django.contrib.auth.models import User

from assessments.core.units import symbol
from assessments.models import Judgment
from assessments.services.days import Day
from assessments.services.judgments import close_gaps, propose_judgment, review_judgment
from assessments.services.prices import changes_on
from assessments.services.runs import run_day
from compliance.services.commentary import write_commentary
from compliance.services.open_items import OpenItem, open_items
from compliance.services.signoffs import sign_off
from compliance.services.single_source import record_analysis
from pricedesk.demo.casework import settle_cases
from pricedesk.demo.levels import MARKET, fits, half_spread, level, on_tick


class Newsroom:
    """It keeps the demo's clock, which moves on a little with each act."""

    def __init__(self, users: Mapping[str, User], now: datetime) -> None:
        self.users, self.now = users, now
        self.diary: list[tuple[datetime, Callable[[], None]]] = []  # work that is done when its time comes

    def by(self, name: str) -> dict[str, Any]:
        self.now += timedelta(seconds=40)
        return {"actor": self.users[name], "now": self.now}

    def wait_until(self, moment: datetime) -> None:
        # Work may book more work, so the earliest is sought afresh each time.
        while ready := [entry for entry in self.diary if entry[0] <= moment]:
            due, work = entry = min(ready, key=lambda each: each[0])
            self.diary.remove(entry)
            self.now = max(self.now, due)
            work()
        self.now = max(self.now, moment)

    def settle(self, methodology: str, day: date, regions: Collection[str]) -> None:
        """Deal with all that is open in the regions, and sign them off."""
        run_day(methodology, day, now=self.now)
        for region in regions:
            settle_cases(self, methodology, day, region)
        for kind, deal_with in (("gap", self._fill), ("analysis", self._analyse)):
            assessed = run_day(methodology, day, now=self.now)
            for item in open_items(assessed, self.now):
                if item.kind == kind and item.region in regions:
                    deal_with(assessed, item)
        for region in regions:
            self._comment(run_day(methodology, day, now=self.now), region)
            sign_off(methodology, day, region, **self.by("supervisor"))

    def _comment(self, day: Day, region: str) -> None:
        changes, sentences = changes_on(day), []
        for price in filter(None, map(day.assessment.price, day.methodology.report.headlines)):
            series, change = day.series(price.series), changes.get((price.series, price.period))
            if series.region == region and not series.is_entered and change is not None:
                move = f"{'rose' if change > 0 else 'fell'} by {abs(change)} to" if change else "held at"
                deals = f", with {price.data.deals} deals done" * (price.data.deals > 1)
                sentences.append(f"{series.name} {move} {price.value} {symbol(series.unit)}{deals}.")
        if sentences:
            write_commentary(
                day.run.methodology, day.date, region, text=" ".join(sentences), **self.by("reporter")
            )

    def _fill(self, day: Day, item: OpenItem) -> None:
        series, where = day.series(item.series), (day.run.methodology, day.date)
        if not series.is_assessed or fits(series, MARKET["quiet"]["not_assessed"]):
            close_gaps(*where, [(item.series, item.period)], reason="No market data.", **self.by("editor"))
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
            **self.by("reporter"),
        )
        review_judgment(judgment, agree=True, **self.by("editor"))

    def _analyse(self, day: Day, item: OpenItem) -> None:
        words = "Two other participants, asked after the close, put the market in the same range."
        record_analysis(
            day.run.methodology, day.date, item.series, item.period, text=words, **self.by("editor")
        )
