"""How far each region of a day has got, and where its open items are dealt with."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from accounts.rights import Rights
from assessments.common.links import allowed_url, period_query, price_url
from assessments.runs.services.days import Day
from assessments.signoff.models import SignOff
from assessments.signoff.services.open_items import DOUBTS, KINDS, OpenItem, open_items
from assessments.signoff.services.signing import standing_sign_offs

# What someone can do something about, as against what only waits.
WORK = ("held", "approval", "judgment", "reopened", "gap", "analysis", "unverified", *DOUBTS)


@dataclass
class Region:
    code: str
    name: str
    closes: datetime
    closed: bool
    signed: SignOff | None
    items: list[OpenItem]  # in the person's own markets
    blocked: bool  # by any item, theirs or not
    whole: bool  # all of it is in their markets

    @property
    def counts(self) -> list[tuple[str, str, int]]:
        kinds = Counter(item.kind for item in self.items if item.kind in WORK)
        return [(kind, KINDS[kind], count) for kind, count in kinds.items()]

    @property
    def has_gaps(self) -> bool:
        return any(item.kind == "gap" for item in self.items)

    @property
    def late(self) -> OpenItem | None:
        """An earlier day, or another report, that is in the way."""
        return next((item for item in self.items if item.kind in ("earlier-day", "upstream")), None)


def regions_of(day: Day, codes: set[str], now: datetime, *, published: bool = False) -> list[Region]:
    """The regions in which these series lie, the earliest to close first."""
    items, signed = [] if published else open_items(day, now), standing_sign_offs(day)
    shown = {day.series(code).region for code in codes}
    partial = {series.region for code, series in day.methodology.series.items() if code not in codes}
    return [
        Region(
            code=region,
            name=day.methodology.regions[region],
            closes=closes,
            closed=closes <= now,
            signed=signed.get(region),
            items=[i for i in items if i.region == region and (not i.series or i.series in codes)],
            whole=region not in partial,
            blocked=any(item.region == region for item in items),
        )
        for region, closes in day.closes.items()
        if region in shown
    ]


def item_url(rights: Rights, day: Day, item: OpenItem) -> str:
    """A held deal is dealt with in its case, an analysis on its own page, and the rest at the price."""
    series, url = day.series(item.series), ""
    if item.kind == "held" and item.record:
        url = allowed_url(rights, "case-for", item.record)
    elif item.kind == "unverified":
        url = allowed_url(rights, "source", item.record)
    elif item.kind in DOUBTS:
        url = allowed_url(rights, "curve-review", day.run.methodology, day.date)
        url = url and f"{url}?q={series.code}"
    elif item.kind == "analysis":
        url = allowed_url(rights, "single-source-price", day.run.methodology, day.date, series.code)
        url = url and url + period_query(series, item.period)
    return url or price_url(day.run.methodology, day.date, series, item.period)
