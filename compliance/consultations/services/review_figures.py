"""Each assessed series' liquidity and data quality over a span of days."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, QuerySet

from assessments.cases.models import Decision, Flag
from assessments.common.models import State
from assessments.core.methodology import Methodology
from assessments.core.results import FROM_DEALS
from assessments.runs.models import Price
from assessments.submissions.models import Submission

# What set a price, as the review groups it. Anything else came from other data, such as indications.
_SET_BY = {
    **dict.fromkeys(FROM_DEALS, "by_deals"),
    **dict.fromkeys(("bid", "offer", "orders", "spread"), "by_orders"),
    "strip": "by_strip",
    "judgment": "by_judgment",
    "": "not_assessed",
}
_SHARES = ("by_deals", "by_orders", "by_strip", "by_other", "by_judgment", "not_assessed")
_COUNTS = ("prices", "deals", "orders", "indications", "sources", "held", "excluded", "amended", "corrected")
_KINDS = {"deal": "deals", "bid": "orders", "offer": "orders", "indication": "indications"}


def _grouped(rows: QuerySet[Any], *fields: str, distinct: str = "pk") -> Iterator[tuple[Any, ...]]:
    return iter(rows.order_by().values_list(*fields).annotate(n=Count(distinct, distinct=True)))


def review_figures(methodology: Methodology, first: date, last: date) -> list[dict[str, Any]]:
    """Counts are of reports received. Shares are whole percentages, of prices or of reports."""
    span = {"methodology": methodology.code, "day__range": (first, last)}
    about = {f"submission__{name}": value for name, value in span.items()}
    prices, reports = Price.objects.filter(**span), Submission.objects.filter(**span)
    counts: Counter[tuple[str, str]] = Counter()
    for code, origin, count in _grouped(prices.filter(revision=1), "series", "origin"):
        counts[code, "prices"] += count
        counts[code, _SET_BY.get(origin, "by_other")] += count
    for code, kind, count in _grouped(reports, "market", "kind"):
        counts[code, _KINDS[kind]] += count
        counts[code, "reports"] += count
    for code, _, count in _grouped(reports, "market", "source"):
        counts[code, "sources"] += 1
        counts[code, "largest"] = max(counts[code, "largest"], count)
    excluded = Decision.objects.filter(**about, include=False, state=State.IN_FORCE)
    for name, rows in (
        ("deal_days", _grouped(reports.filter(kind="deal"), "market", distinct="day")),
        ("held", _grouped(Flag.objects.filter(**about), "submission__market", distinct="submission")),
        ("excluded", _grouped(excluded, "submission__market", distinct="submission")),
        ("amended", _grouped(reports.filter(~Q(revision=1)), "market")),
        ("corrected", _grouped(prices.filter(revision=2), "series")),
    ):
        counts.update({(code, name): count for code, count in rows})

    def share(code: str, part: str, whole: str) -> int | None:
        return round(Decimal(100 * counts[code, part]) / counts[code, whole]) if counts[code, whole] else None

    return [
        {"code": code, "name": series.name, "largest_source": share(market, "largest", "reports")}
        | {"deal_days": counts[market, "deal_days"]}
        | {name: counts[code if name in ("prices", "corrected") else market, name] for name in _COUNTS}
        | {name: share(code, name, "prices") for name in _SHARES}
        for code, series in methodology.series.items()
        if series.is_assessed and (market := series.data_from or code)
    ]


def concerns(figures: dict[str, Any]) -> list[str]:
    """What a reviewer should look at first in one series."""
    tests = (
        ("no deals", not figures["deals"]),
        ("few sources", figures["sources"] < 3),
        ("one source leads", (figures["largest_source"] or 0) > 50),
        ("often judged", (figures["by_judgment"] or 0) >= 25),
        ("often not assessed", (figures["not_assessed"] or 0) >= 25),
    )
    return [words for words, holds in tests if holds and figures["prices"]]
