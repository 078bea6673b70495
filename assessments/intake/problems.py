"""What is wrong with a file, told all at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.intake.layout import Layout

LISTED = 200
_SHOWN = 80
_LINE = 1500


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor or break a log's lines."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shortened(text: str, length: int = _SHOWN) -> str:
    return text if len(text) <= length else f"{text[:length]}…"


def quoted(text: str) -> str:
    return f"'{printable(shortened(text))}'"


def listing(names: Iterable[str], most: int = 12) -> str:
    items = list(names)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + more


class Remedy(NamedTuple):
    """Options that would settle a doubt. The upload preview offers them as a button with this label."""

    label: str
    options: Layout


@dataclass(frozen=True, slots=True, kw_only=True)
class Problem:
    """A fault in one cell or, with less filled in, in a row or a whole file."""

    file: str = ""
    row: int | None = None
    column: str = ""  # as the file heads it
    found: str = ""
    expected: str
    remedies: tuple[Remedy, ...] = ()

    def __str__(self) -> str:
        place = (self.file, self.row and f"row {self.row}", self.column and f"column {quoted(self.column)}")
        where = ", ".join(part for part in place if part)
        what = f"found {quoted(self.found)}. {self.expected}" if self.found else self.expected
        return printable(shortened(f"{where}: {what}" if where else what, _LINE))


class IntakeError(InputError):
    """Input that was refused. Nothing of it has been read."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = []
        for _, group in groupby(self.problems, key=lambda problem: problem.file):
            problems = list(group)
            lines += [str(problem) for problem in problems[:LISTED] if problem.row]
            if rest := [problem.row for problem in problems[LISTED:] if problem.row]:
                lines.append(f"… and {len(rest):,} more, from row {rest[0]} to row {rest[-1]}.")
            lines += [str(problem) for problem in problems if not problem.row]
        return "\n".join(lines)


class Unsettled(InputError):
    """A doubt about the whole file, which is told once and not for every cell that it touches."""

    def __init__(self, message: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.remedies = tuple(remedies)


class FieldError(InputError):
    """A fault that shows only when a row's cells are taken together, laid at one of its fields."""

    def __init__(self, field: str, message: str, remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.field = field
        self.remedies = tuple(remedies)


def remedies_of(error: InputError) -> tuple[Remedy, ...]:
    return error.remedies if isinstance(error, Unsettled | FieldError) else ()
