"""A grid of cells, from whichever format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

from assessments.core.errors import InputError
from assessments.intake import limits

Row = tuple[int, list[str]]  # its number in the file, and its cells


class RowError(InputError):
    """A fault past which a file cannot be read."""

    def __init__(self, row: int, message: str) -> None:
        super().__init__(message)
        self.row = row


class Merged(NamedTuple):
    """Cells shown as one. Rows are numbered as in the file, columns from 0, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(kw_only=True)
class Sheet:
    """A workbook's sheet, a list in JSON, or text split at one of the separators that it might have."""

    form: Literal["text", "workbook", "records"]
    rows: Callable[[], Iterator[Row]]  # those that are not empty, afresh on each call
    size: int  # no fewer than there are rows
    name: str = ""
    separator: str = ""
    chosen: bool = False  # by --sheet
    struck: Mapping[int, frozenset[int]] = field(default_factory=dict)  # row: its struck-through columns
    hidden: frozenset[int] = frozenset()  # rows that hold something, but are hidden or filtered out
    comments: Mapping[int, str] = field(default_factory=dict)  # row: those on its cells
    merged: Sequence[Merged] = ()
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows: the header, if there is one, and a sample of the data."""
        head: list[Row] = []
        try:
            head.extend(islice(self.rows(), 4 * limits.HEAD_ROWS))
        except RowError:
            # Reading the rows will meet it again, and tell it with the other faults.
            if len(head) < 2:
                raise
        return head


def choose(names: list[str], wanted: str) -> int | None:
    """Which sheet --sheet means: by name whatever the case, or else by number."""
    keys = ["".join(name.casefold().split()) for name in names]
    key = "".join(wanted.casefold().split())
    if wanted in names:
        return names.index(wanted)
    if key and key in keys:
        return keys.index(key)
    return next((at for at in range(len(names)) if key == str(at + 1)), None)


def column_number(letters: str) -> int:
    """A is 0."""
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(reversed(letters.upper()))) - 1
