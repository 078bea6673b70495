"""Headers that take more than one row, or one cell over several columns."""

import re
from collections.abc import Sequence

from assessments.intake.columns import Headings
from assessments.intake.headers import header_key, is_qualifier
from assessments.intake.looks import column, is_date, is_price
from assessments.intake.sheets import Row, Sheet

# Headers that say which figure a column holds, and leave it to the row above to say of what.
_FIGURES = re.compile(
    "low?|high|hi|min(?:imum)?|max(?:imum)?|mid(?:point)?|mean|avg|(?:weighted)?average|bid|offer|ask"
    "|open|close|last|settle|change|volume"
)


def one_row(sheet: Sheet, place: int) -> Headings:
    """The headings of the row at this place in the sheet's head."""
    cells = _unmerged(sheet, sheet.head[place], [cells for _, cells in sheet.head[place + 1 :]])
    return [(cell,) if cell else () for cell in cells]


def two_rows(sheet: Sheet, place: int) -> Headings | None:
    """The headings of this row and the next, if the next one divides its columns."""
    if place + 1 >= len(sheet.head):
        return None
    top, bottom = _padded(sheet.head[place][1], sheet.head[place + 1][1])
    if sum(map(bool, bottom)) < 2 or not _is_words(bottom):
        return None
    divided = [
        at for at in range(1, len(top)) if bottom[at] and bottom[at - 1] and top[at] in ("", top[at - 1])
    ]
    if not divided or not any(top):
        return None
    for at in divided:
        top[at] = top[at - 1]
    return [tuple(dict.fromkeys(filter(None, pair))) for pair in zip(top, bottom, strict=True)]


def with_row_above(sheet: Sheet, place: int, headings: Headings) -> Headings:
    """A column with nothing in the header's row may have its header in the row above."""
    if not place or all(headings) or sheet.head[place - 1][0] + 1 != sheet.head[place][0]:
        return headings
    above, sample = sheet.head[place - 1][1], [cells for _, cells in sheet.head[place + 1 :]]
    if sum(map(bool, above)) < 2 or not _is_words(above):
        return headings
    return [
        headers or (tuple(filter(None, above[at : at + 1])) if column(sample, at) else ())
        for at, headers in enumerate(headings)
    ]


def with_units_below(sheet: Sheet, place: int, headings: Headings) -> tuple[int, Headings]:
    """Takes in a row of units or zones below the header. Also returns the place of the header's last row."""
    cells = sheet.head[place + 1][1] if place + 1 < len(sheet.head) else []
    if not (sheet.head[place][0] and any(cells) and all(map(is_qualifier, filter(None, cells)))):
        return place, headings
    extra = [(cell,) if cell else () for cell in cells + [""] * len(headings)]
    return place + 1, [first + more for first, more in zip(headings, extra, strict=False)]


def many_rows(sheet: Sheet, rows: Sequence[Row], width: int) -> Headings:
    """Each column's headers from top to bottom. One over a group of columns is given to each of them."""
    sample = [cells for number, cells in sheet.head if rows and number > rows[-1][0]]
    grid = [(_unmerged(sheet, row, sample) + [""] * width)[:width] for row in rows]
    for cells in grid[:-1]:
        for at in range(2, width):
            if not cells[at] and _FIGURES.fullmatch(header_key(grid[-1][at])):
                cells[at] = cells[at - 1]
    return [tuple(cells[at] for cells in grid if cells[at]) for at in range(width)]


def _unmerged(sheet: Sheet, row: Row, sample: list[list[str]]) -> list[str]:
    """A merged header heads each column under it that holds something, if there are several."""
    number, cells = row
    for merged in sheet.merged:
        if merged.top <= number <= merged.bottom and merged.left < min(merged.right, len(cells)):
            last = min(merged.right, max(map(len, sample), default=0))
            under = [at for at in range(merged.left, last + 1) if column(sample, at)]
            if len(under) > 1 and sum(map(bool, row[1])) > 1:
                cells = cells + [""] * (under[-1] + 1 - len(cells))
                for at in under:
                    cells[at] = cells[merged.left]
    return cells


def _padded(one: list[str], other: list[str]) -> tuple[list[str], list[str]]:
    width = max(len(one), len(other))
    return one + [""] * (width - len(one)), other + [""] * (width - len(other))


def _is_words(cells: list[str]) -> bool:
    return not any(is_price(cell) or is_date(cell) for cell in cells)
