"""How a price was made, in words that name no source."""

from assessments.common.statements import Rationale
from assessments.core.facts import Submission
from assessments.core.methodology import Series
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import ORIGINS, Price
from assessments.core.units import symbol


def period_label(series: Series, period: Period) -> str:
    return period.spoken if series.rolls else ""


def pricing_basis(deal: Submission, series: Series) -> str:
    """How a deal was priced, in a few words; empty for a fixed price in a series of fixed prices."""
    if not deal.basis:
        return f"To {series.differential_to}" if series.differential_to else ""
    floating = deal.basis if deal.percent in (None, 100) else f"{deal.percent}% {deal.basis}"
    if deal.premium:
        floating += f" {deal.premium:+f}"
    if deal.price is None or not deal.fixed_share:
        return floating
    return f"{text(deal.fixed_share)}% at {text(deal.price)}, rest {floating}"


def rationale(series: Series, price: Price) -> Rationale:
    data, judgment, words = price.data, price.judgment, ""
    summary = ORIGINS[price.origin]
    if price.days and not judgment:
        origins = list(dict.fromkeys(ORIGINS[day.origin].lower() for day in price.days))
        summary = f"Daily mean of: {'; '.join(origins)}"
    if judgment:
        words = f"By {judgment.metric}: {judgment.reason}"
        if price.computed is not None:
            words += f" The method alone gave {text(price.computed)}."
    return Rationale(
        name=series.name,
        period=period_label(series, price.period),
        summary=summary,
        deals=data.deals,
        volume=data.volume,
        volume_unit=symbol(series.volume_unit),
        low=data.low,
        high=data.high,
        bids=data.bids,
        offers=data.offers,
        indications=data.indications,
        judgment=words,
    )
