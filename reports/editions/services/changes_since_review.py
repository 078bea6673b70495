"""What has changed in a region since an editor last looked at its sign-off page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User

from assessments.board.services.rationale import period_label, rationale
from assessments.common.changes import differences
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import Outcome, Price
from assessments.runs.services.days import Day
from assessments.runs.services.prices import publishable_prices
from assessments.signoff.models import Commentary, LastLook
from assessments.signoff.services.commentary import commentary_on
from reports.pdf import formats


class Change(NamedTuple):
    """`before` is empty for something new, and `after` for something gone. It may name a source."""

    what: str
    before: str
    after: str
    row: str = ""  # a price's code and period, as the report's tables give them


@dataclass(frozen=True)
class Since:
    looked_at: datetime
    changes: list[Change]


def record_review(day: Day, region: str, commentary: Commentary | None, *, user: User, now: datetime) -> None:
    """Note which run an editor last saw. This is not sealed in the ledger."""
    seen = {"run": day.run, "commentary": commentary, "looked_at": now}
    LastLook.objects.update_or_create(user=user, **day.key, region=region, defaults=seen)


def since_last_review(day: Day, region: str, user: User) -> Since | None:
    """Return what changed since the editor last opened the page, or None on a first visit."""
    look = LastLook.objects.filter(user=user, **day.key, region=region).select_related("run").first()
    if look is None:
        return None
    changes = []
    if look.run.region_digests.get(region) != day.run.region_digests[region]:
        before = Day(look.run)
        changes = [*_prices(before, day, region), *_market_data(before, day, region)]
        changes = changes or [Change("The working behind the prices", "", "Changed, with the same results")]
    was, now = (row.text if row else "" for row in (look.commentary, commentary_on(day).get(region)))
    if was != now:
        changes.append(Change("Commentary", was, now))
    return Since(look.looked_at, changes)


def _prices(before: Day, after: Day, region: str) -> Iterator[Change]:
    old, new = _published(before, region), _published(after, region)
    for code, period in new | old:
        was, now = old.get((code, period)), new.get((code, period))
        series = (after if now else before).series(code)
        label = period_label(series, period)
        name, row = f"{series.name}, {label}".removesuffix(", "), f"{code} {label}"
        if _figure(was) != _figure(now):
            yield Change(name, _figure(was), _figure(now), row)
        elif was and now and now.value is not None and rationale(series, was) != rationale(series, now):
            yield Change(f"{name}: rationale", _grounds(before, was), _grounds(after, now), row)


def _published(day: Day, region: str) -> dict[tuple[str, Period], Price]:
    prices = publishable_prices(day.methodology, day.assessment)
    return {(p.series, p.period): p for p in prices if day.series(p.series).region == region}


def _figure(price: Price | None) -> str:
    if price is None:
        return ""
    if price.value is None:
        return f"Not assessed: {price.not_assessed}" if price.not_assessed else "Missing"
    words = text(price.value)
    if price.low is not None and price.high is not None and price.low != price.high:
        words += f" ({text(price.low)} to {text(price.high)})"
    return f"{words}, by judgment" if price.judgment else words


def _grounds(day: Day, price: Price) -> str:
    found = rationale(day.series(price.series), price)
    counts = {
        "deals": found.deals,
        "bids": found.bids,
        "offers": found.offers,
        "indications": found.indications,
    }
    data = [f"{kind} {count}" for kind, count in counts.items() if count]
    if found.volume:
        data.append(f"volume {found.volume:,f} {found.volume_unit}")
    if found.low is not None and found.high is not None:
        data.append(f"done at {formats.span(found.low, found.high)}")
    return "; ".join(filter(None, (found.summary, ", ".join(data), found.judgment)))


def _market_data(before: Day, after: Day, region: str) -> Iterator[Change]:
    old, new = ({row.key: row for row in day.facts.submissions} for day in (before, after))
    for key in after.outcomes | before.outcomes:
        was, now = (
            found if (found := day.outcomes.get(key)) and day.series(found.market).region == region else None
            for day in (before, after)
        )
        if outcome := now or was:
            amended = differences(old[key], new[key]) if was and now else {}
            if amended or _standing(was) != _standing(now):
                market = (after if now else before).series(outcome.market).name
                what = f"{market}: {outcome.counts_as} {outcome.ref} from {outcome.source}"
                note = f"; amended: {', '.join(amended).replace('_', ' ')}" if amended else ""
                yield Change(what, _standing(was), _standing(now) + note)


def _standing(outcome: Outcome | None) -> str:
    if outcome is None:
        return ""
    level = "" if outcome.outright is None else f" at {text(outcome.outright)}"
    reasons = f" ({', '.join(outcome.reasons)})" if outcome.reasons else ""
    return f"{outcome.outcome.capitalize()}{level}{reasons}"
