"""A document is a list of strips, such as a line of text or a row of charts, that pages break between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reports.pdf.marks import Group, Mark
from reports.pdf.style import BOTTOM, FIRST_TOP, TOP

# A paragraph or a table row of up to this many lines is never split.
_UNSPLIT_LINES = 5
# Where what should stay together is taller than a page, at least this much of it starts on one.
_LEAST_START = 120.0


@dataclass(slots=True)
class Strip:
    height: float
    marks: list[Mark] = field(default_factory=list)
    # Space above, dropped at the top of a page.
    space: float = 0
    # Stay on the same page as the next strip.
    keep: bool = False
    # Start a new page unless this much is left.
    needs: float = 0
    # Printed above this strip if it opens a page: its table's header.
    reminder: "Strip | None" = None


def holds_on(index: int, count: int) -> bool:
    """Whether line `index` of `count` stays with the next, so that no line is left alone on a page."""
    return index < count - 1 and (count <= _UNSPLIT_LINES or index in (0, count - 2))


def height(strips: Sequence[Strip]) -> float:
    return sum(strip.space + strip.height for strip in strips)


def kept(strips: Sequence[Strip]) -> list[Strip]:
    """The strips, held together and to whatever follows them."""
    return [replace(strip, keep=True) for strip in strips]


def stacked(strips: Sequence[Strip]) -> Strip:
    """The strips as one, which cannot be split."""
    whole = Strip(0)
    for strip in strips:
        whole.marks.append(Group(0, whole.height + strip.space, strip.marks))
        whole.height += strip.space + strip.height
    return whole


def beside(columns: Sequence[Strip], pitch: float, space: float = 0) -> Strip:
    """The strips side by side, each `pitch` to the right of the one before."""
    marks: list[Mark] = [Group(index * pitch, 0, column.marks) for index, column in enumerate(columns)]
    return Strip(max(column.height for column in columns), marks, space)


def paginate(strips: Sequence[Strip]) -> list[list[Mark]]:
    pages: list[list[Mark]] = [[]]
    y = FIRST_TOP
    for run in _runs(strips):
        together = height(run)
        if together > BOTTOM - TOP:
            together = _LEAST_START
        for index, strip in enumerate(run):
            needed = max(strip.space + strip.height, strip.needs, 0 if index else together)
            if pages[-1] and y + needed > BOTTOM:
                pages.append([])
                y = TOP
                if strip.reminder:
                    pages[-1].append(Group(0, y, strip.reminder.marks))
                    y += strip.reminder.height
            if pages[-1]:
                y += strip.space
            pages[-1].append(Group(0, y, strip.marks))
            y += strip.height
    return pages


def _runs(strips: Sequence[Strip]) -> Iterator[Sequence[Strip]]:
    start = 0
    for end, strip in enumerate(strips, 1):
        if not strip.keep or end == len(strips):
            yield strips[start:end]
            start = end
