"""Keeps a corrected curve free of arbitrage. No analyst can resolve a conflict on a published day."""

from dataclasses import replace

from assessments.core.facts import Facts, Judgment
from assessments.core.results import Assessment, Price

REASON = "After a correction it contradicted its months, so it takes their mean."


def is_levelled(price: Price) -> bool:
    return price.judgment is not None and price.judgment.reason == REASON


def unlevelled(read: Facts, published: Facts) -> Facts:
    """Each correction starts afresh, so that a strip goes back to its assessment once the two agree."""
    earlier = {row for row in published.judgments if row.reason == REASON}
    return replace(read, judgments=[row for row in read.judgments if row not in earlier]) if earlier else read


def levelled(read: Facts, assessment: Assessment) -> Facts | None:
    """The facts with each contradicted strip at the mean of its months. None if there is no conflict."""
    means = {
        (price.series, price.period): check.against
        for price in assessment.prices
        for check in price.checks
        if check.code == "conflict"
    }
    if not means:
        return None
    kept = [row for row in read.judgments if (row.series, row.period) not in means]
    added = [
        Judgment(series=series, period=period, metric="relative value", reason=REASON, low=mean, high=mean)
        for (series, period), mean in means.items()
    ]
    return replace(read, judgments=[*kept, *added])
