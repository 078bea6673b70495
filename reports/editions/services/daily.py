"""Chooses what a daily report says. Nothing here may say who reported what."""

from collections.abc import Callable, Container, Iterator, Mapping
from datetime import datetime, timedelta
from decimal import Decimal

from accounts.models import Agency
from accounts.rights import Scope
from assessments.board.services.promise import promise_for
from assessments.board.services.rationale import period_label, rationale
from assessments.common.site_address import page_address
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.results import Price
from assessments.core.units import symbol
from assessments.curves.services.origins import MARKS
from assessments.methodologies.stand_ins import made_with_stand_ins
from assessments.runs.services.days import Day
from assessments.runs.services.prices import History, changes_on, publishable_prices
from assessments.signoff.models import SignOff
from assessments.signoff.services.commentary import commentary_on
from assessments.signoff.services.signing import standing_sign_offs
from compliance.consultations.services.wording import open_in_report
from ledger.checkpoints import key_that_signed, verifier_key
from reports.editions.models import Edition
from reports.editions.services.curves import curve_rationales, forward_chart, grids
from reports.editions.services.evidence import deal_table, exclusions, not_assessed
from reports.notices.services import notices_in_report
from reports.pdf import values as pdf

DEMO_BANNER = "Demo: made-up companies and prices"
DRAFT_BANNER = "Draft: not published"
_CHART_SPAN = timedelta(days=90)

Changes = Mapping[tuple[str, Period], Decimal]
Shown = Callable[[Scope], bool]


def everything(scope: Scope) -> bool:
    return True


def daily_report(
    day: Day, signed: Mapping[str, SignOff], checkpoint: str, now: datetime, shown: Shown = everything
) -> pdf.DailyReport:
    """The report as of `now`, which is a draft if it has no checkpoint.

    `shown` cuts it down to some markets: those that a reader may see, or the region being signed off.
    """
    agency, methodology = Agency.objects.get(), day.methodology
    codes = {code for code in methodology.series if shown(day.scope(code))}
    regions = [region for region in day.closes if shown(Scope(methodology.code, region))]
    prices = [price for price in publishable_prices(methodology, day.assessment) if price.series in codes]
    changes, commentary = changes_on(day, prices=prices, known_at=now), commentary_on(day)
    fronts = (day.assessment.price(code) for code in methodology.report.headlines if code in codes)
    banners = ("" if checkpoint else DRAFT_BANNER, DEMO_BANNER if agency.is_demo else "")
    notices = notices_in_report(methodology.code, day.date)
    return pdf.DailyReport(
        agency=agency.name,
        title=methodology.report.title,
        day=day.date,
        methodology_code=methodology.code,
        methodology_name=methodology.name,
        methodology_version=methodology.version,
        published_at=now,
        checkpoint=checkpoint,
        verifier_key=key_that_signed(checkpoint) if checkpoint else verifier_key(),
        draft=not checkpoint,
        online_at=page_address(f"/reports/{methodology.code}/{day.date}/"),
        banner=" · ".join(filter(None, banners)),
        headlines=tuple(_row(day, price, changes) for price in fronts if price),
        sections=tuple(_sections(day, prices, changes)),
        charts=tuple(_charts(day, codes, now)),
        deals=tuple(deal_table(day, codes)),
        rationales=(*_rationales(day, prices), *curve_rationales(day, prices, codes)),
        exclusions=tuple(exclusions(day, codes)),
        not_assessed=tuple(not_assessed(day, prices)),
        promise=promise_for(methodology, prices),
        commentary=tuple(
            pdf.Article(heading=methodology.regions[region], paragraphs=tuple(row.text.split("\n\n")))
            for region in regions
            if (row := commentary.get(region)) and row.text
        ),
        notices=(*notices, *open_in_report(methodology.code, now, notices)),
        sign_offs=tuple(
            pdf.SignOff(region=methodology.regions[r], at=signed[r].signed_at) for r in regions if r in signed
        ),
    )


