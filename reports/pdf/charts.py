"""Line charts, drawn as vectors."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from assessments.common import scales
from assessments.core.words import day_and_month, month_and_year
from reports.pdf import formats, style, text
from reports.pdf.layout import Block
from reports.pdf.marks import Group, Mark, Stroke, Text, ending_at, rule
from reports.pdf.values import Chart, Line

_AXIS = style.SMALL
_KEY = style.DENSE._replace(leading=9.4)
_KEY_GAP = 10.0
_SWATCH = 13.0


def chart(values: Chart, width: float, height: float, key_rows: int = 0) -> Block:
    """`key_rows` reserves room for a longer key, to line the plot up with its neighbour's."""
    unit = text.shorten(values.unit, style.NOTE, width / 4)[0]
    title = text.shorten(values.title, style.SUBHEADING, width - text.width(unit, style.NOTE) - 8)[0]
    baseline = style.SUBHEADING.baseline
    top = style.SUBHEADING.leading + 7
    key_top = height - _KEY.leading * max(key_rows, rows_in_key(values, width))
    marks: list[Mark] = [
        Text(0, baseline, title, style.SUBHEADING),
        ending_at(width, baseline, unit, style.NOTE),
        Group(0, top, _plot(values.lines, width, key_top - top - _AXIS.leading - 6, values.by_month)),
        Group(0, key_top, _key(values.lines, width)),
    ]
    return Block(height, marks)


def rows_in_key(values: Chart, width: float) -> int:
    return max((row + 1 for _, row, _ in _key_places(values.lines, width)), default=0)


def _key_places(lines: Sequence[Line], width: float) -> Iterator[tuple[float, int, str]]:
    """Each name's left edge and row. Names run on like words, so only one wider than the chart is cut."""
    left, row = 0.0, 0
    for line in lines:
        name = text.shorten(line.name, _KEY, width - _SWATCH)[0]
        needed = _SWATCH + text.width(name, _KEY)
        if left and left + needed > width:
            left, row = 0.0, row + 1
        yield left, row, name
        left += needed + _KEY_GAP


def _colour(index: int) -> int:
    return style.LINE_COLOURS[index % len(style.LINE_COLOURS)]


def _key(lines: Sequence[Line], width: float) -> list[Mark]:
    marks: list[Mark] = []
    for index, (left, row, name) in enumerate(_key_places(lines, width)):
        swatch = rule(_KEY.leading / 2, _SWATCH - 4, _colour(index), 1.6)
        label = Text(_SWATCH, _KEY.baseline, name, _KEY)
        marks.append(Group(left, row * _KEY.leading, [swatch, label]))
    return marks


def _plot(lines: Sequence[Line], width: float, height: float, by_month: bool) -> list[Mark]:
    days = sorted({day for line in lines for day, _ in line.points})
    if not days:
        message = "No prices to chart yet"
        middle = Text((width - text.width(message, style.NOTE)) / 2, height / 2 + 2, message, style.NOTE)
        return [rule(0, width, style.HAIRLINE), middle, rule(height, width, style.RULE)]
    prices = [price for line in lines for _, price in line.points]
    ticks = scales.value_ticks(min(prices), max(prices))
    left = max(text.width(formats.number(tick), _AXIS) for tick in ticks) + 4
    span = (days[-1] - days[0]).days

    def x(day: date) -> float:
        return left + 4 + (width - left - 8) * ((day - days[0]).days / span if span else 0.5)

    def y(price: Decimal) -> float:
        return height * float((ticks[-1] - price) / (ticks[-1] - ticks[0]))

    marks: list[Mark] = []
    for tick in ticks:
        colour = style.MUTED if tick == 0 else style.RULE if tick == ticks[0] else style.HAIRLINE
        marks.append(Stroke(((left, y(tick)), (width, y(tick))), colour, 0.4))
        marks.append(ending_at(left - 4, y(tick) + 2.2, formats.number(tick), _AXIS))
    for day in scales.date_ticks(days):
        label = day_and_month(day) + (f" {day:%y}" if span > 300 else "")
        label = month_and_year(day) if by_month else label
        wide = text.width(label, _AXIS)
        marks.append(Stroke(((x(day), height), (x(day), height + 2.5)), style.RULE, 0.4))
        marks.append(Text(min(x(day) - wide / 2, width - wide), height + 10, label, _AXIS))
    for index, line in enumerate(lines):
        stretches = scales.stretches(sorted(line.points))
        for stretch in stretches:
            points = [(x(day), y(price)) for day, price in stretch]
            marks.append(Stroke(points, _colour(index), 1.2))
            if stretch is stretches[-1] and len(points) > 1:
                marks.append(Stroke(points[-1:], _colour(index), 1.2))
    return marks
