"""Tables whose cells wrap, whose rows may run over a page, and whose header repeats."""

from collections import Counter
from collections.abc import Sequence
from itertools import permutations
from math import ceil
from typing import NamedTuple

from reports.pdf import style, text
from reports.pdf.layout import Block, holds_on, kept, stacked
from reports.pdf.marks import Box, Text, rule
from reports.pdf.style import WIDTH, Style

PAD = 4.0
_INDENT = 8.0
_HEADER_LINES = 4
_KEY_WIDTH = 140.0
# A column of words gives up no room below this.
_NARROWEST = 70.0


class Column(NamedTuple):
    """`share` is the column's claim on spare room; one with none is as wide as its content."""

    title: str
    font: Style = style.CELL
    right: bool = False
    share: float = 0
    least: float = 0


class Cell(NamedTuple):
    """A cell in another style than its column's."""

    words: str
    font: Style


class Row(NamedTuple):
    """Consecutive rows of one `group` are indented under its name."""

    cells: Sequence[str | Cell]
    group: str = ""
    keep: bool = False


def _cell(cell: str | Cell, column: Column) -> tuple[str, Style]:
    return (cell, column.font) if isinstance(cell, str) else cell


def natural_widths(columns: Sequence[Column], rows: Sequence[Row]) -> list[float]:
    widths = []
    for index, column in enumerate(columns):
        cells = {_cell(row.cells[index], column) for row in rows} | {(column.title, style.COLUMN_HEAD)}
        indent = _INDENT if index == 0 and any(row.group for row in rows) else 0
        widths.append(max(column.least, indent + 2 * PAD + max(text.natural_width(*cell) for cell in cells)))
    return widths


def fit(columns: Sequence[Column], rows: Sequence[Row], total: float = WIDTH) -> list[float]:
    """Widths that add up to `total`. When room is short the widest give way, so figures stay whole."""
    widths = natural_widths(columns, rows)
    spare = total - sum(widths)
    if spare >= 0:
        shares = [column.share for column in columns]
        if not any(shares):
            shares = [1] * len(columns)
        return [width + spare * share / sum(shares) for width, share in zip(widths, shares, strict=True)]
    claims = [column.share or 1 for column in columns]
    unserved = sum(claims)
    for index in sorted(range(len(columns)), key=lambda index: widths[index] / claims[index]):
        widths[index] = min(widths[index], total * claims[index] / unserved)
        total -= widths[index]
        unserved -= claims[index]
    return _rebalanced(columns, rows, widths)


def _rebalanced(columns: Sequence[Column], rows: Sequence[Row], widths: list[float]) -> list[float]:
    """Move room between the columns of words to where it saves most lines.

    One long cell would otherwise keep its column wide while every row of the next one wraps.
    """
    needs = {
        index: Counter(
            text.natural_width(*_cell(row.cells[index], column))
            + 2 * PAD
            + (_INDENT if row.group and not index else 0)
            for row in rows
        )
        for index, column in enumerate(columns)
        if column.share
    }

    def lines(index: int, width: float) -> int:
        return sum(count * ceil(need / width - 1e-6) for need, count in needs[index].items())

    for giver, taker in permutations(needs, 2):
        moves = range(0, max(1, int(widths[giver] - _NARROWEST)), 2)
        move = min(moves, key=lambda by: lines(giver, widths[giver] - by) + lines(taker, widths[taker] + by))
        widths[giver] -= move
        widths[taker] += move
    return widths


def row_blocks(
    columns: Sequence[Column], widths: Sequence[float], row: Row, padding: float, ground: int | None = None
) -> list[Block]:
    """One block to a line, so that a page can break inside a tall row."""
    cells = []
    edge = 0.0
    for column, width, cell in zip(columns, widths, row.cells, strict=True):
        words, font = _cell(cell, column)
        left = edge + PAD + (_INDENT if row.group and not edge else 0)
        edge += width
        if words:
            cells.append((text.wrap(words, font, edge - PAD - left), font, left, edge - PAD, column.right))
    pitch = columns[0].font
    count = max((len(lines) for lines, *_ in cells), default=1)
    blocks = [Block(pitch.leading, keep=holds_on(index, count)) for index in range(count)]
    blocks[0].height += padding
    blocks[-1].height += padding
    blocks[-1].keep = row.keep
    if count > 1 and all(block.keep for block in blocks[:-1]):
        # A row that is never split is written cell by cell, which keeps each cell whole when it is copied.
        blocks = [Block(count * pitch.leading + 2 * padding, keep=row.keep)]
    if ground is not None:
        for block in blocks:
            block.marks.append(Box(0, 0, edge, block.height, ground))
    for lines, font, left, right, align_right in cells:
        for index, line in enumerate(lines):
            x = right - text.width(line, font) if align_right else left
            if len(blocks) == 1:
                blocks[0].marks.append(Text(x, padding + index * pitch.leading + pitch.baseline, line, font))
            else:
                blocks[index].marks.append(Text(x, (0 if index else padding) + pitch.baseline, line, font))
    blocks[-1].marks.append(rule(blocks[-1].height, edge, style.HAIRLINE))
    return blocks


def table(
    columns: Sequence[Column],
    rows: Sequence[Row],
    *,
    widths: Sequence[float] = (),
    title: str = "",
    padding: float = 1.4,
) -> list[Block]:
    """`title` is printed only above the part that runs on to another page."""
    widths = widths or fit(columns, rows)
    total = sum(widths)
    heads = [column._replace(font=style.COLUMN_HEAD) for column in columns]
    blocks: list[Block] = []
    again = [continued(title)] if title else []
    if any(column.title for column in columns):
        blocks = kept(row_blocks(heads, widths, Row([head.title for head in heads]), 2, style.TINT))
        blocks[0].space = 3
        again += blocks[:_HEADER_LINES]
    reminder = header = stacked(again)
    group = ""
    for index, row in enumerate(rows):
        if row.group != group:
            group, reminder = row.group, header
            if group:
                label = Column("", columns[0].font._replace(face=style.CELL_STRONG.face))
                labels = row_blocks([label], [total], Row([group], keep=True), padding)
                labels[0].reminder = header
                blocks += labels
                reminder = stacked([header, continued(group, label.font, PAD)])
        # Neither the first row nor the last is left on a page by itself.
        if holds_on(index, len(rows)):
            row = row._replace(keep=True)
        for block in row_blocks(columns, widths, row, padding):
            block.reminder = reminder
            blocks.append(block)
    return blocks


def continued(title: str, font: Style = style.SUBHEADING, x: float = 0) -> Block:
    line = text.shorten(title, font, WIDTH - 80)[0]
    return Block(font.leading + 3, [Text(x, font.baseline + 1.5, f"{line} (continued)", font)])


def key_values(items: Sequence[tuple[str, str]], title: str = "", *, together: bool = False) -> list[Block]:
    columns = (Column("", style.CELL_MUTED), Column(""))
    rows = [Row(item, keep=together and number < len(items)) for number, item in enumerate(items, 1)]
    blocks = table(columns, rows, widths=(_KEY_WIDTH, WIDTH - _KEY_WIDTH), title=title)
    if blocks:
        blocks[0].space = 2
    return blocks
