"""How each method and each screening test works, in plain words."""

from assessments.core.methodology import Series
from assessments.core.rule_sets import RULE_SETS
from assessments.core.screening import GROUNDS, flags_of
from assessments.core.words import counted
from assessments.methodologies.rule_set_words import promise_words
from assessments.methodologies.wording import Line, amount, figure

NOT_APPLIED = "Not applied."

METHOD_NAMES = {
    "close": "Close",
    "strip": "Strip",
    "vwap": "Volume-weighted mean",
    "range": "Range",
    "curve": "Forward curve",
    "average": "Average",
    "formula": "Formula",
    "announced": "Announced",
    "reference": "Reference",
}

METHOD_WORDS = {
    "close": "The value at the timestamp. The latest deal sets it, unless a standing bid is above that deal "
    "or a standing offer below it. With no deal, the best bid and offer are the low and the high. Failing "
    "those, the lowest and highest indications are, each kept within any standing bid or offer. A crossed "
    "market, or no data, makes no price.",
    "strip": "Each day of the delivery window is assessed as a close, on the submissions that cover it. A "
    "day with no result takes the range of the nearest day that has one, moved along the series' slope and "
    "kept within any bid or offer for that day. The low and the high are the means over all the days.",
    "vwap": "The mean of the eligible deals' prices, each weighted by its volume. With no such deal, the "
    "close applies.",
    "range": "The day's lowest and highest eligible deals, with their midpoint as the value. With no deal, "
    "the close applies.",
    "curve": "A curve with no anchor equals its assessment wherever there is one, and takes the close of "
    "outside quotes in other months. An assessed quarter, then year, fixes the mean of its months; its open "
    "months take what is left, shaped by the proxy, else as they were before, else flat. Other months follow "
    "the proxy at the spread in the last known month or, with no forward data, at the mean spot spread. "
    "A curve with an anchor takes each period's midpoint of bid and offer, else its last deal. Failing "
    "those, if it passes the anchor test, its previous price moves by the anchor's change, or it starts at "
    "the anchor plus the mean spot spread. Otherwise its previous price moves in step with its spot.",
    "average": "The mean of another series' prices over the period so far, the day itself included. Days "
    "with no price are skipped and named.",
    "formula": "Worked out from its inputs' rounded values, so that a reader can redo it. A missing input, "
    "or a division by zero, makes the price missing.",
    "announced": "A price set by someone else, entered with its source for the period to which it applies.",
    "reference": "An outside figure, entered with its source. It holds until replaced, or too old.",
}

_UNCONFIRMED = {
    "names-or-second-source": "The deal neither names both sides nor has a second source.",
    "counterparty": "Neither the buyer nor the seller has reported the deal.",
}

FUNCTION_WORDS = {
    "min": ("min(a, b, ...)", "The lowest."),
    "max": ("max(a, b, ...)", "The highest."),
    "mean": ("mean(a, b, ...)", "The plain mean. Every one is needed."),
    "first": ("first(a, b, ...)", "The first that has a value."),
    "nth": ("nth(series, n)", "The series' nth period that day, 1 being the front."),
    "shift": (
        "shift(a, n)",
        "The value for the month n months after the one priced; before, if n is negative.",
    ),
    "month_end_mean": (
        "month_end_mean(series, n)",
        "The mean of the series on the last n publication days before the month priced. Every one is needed.",
    ),
}


def screening_lines(series: Series) -> tuple[Line, ...]:
    """One for each primary test that is its own to set, with its thresholds, and one for a single source."""
    if not series.is_assessed:
        return ()
    limits = series.screening
    distance = f"{figure(limits.outlier_percent)}%"
    if limits.outlier_amount is not None:
        distance = amount(limits.outlier_amount, series.unit)
    tests = {
        "affiliate": "Buyer and seller are one company, or in one group.",
        "duplicate": "One source reports the same buyer, seller, price and dates again.",
        "mismatch": "Buyer and seller each report the deal, at different prices or volumes.",
        "contingent": "The deal is a leg of another, or depends on one.",
        "challenged": "Another participant has questioned the deal.",
        "unusual": "Odd terms, an unlisted port, a size outside a guide size, or a counterparty that is new "
        f"to a market with {counted(limits.newcomer_days, 'day')} of deals.",
        "outlier": f"Among three deals or more, over {distance} from the mean of the others.",
        "outside-range": f"Over {figure(limits.outside_range_percent)}% below the day's lowest bid or above "
        "its highest offer, where it had both.",
        "volume": f"Over {figure(limits.volume_multiple)} times the median deal of the last "
        f"{counted(limits.volume_days, 'publication day')}; or of the day's other deals, if those days had "
        f"under {counted(limits.volume_min_deals, 'deal')}.",
    }
    if series.rules != RULE_SETS[1]:
        tests |= _set_2_tests(series, tests["volume"])
    single = (
        f"A group that supplies over {figure(limits.single_source_percent)}% of the data used is recorded as "
        "the single source. Its data stays in."
    )
    if not series.rules.idle_indications_share:
        single += " Indications count only in a price that they made."
    own = [flag for flag in flags_of(series.rules) if series.takes_submissions or flag == "influence"]
    if not series.confirmed_by:
        own = [flag for flag in own if flag != "unconfirmed"]
    found = [Line(GROUNDS[flag], NOT_APPLIED if flag in limits.off else tests[flag]) for flag in own]
    if series.takes_submissions and series.rules.drops_fleeting_orders:
        minutes = counted(limits.fleeting_minutes, "minute")
        found.append(
            Line("Fleeting orders", f"One withdrawn within {minutes} of being placed is ineligible.")
        )
    return (*found, Line("Single source", single))


def _set_2_tests(series: Series, volume: str) -> dict[str, str]:
    limits = series.screening
    return {
        "mismatch": "Two sources give the same buyer, seller and dates at different prices or volumes, and "
        "either they are the two sides, or the price is the same, or the reports are within "
        f"{counted(limits.mismatch_minutes, 'minute')}.",
        "unconfirmed": _UNCONFIRMED.get(series.confirmed_by, NOT_APPLIED),
        "outside-range": f"Over {figure(limits.outside_range_percent)}% below the day's lowest bid or above "
        "its highest offer. Where the day had only one side, the orders for the deal's own dates count.",
        "volume": f"{volume} Or under {figure(limits.small_volume_percent)}% of that median.",
        "influence": promise_words(series) if series.limits_influence else NOT_APPLIED,
    }
