"""What storing some rows would do, or did."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any, Generic, TypeVar

from assessments.core.codec import digest, encode
from assessments.core.facts import name_key

Fact = TypeVar("Fact")
Row = TypeVar("Row")

_NAMES = ("source", "buyer", "seller", "name", "group")


@dataclass
class Changes(Generic[Fact, Row]):
    new: list[Fact] = field(default_factory=list)
    amended: list[tuple[Row, Fact]] = field(default_factory=list)  # the stored row, and what it becomes
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)
    # The first amendments, each by name with its differences: writing overwrites the stored rows.
    described: list[tuple[str, dict[str, list[Any]]]] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{len(self.new):,} new, {len(self.amended):,} amended, {self.unchanged:,} unchanged"

    def fingerprint(self) -> str:
        """Return a hash that two plans share only if they change the same rows from the same state."""
        stored: list[Any] = [row for row, _ in self.amended]
        return digest([str(self), [(row.pk, encode(row.as_fact())) for row in stored]])


def differences(before: Any, after: Any) -> dict[str, list[Any]]:
    """Each changed field of a fact, before and after. Another spelling of a company's name is no change."""
    if before == after:
        return {}
    old, new = encode(before), encode(after)
    return {
        item.name: [old.get(item.name, item.default), new.get(item.name, item.default)]
        for item in fields(before)
        if (was := getattr(before, item.name)) != (now := getattr(after, item.name))
        and not (item.name in _NAMES and name_key(was) == name_key(now))
    }


def in_batches(items: Iterable[Fact], size: int = 500) -> Iterator[list[Fact]]:
    """Yield the items in batches small enough for an SQL `IN` list."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
