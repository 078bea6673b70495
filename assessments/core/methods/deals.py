"""Methods that take all of the day's deals. With none, they fall back on the close."""

from collections.abc import Sequence

from assessments.core.entries import Entry
from assessments.core.methodology import Series
from assessments.core.methods.close import close
from assessments.core.methods.working import Working, levels, total_volume, weighted_mean
from assessments.core.numbers import text
from assessments.core.results import Step


def vwap(entries: Sequence[Entry], series: Series) -> Working:
    deals = [entry for entry in entries if entry.kind == "deal" and entry.volume]
    if not deals:
        return close(entries, series)
    level, volume = weighted_mean(deals), total_volume(deals)
    count = "one deal" if len(deals) == 1 else f"{len(deals)} deals"
    words = f"The volume-weighted mean of {count}, {text(volume)} {series.volume_unit}, is {text(level)}."
    step = Step("vwap", words, levels(deals))
    return Working([step], level, level, "vwap", round=series.vwap.round, means=[deals])


def deal_range(entries: Sequence[Entry], series: Series) -> Working:
    deals = [entry for entry in entries if entry.kind == "deal"]
    if not deals:
        return close(entries, series)
    low, high = min(deals, key=lambda deal: deal.level), max(deals, key=lambda deal: deal.level)
    words = f"The day's lowest and highest deals are {text(low.level)} and {text(high.level)}."
    return Working(
        [Step("range", words, levels([low, high]))], low.level, high.level, "range", taken=[low, high]
    )
