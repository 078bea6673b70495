"""Searching the ledger.

A history row's id is its ledger index, and the history tables are already indexed by person, time and
record. So a search asks each of them for its newest matches, and the log needs no index to slow its writes.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from functools import cache
from typing import Any, NamedTuple

from django.db.models import CharField, F, Max, Min, Model

from assessments.core.periods import FIRST_DAY, LAST_DAY
from ledger import tree
from ledger.models import Entry, Recorded, recorded_models

# The links by which a record that names no series belongs to one.
_PARENTS = ("submission", "case", "correction")
_DESCRIBING = ("ref", "name", "title", "filename", "code", "version", "market", "series", "region", "day")


@dataclass(frozen=True, kw_only=True)
class Search:
    """Days are those on which an entry was recorded, in UTC."""

    person: int | None = None
    model: type[Recorded] | None = None
    row: int | None = None
    series: Collection[str] | None = None
    first: date | None = None
    last: date | None = None
    words: str = ""
    confided: bool = True  # with the registers that only the inspectors of every market may read
    withheld: Mapping[type[Recorded], list[int]] = field(default_factory=dict)  # ids kept from the reader


class Line(NamedTuple):
    """An entry as a list shows it."""

    entry: Entry
    person: str
    kind: str
    about: str
    reason: str
    is_new: bool


def search(asked: Search, *, before: int | None = None, limit: int) -> list[int]:
    """The indexes of the newest matches, newest first. `before` goes on from an earlier page."""
    end = tree.size() if before is None else min(before, tree.size())
    if asked == Search():
        return list(range(end - 1, max(end - limit, 0) - 1, -1))
    found: list[int] = []
    for model in [asked.model] if asked.model else recorded_models():
        # Once the page is full, only newer entries can get onto it.
        start = found[-1] if len(found) == limit else 0
        found = sorted(found + _matches(model, asked, start, end - 1, limit), reverse=True)[:limit]
    return found


def _matches(model: type[Recorded], asked: Search, start: int, end: int, limit: int) -> list[int]:
    if not asked.confided and getattr(model, "confided_to", None):
        return []
    rows = model.history.exclude(id__in=asked.withheld.get(model, ()))
    if asked.series is not None:
        if not (path := _series_path(model)):
            return []
        rows = rows.filter(id__in=model.objects.filter(**{f"{path}__in": asked.series}).values("pk"))
    if asked.first or asked.last:
        days = (
            datetime.combine(asked.first or FIRST_DAY, time.min, UTC),
            datetime.combine(asked.last or LAST_DAY, time.max, UTC),
        )
        # The sum keeps a planner on the index of times, and off the whole table's primary key.
        index = F("history_id") + 0
        span = model.history.filter(history_date__range=days).aggregate(low=Min(index), high=Max(index))
        if span["low"] is None:
            return []
        start, end = max(start, span["low"]), min(end, span["high"])
        rows = rows.filter(history_date__range=days)
    wanted = {"history_user": asked.person, "id": asked.row, "history_change_reason__icontains": asked.words}
    rows = rows.filter(history_id__range=(start, end), **{k: v for k, v in wanted.items() if v})
    return list(rows.values_list("history_id", flat=True)[:limit])


@cache
def _series_path(model: type[Model]) -> str:
    """The look-up that gives a record's series, if it has one."""
    fields: dict[str, Any] = {each.name: each for each in model._meta.concrete_fields}
    for name in ("series", "market"):
        if isinstance(fields.get(name), CharField):
            return name
    for name in _PARENTS:
        parent = getattr(fields.get(name), "related_model", None)
        if parent and parent is not model and (path := _series_path(parent)):
            return f"{name}__{path}"
    return ""


def kinds() -> dict[str, type[Recorded]]:
    return {model._meta.label_lower: model for model in recorded_models()}


def lines_of(indexes: list[int]) -> list[Line]:
    """In the order given. What is shown comes from the sealed leaves."""
    entries, known = Entry.objects.defer("hashes").in_bulk(indexes), kinds()
    return [_line(entries[index], known) for index in indexes if index in entries]


def _line(entry: Entry, known: dict[str, type[Recorded]]) -> Line:
    kind = str(known[entry.model]._meta.verbose_name) if entry.model in known else entry.model
    if (content := entry.content) is None:
        return Line(entry, "", kind, "", "This entry is damaged. Run `pricedesk verify`.", False)
    secret = known[entry.model].secret_fields if entry.model in known else ()
    values = (content["fields"].get(name) for name in _DESCRIBING if name not in secret)
    about = ", ".join(str(value) for value in values if value)
    person, reason = (str(content.get(name, "")) for name in ("username", "reason"))
    return Line(entry, person, kind, about, reason, content.get("change") == "+")
