"""What one file was read as."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from assessments.core.facts import Membership, Submission, Value, name_key
from assessments.intake.layout import Layout

Kind = Literal["submissions", "values", "parties"]
Progress = Callable[[int, int], None]  # rows done, rows in all


@dataclass(frozen=True, slots=True)
class Column:
    """How one header was understood. A value given by an option has the option as its header."""

    header: str
    field: str  # empty if it fills none
    how: str


class Withdrawal(NamedTuple):
    """A row that calls off a ref, and is not itself read as a submission."""

    row: int
    source: str
    ref: str

    @property
    def keys(self) -> list[tuple[str, str]]:
        """A two-way quote is kept as a bid and an offer."""
        return [(name_key(self.source), self.ref + side) for side in ("", "/bid", "/offer")]


@dataclass(slots=True, kw_only=True)
class Batch:
    """One file's records, in its order. Only the list of its kind is filled."""

    name: str
    content: bytes = field(repr=False)
    kind: Kind
    submissions: list[Submission] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    memberships: list[Membership] = field(default_factory=list)
    withdrawals: list[Withdrawal] = field(default_factory=list)  # of rows in earlier files
    rows: list[int] = field(default_factory=list)  # each record's row in the file
    columns: list[Column] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what was assumed: to be shown even unasked
    layout: Layout = field(default_factory=Layout)  # the options that applied to this file
