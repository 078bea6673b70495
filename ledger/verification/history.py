"""History rows against the leaves that seal them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.contrib.auth import get_user_model
from django.db import models

from ledger import leaves
from ledger.database import fetch, quote, raw
from ledger.leaves import canonical_json
from ledger.models import Entry
from ledger.tables import Tables, tables_of
from ledger.verification.results import Verification

_ENTRY = Entry._meta.label_lower
# What a history row's own columns are called in a leaf.
_ACT = {
    "history_type": "change",
    "history_date": "time",
    "history_user_id": "actor",
    "history_change_reason": "reason",
}


class RawEntry(NamedTuple):
    position: int
    model: Any
    row_id: Any
    time: Any
    actor: Any
    leaf: bytes
    hashes: bytes


class _History(NamedTuple):
    """History rows as columns, in sealed form."""

    indexes: Sequence[int]
    acts: Sequence[tuple[Any, ...]]
    fields: dict[str, Sequence[Any]]


class HistoryCheck:
    def __init__(self, result: Verification) -> None:
        users = get_user_model()._meta
        self._result = result
        self._user_label = users.label_lower
        self._usernames = dict(fetch(f"SELECT id, {raw('username')} FROM {quote(users.db_table)}"))
        self._renamed: set[int] = set()
        self._context = lru_cache(maxsize=16)(self._build_context)

    def compare(self, model: type[models.Model], entries: list[RawEntry]) -> None:
        """Check one model's entries, given in order."""
        tables = tables_of(model)
        history = _history_between(tables, entries[0].position, entries[-1].position)
        places = {index: place for place, index in enumerate(history.indexes)}
        salts = {entry.position: leaves.salt_of(entry.leaf) for entry in entries}
        # Nearly always a row encodes to the very same bytes, and its leaf need not be parsed.
        rebuilt = leaves.encode(
            [salts.get(index, "") for index in history.indexes],
            history.indexes,
            [self._context(tables.label, *act) for act in history.acts],
            history.fields,
        )
        times = tables.moment.read([entry.time for entry in entries])
        for entry, time in zip(entries, times, strict=True):
            index, _, row_id, _, actor, leaf, _ = entry
            if (place := places.get(index)) is None:
                self._result.add(tables.label, row_id, f"its history row for entry {index} was removed")
                self._result.add(_ENTRY, index, "the entry has no history row")
                continue
            act = history.acts[place]
            if rebuilt[place] != leaf or (row_id, time, actor) != (history.fields["id"][place], *act[1:3]):
                fields = {name: column[place] for name, column in history.fields.items()}
                self._explain(tables, entry._replace(time=time), act, fields)

    def _build_context(self, label: str, change: str, time: str, actor: int, reason: str) -> str:
        username = self._usernames.get(actor)
        return leaves.context(
            model=label, change=change, time=time, actor=actor, username=username, reason=reason
        )

    def _explain(self, tables: Tables, entry: RawEntry, act: tuple[Any, ...], fields: dict[str, Any]) -> None:
        index, leaf = entry.position, leaves.decode(entry.leaf)
        if leaf is None:
            self._result.add(_ENTRY, index, "its leaf cannot be read")
            return
        sealed = leaf["fields"]
        listed = [index, entry.model, entry.time, entry.actor, entry.row_id]
        if _differ(listed, [*map(leaf.get, ("index", "model", "time", "actor")), sealed.get("id")]):
            self._result.add(_ENTRY, index, "its index, model, row, time or actor is not its leaf's")

        changed = _changed_fields(tables, sealed, fields)
        changed += [
            name for name, value in zip(_ACT, act, strict=True) if _differ(value, leaf.get(_ACT[name]))
        ]
        if changed:
            problem = f"its history differs from ledger entry {index} in {', '.join(changed)}"
            self._result.add(tables.label, sealed.get("id"), problem)
        if sealed.keys() - fields.keys():
            problem = f"ledger entry {index} seals a field that the table no longer has"
            self._result.add(tables.label, sealed.get("id"), problem)
        self._check_actor(index, leaf.get("actor"), leaf.get("username"))

    def _check_actor(self, index: int, actor: object, username: object) -> None:
        if isinstance(actor, int) and actor not in self._renamed and self._usernames.get(actor) != username:
            self._renamed.add(actor)
            what = "renamed" if actor in self._usernames else "removed"
            self._result.add(self._user_label, actor, f"the user was {what} after acting in entry {index}")


def _history_between(tables: Tables, first: int, last: int) -> _History:
    selected = ["history_id", *(raw(name, as_text=name == "history_date") for name in _ACT)]
    selected += [raw(str(column.field.column), as_text=column.as_text) for column in tables.columns]
    rows = fetch(
        f"SELECT {', '.join(selected)} FROM {quote(tables.history)} WHERE history_id BETWEEN %s AND %s",
        [first, last],
    )
    indexes, changes, times, actors, reasons, *stored = (
        zip(*rows, strict=True) if rows else [()] * len(selected)
    )
    acts = list(zip(changes, tables.moment.read(times), actors, reasons, strict=True))
    sealed = [column.read(values) for column, values in zip(tables.columns, stored, strict=True)]
    return _History(indexes, acts, dict(zip(tables.names, sealed, strict=True)))


def _changed_fields(tables: Tables, sealed: dict[str, Any], fields: dict[str, Any]) -> list[str]:
    # A field that was added after a row was sealed must hold its default there.
    expected = {
        name: sealed[name] if name in sealed else column.seal([column.field.get_default()])[0]
        for name, column in zip(fields, tables.columns, strict=True)
    }
    if not _differ(fields, expected):
        return []
    return [name for name in fields if _differ(fields[name], expected[name])]


def _differ(found: object, sealed: object) -> bool:
    """Compared as JSON, since in Python 1, 1.0 and True are equal."""
    return canonical_json(found) != canonical_json(sealed)
