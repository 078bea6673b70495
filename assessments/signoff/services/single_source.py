"""The editor's analysis of a price that rests on one group's data."""

from datetime import date, datetime

from django.contrib.auth.models import User

from accounts.errors import Stale
from accounts.models import Role
from accounts.rights import require
from accounts.texts import clean_text
from assessments.access.services import require_unrecused
from assessments.common.stale import require_unchanged
from assessments.core.codec import digest
from assessments.core.facts import name_key
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.runs.services.days import Day
from assessments.runs.services.running import open_day
from assessments.signoff.models import Analysis
from ledger.recording import act


def analyses_of(day: Day) -> dict[tuple[str, Period], Analysis]:
    """The analyses that still fit their price: it has the same single source and the same value."""
    written = {
        (row.series, row.period, name_key(row.group), row.value): row
        for row in Analysis.objects.filter(**day.key).select_related("written_by").order_by("pk")
    }
    return {
        (price.series, price.period): found
        for price in day.assessment.prices
        if price.single_source
        and (
            found := written.get(
                (price.series, str(price.period), name_key(price.single_source), price.value)
            )
        )
    }


def awaiting_analysis(day: Day) -> list[Price]:
    done = analyses_of(day)
    return [
        price
        for price in day.assessment.prices
        if price.single_source
        and price.value is not None
        and day.series(price.series).single_source_analysis
        and (price.series, price.period) not in done
    ]


def price_version_token(price: Price) -> str:
    """Return a hash of the price's source and value, by which a stale analysis is refused."""
    return digest([name_key(price.single_source or ""), str(price.value)])


def record_analysis(
    methodology: str,
    day: date,
    series: str,
    period: Period | None = None,
    *,
    text: str,
    seen: str | None = None,
    actor: User,
    now: datetime,
) -> Analysis:
    """The analysis is for the record and the auditors. It is not published.

    `seen` is the `price_version_token` as the editor saw it.
    """
    with act(actor=actor, now=now, reason="Single-source analysis"):
        assessed = open_day(methodology, day, now=now)
        require(actor, Role.EDITOR, scope=assessed.scope(series))
        require_unrecused(actor, [assessed.scope(series)])
        price = assessed.price(series, period)
        if not price.single_source:
            raise Stale(f"{series} {price.period} does not rest on a single source.")
        if price.value is None:
            raise Stale(f"{series} {price.period} has no price to analyse.")
        require_unchanged(seen, price_version_token(price), "The price or its source")
        return Analysis.objects.create(
            **assessed.key,
            series=series,
            period=str(price.period),
            group=price.single_source,
            value=price.value,
            text=clean_text(text, "the analysis"),
            run=assessed.run,
            written_by=actor,
            written_at=now,
        )