def draft_report(day: Day, now: datetime, shown: Shown = everything) -> pdf.DailyReport:
    """What would be published if the day went out as it stands."""
    return daily_report(day, standing_sign_offs(day), "", now, shown)


def issued_report(edition: Edition, shown: Shown = everything) -> pdf.DailyReport:
    """What an edition's PDF says."""
    day = Day(edition.run)
    return daily_report(day, standing_sign_offs(day), edition.checkpoint, edition.published_at, shown)


def _rationales(day: Day, prices: list[Price]) -> Iterator[pdf.Rationale]:
    for price in prices:
        series = day.series(price.series)
        if price.value is not None and not series.curve and (series.is_assessed or price.judgment):
            yield rationale(series, price)


def _row(day: Day, price: Price, changes: Changes) -> pdf.PriceRow:
    series = day.series(price.series)
    warning = " (stand-in figures)" if series.code in made_with_stand_ins(day.methodology) else ""
    return pdf.PriceRow(
        code=series.code,
        name=series.name + warning,
        unit=symbol(series.unit),
        period=period_label(series, price.period),
        low=price.low,
        high=price.high,
        value=price.value,
        change=changes.get((price.series, price.period)),
        judgment=price.judgment is not None,
        not_assessed=price.value is None,
        mark=MARKS.get(price.origin, "") if series.curve else "",
    )


def _tables(day: Day, prices: list[Price]) -> list[tuple[str, str, list[Price]]]:
    """Each table's section, region and prices."""
    sections, found = day.methodology.sections, dict[tuple[str, str], list[Price]]()
    for price in prices:
        series = day.series(price.series)
        # A methodology with a single section gets a table for each region.
        found.setdefault((series.section, series.region if len(sections) == 1 else ""), []).append(price)
    # A section lies in the region of its first series; regions come in the order of their first sections.
    tables = [
        (code, day.series(table[0].series).region, table)
        for code in sections
        for (section, _), table in found.items()
        if section == code
    ]
    order = [region for _, region, _ in tables]
    return sorted(tables, key=lambda table: order.index(table[1]))


def _sections(day: Day, prices: list[Price], changes: Changes) -> Iterator[pdf.Section]:
    methodology = day.methodology
    for code, region, table in _tables(day, prices):
        assessed = (series for price in table if (series := day.series(price.series)).is_assessed)
        clocks = dict.fromkeys(
            clock for series in assessed if not series.whole_day for clock in series.clocks
        )
        times = ", ".join(f"{c.time:%H:%M} {c.zone.rpartition('/')[2].replace('_', ' ')}" for c in clocks)
        rows = tuple(_row(day, price, changes) for price in table)
        yield pdf.Section(
            title=methodology.sections[code],
            region=methodology.regions[region],
            note=f"At {times} time" if times else "",
            rows=rows,
            grids=tuple(grids(day, table, rows)),
        )


def _charts(day: Day, shown: Container[str], now: datetime) -> Iterator[pdf.Chart]:
    charts = day.methodology.report.charts
    codes = [code for _, lines in charts for code in lines if not day.series(code).curve]
    history = History(day.run.methodology, codes, day.date - _CHART_SPAN, day.date, known_at=now)
    for title, lines in charts:
        plotted = [day.series(code) for code in lines if code in shown]
        if any(series.curve for series in plotted):
            yield forward_chart(day, title, [series.code for series in plotted])
        elif plotted:
            drawn = tuple(_line(day, series, history) for series in plotted)
            yield pdf.Chart(title=title, unit=symbol(plotted[0].unit), lines=drawn)


def _line(day: Day, series: Series, history: History) -> pdf.Line:
    points = {point.day: point.value for point in history.line(series)}
    # A draft's own day is not history yet.
    if (price := day.assessment.price(series.code)) and price.value is not None:
        points[day.date] = price.value
    return pdf.Line(name=series.name, points=tuple(points.items()))
