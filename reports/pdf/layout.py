"""A document is a list of blocks, such as a line of text or a row of charts, that pages break between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reports.pdf.marks import Group, Mark
from reports.pdf.style import BOTTOM, FIRST_TOP, TOP

# A paragraph or a table row of up to this many lines is never split.
_UNSPLIT_LINES = 5
# Where what should stay together is taller than a page, at least this much of it starts on one.
_LEAST_START = 120.0


@dataclass(slots=True)
class Block:
    height: float
    marks: list[Mark] = field(default_factory=list)
    # Space above, dropped at the top of a page.
    space: float = 0
    # Stay on the same page as the next block.
    keep: bool = False
    # Start a new page unless this much is left.
    needs: float = 0
    # Printed above this block if it opens a page: its table's header.
    reminder: "Block | None" = None


def holds_on(index: int, count: int) -> bool:
    """Whether line `index` of `count` stays with the next, so that no line is left alone on a page."""
    return index < count - 1 and (count <= _UNSPLIT_LINES or index in (0, count - 2))


def height(blocks: Sequence[Block]) -> float:
    return sum(block.space + block.height for block in blocks)


def kept(blocks: Sequence[Block]) -> list[Block]:
    """The blocks, held together and to whatever follows them."""
    return [replace(block, keep=True) for block in blocks]


def stacked(blocks: Sequence[Block]) -> Block:
    """The blocks as one, which cannot be split."""
    whole = Block(0)
    for block in blocks:
        whole.marks.append(Group(0, whole.height + block.space, block.marks))
        whole.height += block.space + block.height
    return whole


def beside(columns: Sequence[Block], pitch: float, space: float = 0) -> Block:
    """The blocks side by side, each `pitch` to the right of the one before."""
    marks: list[Mark] = [Group(index * pitch, 0, column.marks) for index, column in enumerate(columns)]
    return Block(max(column.height for column in columns), marks, space)


def paginate(blocks: Sequence[Block]) -> list[list[Mark]]:
    pages: list[list[Mark]] = [[]]
    y = FIRST_TOP
    for run in _runs(blocks):
        together = height(run)
        if together > BOTTOM - TOP:
            together = _LEAST_START
        for index, block in enumerate(run):
            needed = max(block.space + block.height, block.needs, 0 if index else together)
            if pages[-1] and y + needed > BOTTOM:
                pages.append([])
                y = TOP
                if block.reminder:
                    pages[-1].append(Group(0, y, block.reminder.marks))
                    y += block.reminder.height
            if pages[-1]:
                y += block.space
            pages[-1].append(Group(0, y, block.marks))
            y += block.height
    return pages


def _runs(blocks: Sequence[Block]) -> Iterator[Sequence[Block]]:
    start = 0
    for end, block in enumerate(blocks, 1):
        if not block.keep or end == len(blocks):
            yield blocks[start:end]
            start = end
