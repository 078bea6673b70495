"""What can be put on a page. `x` runs right and `y` down, from the corner of whatever holds the mark."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from reports.pdf import text
from reports.pdf.style import Style


class Text(NamedTuple):
    """One printable line; `y` is its baseline."""

    x: float
    y: float
    line: str
    style: Style


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: int


class Stroke(NamedTuple):
    """A line through the points, or a dot if there is only one."""

    points: Sequence[tuple[float, float]]
    colour: int
    weight: float


class Anchor(NamedTuple):
    """An entry in the outline. Anchors are told apart by identity, since titles may repeat."""

    title: str
    level: int


class Reference(NamedTuple):
    """A line-high link to an anchor, with the anchor's page number at its right end."""

    anchor: Anchor
    width: float
    style: Style


class Group(NamedTuple):
    x: float
    y: float
    marks: Sequence["Mark"]


Mark = Text | Box | Stroke | Anchor | Reference | Group


def ending_at(x: float, y: float, line: str, style: Style) -> Text:
    return Text(x - text.width(line, style), y, line, style)


def rule(y: float, width: float, colour: int, weight: float = 0.4) -> Stroke:
    return Stroke(((0, y), (width, y)), colour, weight)


def flatten(marks: Iterable[Mark], x: float = 0, y: float = 0) -> Iterator[tuple[float, float, Mark]]:
    """Every mark that is not a group, in reading order, with the corner that it is measured from."""
    for mark in marks:
        if isinstance(mark, Group):
            yield from flatten(mark.marks, x + mark.x, y + mark.y)
        else:
            yield x, y, mark
