"""Chooses what a daily report says. Nothing here may say who reported what."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from decimal import Decimal

from accounts.models import Agency
from assessments.core.facts import Submission
from assessments.core.methodology import Series
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import ORIGINS, Price
from assessments.core.screening import GROUNDS
from assessments.core.units import symbol
from assessments.services.prices import History, changes_on, publishable_prices
from assessments.services.runs import Day
from compliance.models import SignOff
from ledger.checkpoints import verifier_key
from reports.pdf import values as pdf

DEMO_BANNER = "Demo: made-up companies and prices"
_CHART_SPAN = timedelta(days=90)

Changes = Mapping[tuple[str, Period], Decimal]


def daily_report(day: Day, signed: Mapping[str, SignOff], checkpoint: str, now: datetime) -> pdf.DailyReport:
    agency, methodology = Agency.objects.get(), day.methodology
    prices, changes = publishable_prices(methodology, day.assessment), changes_on(day)
    fronts = (day.assessment.price(code) for code in methodology.report.headlines)
    return pdf.DailyReport(
        agency=agency.name,
        title=methodology.report.title,
        day=day.date,
        methodology_code=methodology.code,
        methodology_name=methodology.name,
        methodology_version=methodology.version,
        published_at=now,
        checkpoint=checkpoint,
        verifier_key=verifier_key(),
        banner=DEMO_BANNER if agency.is_demo else "",
        headlines=tuple(_row(day, price, changes) for price in fronts if price),
        sections=tuple(_sections(day, prices, changes)),
        charts=tuple(_charts(day)),
        deals=tuple(deal_table(day)),
        rationales=tuple(
            _rationale(day.series(price.series), price)
            for price in prices
            if price.value is not None and (day.series(price.series).is_assessed or price.judgment)
        ),
        exclusions=tuple(_exclusions(day)),
        not_assessed=tuple(_not_assessed(day, prices)),
        commentary=tuple(
            pdf.Article(heading=methodology.regions[region], paragraphs=tuple(row.text.split("\n\n")))
            for region in day.closes
            if (row := signed[region].commentary) and row.text
        ),
        sign_offs=tuple(
            pdf.SignOff(region=methodology.regions[r], at=signed[r].signed_at) for r in day.closes
        ),
    )


def period_label(series: Series, period: Period) -> str:
    return period.spoken if series.rolls else ""


def _row(day: Day, price: Price, changes: Changes) -> pdf.PriceRow:
    series = day.series(price.series)
    return pdf.PriceRow(
        code=series.code,
        name=series.name,
        unit=symbol(series.unit),
        period=period_label(series, price.period),
        low=price.low,
        high=price.high,
        value=price.value,
        change=changes.get((price.series, price.period)),
        judgment=price.judgment is not None,
        not_assessed=price.value is None,
    )


def _sections(day: Day, prices: list[Price], changes: Changes) -> Iterator[pdf.Section]:
    methodology, tables = day.methodology, dict[str, list[Price]]()
    for price in prices:
        tables.setdefault(day.series(price.series).section, []).append(price)
    # A section lies in the region of its first series; regions come in the order of their first sections.
    regions = {
        code: day.series(tables[code][0].series).region for code in methodology.sections if code in tables
    }
    order = list(dict.fromkeys(regions.values()))
    for code in sorted(regions, key=lambda code: order.index(regions[code])):
        assessed = (series for price in tables[code] if (series := day.series(price.series)).is_assessed)
        clocks = dict.fromkeys(
            clock for series in assessed if not series.whole_day for clock in series.clocks
        )
        times = ", ".join(f"{c.time:%H:%M} {c.zone.rpartition('/')[2].replace('_', ' ')}" for c in clocks)
        yield pdf.Section(
            title=methodology.sections[code],
            region=methodology.regions[regions[code]],
            note=f"At {times} time" if times else "",
            rows=tuple(_row(day, price, changes) for price in tables[code]),
        )


def _charts(day: Day) -> Iterator[pdf.Chart]:
    charts = day.methodology.report.charts
    codes = [code for _, lines in charts for code in lines]
    history = History(day.run.methodology, codes, day.date - _CHART_SPAN, day.date)
    for title, lines in charts:
        plotted = [day.series(code) for code in lines]
        yield pdf.Chart(
            title=title,
            unit=symbol(plotted[0].unit),
            lines=tuple(
                pdf.Line(name=series.name, points=tuple((p.day, p.value) for p in history.line(series)))
                for series in plotted
            ),
        )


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


def deal_table(day: Day) -> Iterator[pdf.Deal]:
    """The deals that counted, each once, with counterparties only where the methodology shows them."""
    reported, order = {row.key: row for row in day.facts.submissions}, list(day.methodology.series)
    used = [o for o in day.assessment.outcomes if o.outcome == "used" and o.counts_as == "deal"]
    for outcome in sorted(used, key=lambda outcome: order.index(outcome.market)):
        deal, series = reported[outcome.key], day.series(outcome.market)
        yield pdf.Deal(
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


def _rationale(series: Series, price: Price) -> pdf.Rationale:
    data, judgment, words = price.data, price.judgment, ""
    summary = ORIGINS[price.origin]
    if price.days and not judgment:
        origins = list(dict.fromkeys(ORIGINS[day.origin].lower() for day in price.days))
        summary = f"Daily mean of: {'; '.join(origins)}"
    if judgment:
        words = f"By {judgment.metric}: {judgment.reason}"
        if price.computed is not None:
            words += f" The method alone gave {text(price.computed)}."
    return pdf.Rationale(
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


def _exclusions(day: Day) -> Iterator[pdf.Exclusion]:
    """The ground is the test that the deal failed. The editor's own words may name a source, and stay out."""
    reported = {row.key: row for row in day.facts.submissions}
    for outcome in day.assessment.outcomes:
        if outcome.outcome == "excluded":
            deal, series = reported[outcome.key], day.series(outcome.market)
            yield pdf.Exclusion(
                market=series.name,
                delivery=deal.delivery.spoken if deal.delivery else "",
                price=outcome.outright,
                unit=symbol(series.unit),
                volume=outcome.volume,
                volume_unit=symbol(series.volume_unit),
                basis=pricing_basis(deal, series),
                ground="; ".join(GROUNDS[reason] for reason in outcome.reasons) or "The editor's decision",
            )


def _not_assessed(day: Day, prices: list[Price]) -> Iterator[pdf.NotAssessed]:
    """One line for all of a series' periods that share a reason."""
    periods: dict[tuple[str, str], list[str]] = {}
    for price in prices:
        if price.value is None:
            label = period_label(day.series(price.series), price.period)
            periods.setdefault((price.series, price.not_assessed), []).append(label)
    for (code, reason), labels in periods.items():
        yield pdf.NotAssessed(name=day.series(code).name, period=", ".join(labels), reason=reason)
