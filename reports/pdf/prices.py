"""The regional price tables."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import ceil

from reports.pdf import formats, prose, style, tables, text
from reports.pdf.curves import grid
from reports.pdf.layout import Block, beside, kept, stacked
from reports.pdf.marks import Text, ending_at
from reports.pdf.style import GUTTER, WIDTH, Style
from reports.pdf.tables import Cell, Column, Row
from reports.pdf.values import PriceRow, Section

JUDGMENT = "†"
NOT_ASSESSED = "n/a"
KEY = (
    f"Changes are on the previous publication · {JUDGMENT} set by judgment, see the rationale · "
    f"{NOT_ASSESSED} not assessed"
)

# A series with this many periods is a curve, and gets a panel of its own.
_CURVE_PERIODS = range(6, 41)
_PANEL_GUTTER = 9.0
_COLUMNS = (
    Column("Series", share=1),
    Column("Code", style.SMALL, share=1),
    Column("Period", least=44),
    Column("Unit", style.CELL_MUTED),
    Column("Low", right=True, least=38),
    Column("High", right=True, least=38),
    Column("Price", style.CELL_STRONG, right=True, least=42),
    Column("Change", right=True, least=40),
)
_PANEL_COLUMNS = (
    Column("Period", style.DENSE),
    Column("Low", style.DENSE, right=True),
    Column("High", style.DENSE, right=True),
    Column("Price", style.DENSE_STRONG, right=True),
    Column("+/-", style.DENSE, right=True),
)

Series = Sequence[PriceRow]


def regions(sections: Sequence[Section]) -> list[Block]:
    split = [([], []) if section.grids else _split(section) for section in sections]
    # The figures have one set of widths for the whole report, so that they line up from table to table.
    widths = tables.fit(_COLUMNS, [row for plain, _ in split for row in plain])
    blocks: list[Block] = []
    region = None
    for section, (plain, curves) in zip(sections, split, strict=True):
        if section.region != region:
            blocks += prose.heading(section.region or "Prices", note=KEY if region is None else "")
            region = section.region
        blocks += _title(section)
        for side_by_side in section.grids:
            blocks += grid(side_by_side, section.title)
        if plain:
            blocks += tables.table(
                _titled(plain), plain, widths=_for_names(plain, widths), title=section.title
            )
        if curves:
            bands = _blocks(curves)
            for band in bands if plain else bands[1:]:
                band.reminder = tables.continued(section.title)
            blocks += bands
        if not section.rows:
            blocks += prose.paragraph("No prices today.", style.NOTE, space=2)
    return blocks


def change_colour(change: Decimal | None) -> int:
    if not change:
        return style.MUTED
    return style.UP if change > 0 else style.DOWN


def _title(section: Section) -> list[Block]:
    blocks = prose.subheading(section.title)
    room = WIDTH - text.natural_width(section.title, style.SUBHEADING) - GUTTER
    if len(blocks) == 1 and text.natural_width(section.note, style.NOTE) < room:
        note = text.wrap(section.note, style.NOTE, room)
        if len(note) == 1:
            blocks[0].marks.append(ending_at(WIDTH, style.SUBHEADING.baseline, note[0], style.NOTE))
            return blocks
    return blocks + kept(prose.paragraph(section.note, style.NOTE, space=0))


def _titled(rows: Sequence[Row]) -> list[Column]:
    """A column that no row fills keeps its place, but not its title."""
    return [
        column if any(row.cells[index] for row in rows) else column._replace(title="")
        for index, column in enumerate(_COLUMNS)
    ]


def _for_names(rows: Sequence[Row], widths: Sequence[float]) -> list[float]:
    """Where a table's names or codes would wrap, they take the room that its other columns leave.

    A code stays whole, since it is there to be copied. Price and change keep their places.
    """
    needed = tables.natural_widths([column._replace(least=0) for column in _titled(rows)], rows)
    found = list(widths)
    for index in range(2, len(found) - 1):
        short = sum(needed[:2]) - sum(found[:2])
        taken = max(0, min(short, found[index] - needed[index]))
        found[0], found[index] = found[0] + taken, found[index] - taken
    room = sum(found[:2])
    code = max(min(needed[1], room / 2), min(found[1], room - needed[0]))
    return [room - code, code, *found[2:]]


def _split(section: Section) -> tuple[list[Row], list[Series]]:
    """The section's rows for the full-width table, and its curves."""
    by_code: dict[tuple[str, str], list[PriceRow]] = {}
    for row in section.rows:
        by_code.setdefault((row.code, row.name), []).append(row)
    plain: list[Row] = []
    curves: list[Series] = []
    for series in by_code.values():
        if len(series) in _CURVE_PERIODS and _across([series]) > 1:
            curves.append(series)
        else:
            plain += _plain_rows(series)
    return plain, curves


