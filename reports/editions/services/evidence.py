"""What a report says stands behind its prices. Nothing here may say who reported what."""

from collections.abc import Container, Iterator

from assessments.board.services.rationale import period_label, pricing_basis
from assessments.core.facts import Submission
from assessments.core.methodology import Series
from assessments.core.results import Outcome, Price
from assessments.core.screening import HOLD_GROUNDS
from assessments.core.units import symbol
from assessments.runs.services.days import Day
from reports.pdf import values as pdf

# Only a draft can say this, since an open gap stops publication.
STILL_OPEN = "Still open: it has no price, and no reason yet."


def counted_deals(day: Day, markets: Container[str]) -> Iterator[tuple[Submission, Outcome]]:
    """The deals that counted, each once, in the methodology's order."""
    reported, order = {row.key: row for row in day.facts.submissions}, list(day.methodology.series)
    used = [o for o in day.assessment.outcomes if o.outcome == "used" and o.counts_as == "deal"]
    for outcome in sorted((o for o in used if o.market in markets), key=lambda o: order.index(o.market)):
        yield reported[outcome.key], outcome


def deal_row(series: Series, deal: Submission, outcome: Outcome) -> pdf.Deal:
    """What may be told of a deal: its counterparties only where the methodology shows them."""
    return pdf.Deal(
        market=series.name,
        delivery=deal.delivery.spoken if deal.delivery else "",
        volume=outcome.volume,
        volume_unit=symbol(series.volume_unit),
        price=outcome.outright,
        unit=symbol(series.unit),
        basis=pricing_basis(deal, series),
        buyer=deal.buyer if series.show_counterparties else "",
        seller=deal.seller if series.show_counterparties else "",
    )


def deal_table(day: Day, markets: Container[str]) -> Iterator[pdf.Deal]:
    for deal, outcome in counted_deals(day, markets):
        yield deal_row(day.series(outcome.market), deal, outcome)


def exclusions(day: Day, markets: Container[str]) -> Iterator[pdf.Exclusion]:
    """The ground is the test that the deal failed. The editor's own words may name a source, and stay out."""
    reported = {row.key: row for row in day.facts.submissions}
    for outcome in day.assessment.outcomes:
        if outcome.outcome == "excluded" and outcome.market in markets:
            deal, series = reported[outcome.key], day.series(outcome.market)
            yield pdf.Exclusion(
                market=series.name,
                kind=outcome.counts_as.capitalize(),
                delivery=deal.delivery.spoken if deal.delivery else "",
                price=outcome.outright,
                unit=symbol(series.unit),
                volume=outcome.volume,
                volume_unit=symbol(series.volume_unit),
                basis=pricing_basis(deal, series),
                ground="; ".join(HOLD_GROUNDS[reason] for reason in outcome.reasons)
                or "The editor's decision",
            )


def not_assessed(day: Day, prices: list[Price]) -> Iterator[pdf.NotAssessed]:
    """One line for all of a series' periods that share a reason."""
    periods: dict[tuple[str, str], list[str]] = {}
    for price in prices:
        if price.value is None:
            label = period_label(day.series(price.series), price.period)
            periods.setdefault((price.series, price.not_assessed or STILL_OPEN), []).append(label)
    for (code, reason), labels in periods.items():
        yield pdf.NotAssessed(name=day.series(code).name, period=", ".join(labels), reason=reason)
