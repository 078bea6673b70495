"""What stands behind the prices: deals, rationales, exclusions and gaps."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from assessments.common.statements import Article, Rationale
from reports.pdf import formats, prose, style, tables
from reports.pdf.layout import Block
from reports.pdf.prices import JUDGMENT
from reports.pdf.tables import Column, Row
from reports.pdf.values import Deal, Exclusion, NotAssessed

# From this many periods on, a series is named once above its rows.
_GROUPED = 3


def deals(found: Sequence[Deal]) -> list[Block]:
    columns = (
        Column("Market", share=1.5),
        Column("Delivery", share=1),
        Column("Volume", right=True),
        Column("Price", style.CELL_STRONG, right=True, least=48),
        Column("Unit", style.CELL_MUTED),
        Column("Basis", share=1),
        Column("Buyer", share=1),
        Column("Seller", share=1),
    )
    rows = [
        Row(
            (
                *(deal.market, deal.delivery, formats.quantity(deal.volume, deal.volume_unit)),
                *(formats.number(deal.price), deal.unit, deal.basis, deal.buyer, deal.seller),
            )
        )
        for deal in found
    ]
    return _part("Deals", columns, rows, "There are no deals to report today.")


def rationales(found: Sequence[Rationale]) -> list[Block]:
    columns = (
        Column("Price", style.DENSE, share=1.2),
        Column("Deals", style.DENSE, right=True),
        Column("Volume", style.DENSE, right=True),
        Column("Deal range", style.DENSE, right=True),
        Column("Bids", style.DENSE, right=True),
        Column("Offers", style.DENSE, right=True),
        Column("Ind.", style.DENSE, right=True),
        Column("What set the price", style.DENSE, share=2),
    )
    note = f"The data behind each assessed price. Ind.: indications. {JUDGMENT} An editor's judgment."
    rows = list(_rationale_rows(found))
    return _part("Rationale", columns, rows, "There are no rationales to report today.", note, padding=1.1)


def _rationale_rows(found: Sequence[Rationale]) -> Iterator[Row]:
    for name, group in groupby(found, lambda rationale: rationale.name):
        periods = list(group)
        grouped = len(periods) >= _GROUPED
        for one in periods:
            judgment = f"{JUDGMENT} {one.judgment}" if one.judgment else ""
            cells = (
                one.period if grouped else formats.joined(name, one.period, by=", "),
                _count(one.deals),
                formats.quantity(one.volume or None, one.volume_unit),
                formats.span(one.low, one.high),
                *map(_count, (one.bids, one.offers, one.indications)),
                formats.joined(one.summary, judgment, by="\n"),
            )
            yield Row(cells, group=name if grouped else "")


def _count(count: int) -> str:
    return f"{count:,}" if count else "–"


def exclusions(found: Sequence[Exclusion]) -> list[Block]:
    columns = (
        Column("Market", share=1.2),
        Column("Kind"),
        Column("Delivery"),
        Column("Volume", right=True),
        Column("Price", right=True, least=48),
        Column("Unit", style.CELL_MUTED),
        Column("Basis"),
        Column("Ground", share=2),
    )
    rows = [
        Row(
            (
                *(one.market, one.kind, one.delivery, formats.quantity(one.volume, one.volume_unit)),
                *(formats.number(one.price), one.unit, one.basis, one.ground),
            )
        )
        for one in found
    ]
    note = "Reported, but left out of the assessments."
    return _part("Exclusions", columns, rows, "No data was excluded from today's assessments.", note)


def not_assessed(found: Sequence[NotAssessed]) -> list[Block]:
    columns = (Column("Series", share=1), Column("Period", least=60), Column("Reason", share=2))
    rows = [Row((gap.name, gap.period, gap.reason)) for gap in found]
    return _part("Prices not assessed", columns, rows, "") if rows else []


def promise(stated: Article | None) -> list[Block]:
    if stated is None:
        return []
    lines = (block for words in stated.paragraphs for block in prose.paragraph(words))
    return [*prose.heading(stated.heading), *lines]


def _part(
    title: str,
    columns: Sequence[Column],
    rows: Sequence[Row],
    when_empty: str,
    note: str = "",
    padding: float = 1.4,
) -> list[Block]:
    """A headed table, without the columns that no row fills."""
    if not rows:
        return prose.heading(title) + prose.paragraph(when_empty)
    used = [index for index in range(len(columns)) if index == 0 or any(row.cells[index] for row in rows)]
    rows = [row._replace(cells=[row.cells[index] for index in used]) for row in rows]
    table = tables.table([columns[index] for index in used], rows, title=title, padding=padding)
    return prose.heading(title, note=note) + table