def _plain_rows(series: Series) -> Iterator[Row]:
    # A short series stays on one page and is named once; a long one may break, so each row names it.
    short = len(series) < _CURVE_PERIODS.start
    for index, row in enumerate(series):
        names = ("", "") if short and index else (row.name, row.code)
        cells = (*names, row.period, row.unit, *_figures(row, style.CELL))
        yield Row(cells, keep=short and index < len(series) - 1)


def _figures(row: PriceRow, font: Style) -> tuple[str | Cell, ...]:
    if row.not_assessed:
        return "", "", Cell(NOT_ASSESSED, font.coloured(style.MUTED)), ""
    # The mark goes in front, where it does not push the digits out of line.
    price = formats.joined(JUDGMENT if row.judgment else "", formats.number(row.value), by=" ")
    change = Cell(formats.signed(row.change), font.coloured(change_colour(row.change)))
    return formats.number(row.low), formats.number(row.high), price, change


def _block_table(series: Series) -> tuple[list[Column], list[Row]]:
    has_range = any(row.low is not None or row.high is not None for row in series)
    shown = range(5) if has_range else (0, 3, 4)
    cells = [(row.period, *_figures(row, style.DENSE)) for row in series]
    return [_PANEL_COLUMNS[i] for i in shown], [Row([row[i] for i in shown]) for row in cells]


def _block_width(across: int) -> float:
    return (WIDTH + _PANEL_GUTTER) / across - _PANEL_GUTTER


def _across(curves: Sequence[Series]) -> int:
    """How many panels fit side by side with no cell wrapped."""
    needed = max(sum(tables.natural_widths(*_block_table(series))) for series in curves)
    return next((across for across in (4, 3, 2) if needed <= _block_width(across)), 1)


def _blocks(curves: Sequence[Series]) -> list[Block]:
    most = _across(curves)
    # The fewest rows of panels, evenly filled: four curves make two and two, not three and one.
    across = max(2, ceil(len(curves) / ceil(len(curves) / most)))
    width = _block_width(across)
    blocks: list[Block] = []
    for start in range(0, len(curves), across):
        band = curves[start : start + across]
        names = [_block_name(series[0], width) for series in band]
        panels = []
        for series, name in zip(band, names, strict=True):
            name.space = max(other.height for other in names) - name.height
            columns, rows = _block_table(series)
            body = tables.table(columns, rows, widths=tables.fit(columns, rows, width), padding=1)
            panels.append(stacked([name, *body]))
        blocks.append(beside(panels, width + _PANEL_GUTTER, space=8 if blocks else 5))
    return blocks


def _block_name(row: PriceRow, width: float) -> Block:
    lines = [(line, style.CELL_STRONG) for line in text.shorten(row.name, style.CELL_STRONG, width, 3)]
    details = text.shorten(formats.joined(row.unit, row.code), style.SMALL, width, 2)
    lines += [(line, style.SMALL) for line in details]
    return stacked([Block(font.leading, [Text(0, font.baseline, line, font)]) for line, font in lines])
