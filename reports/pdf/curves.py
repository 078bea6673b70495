"""Forward curves side by side, a period to a line."""

from collections.abc import Sequence
from math import ceil

from reports.pdf import formats, prose, style, tables, text
from reports.pdf.layout import Block, beside, kept, stacked
from reports.pdf.marks import Box, Mark, Text, ending_at, rule
from reports.pdf.style import GUTTER, WIDTH
from reports.pdf.values import Grid, PriceRow

_PERIOD = 42.0
_NARROWEST = 51.0
_MARK = 9.0
_LINE = 9.6
_NAME_LINES = 4
_FIGURE = style.DENSE
_HEAD = style.DENSE_STRONG._replace(leading=8.4)
_NOTE = style.DENSE.coloured(style.MUTED)


def grid(values: Grid, title: str) -> list[Block]:
    """The figures never wrap, so this skips a table's measuring, which is slow for a thousand of them."""
    count = len(values.columns)
    # A narrow grid is cut into panels that stand side by side.
    panels = max(1, int((WIDTH + GUTTER) // (_PERIOD + count * _NARROWEST + GUTTER)))
    step, depth = (WIDTH + GUTTER) / panels, ceil(len(values.lines) / panels)
    pitch = (step - GUTTER - _PERIOD) / count
    head = beside([_head(values, pitch)] * ceil(len(values.lines) / depth), step, space=5)
    blocks, reminder = kept([head]), stacked([tables.continued(title), head])
    for row in range(depth):
        block = beside([_line(*line, pitch) for line in values.lines[row::depth]], step)
        # Panels are read downwards, so they stay on one page.
        block.keep, block.reminder = row < 3 or panels > 1, reminder
        blocks.append(block)
    blocks[-1].keep = bool(values.key)
    key = formats.joined(*(f"{mark} {words}" for mark, words in values.key))
    return blocks + (prose.paragraph(key, style.NOTE, space=2) if key else [])


def _line(period: str, cells: Sequence[PriceRow | None], pitch: float) -> Block:
    baseline = _FIGURE.baseline + 0.5
    figures: list[Mark] = [Text(tables.PAD, baseline, period, _FIGURE)]
    # Drawn after the figures, so that the colour changes once a line and not once a point.
    notes: list[Mark] = []
    for place, row in enumerate(cells, 1):
        right = _PERIOD + place * pitch - _MARK
        if row and row.not_assessed:
            notes.append(ending_at(right, baseline, "n/a", _NOTE))
        elif row:
            figure = formats.number(row.value)
            font = _FIGURE if len(figure) < 10 else text.fitted(figure, _FIGURE, pitch - _MARK)
            figures.append(ending_at(right, baseline, figure, font))
            notes.append(Text(right + 2, baseline, row.mark, _NOTE))
    return Block(_LINE, [*figures, *notes, rule(_LINE, _PERIOD + len(cells) * pitch, style.HAIRLINE)])


def _head(values: Grid, pitch: float) -> Block:
    names = [text.shorten(name, _HEAD, pitch - _MARK - 1, _NAME_LINES) for name, _ in values.columns]
    lines = max(map(len, names))
    tall = (lines + 1) * _HEAD.leading + 4
    marks: list[Mark] = [Box(0, 0, _PERIOD + len(names) * pitch, tall, style.TINT)]
    for place, (name, (_, unit)) in enumerate(zip(names, values.columns, strict=True), 1):
        right = _PERIOD + place * pitch - _MARK
        for row, words in enumerate((*name, unit), lines - len(name)):
            font = _NOTE if row == lines else _HEAD
            marks.append(ending_at(right, 2 + row * _HEAD.leading + _HEAD.baseline, words, font))
    return Block(tall, marks)
