"""What one file was read as."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from assessments.core.facts import Membership, Submission, Value
from assessments.intake.layout import Layout

Kind = Literal["submissions", "values", "parties"]
Progress = Callable[[int, int], None]  # rows done, rows in all


@dataclass(frozen=True, slots=True)
class Column:
    """How one header was understood. A value given by an option has the option as its header."""

    header: str
    field: str  # empty if it fills none
    how: str


@dataclass(slots=True, kw_only=True)
class Batch:
    """One file's records, in its order. Only the list of its kind is filled."""

    name: str
    content: bytes = field(repr=False)
    kind: Kind
    submissions: list[Submission] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    memberships: list[Membership] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)  # each record's row in the file
    columns: list[Column] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what was assumed: to be shown even unasked
    layout: Layout = field(default_factory=Layout)  # the options that applied to this file
