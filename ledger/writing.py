"""The one write path: live rows, their history rows and their leaves, together."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, models, transaction

from ledger import database, leaves, tree
from ledger.database import quote
from ledger.errors import DamagedRecordError, WriteRefusedError
from ledger.recording import Act, current_act
from ledger.tables import Tables, tables_of

Rows = Sequence[models.Model]
Columns = list[Sequence[Any]]


def insert(model: type[models.Model], rows: Rows) -> None:
    """Write new rows, and give them their ids."""
    act = current_act()
    if any(row.pk is not None for row in rows):
        raise WriteRefusedError(f"A new {model._meta.verbose_name} is given its id by the ledger.")
    for row, pk in zip(rows, _insert(tables_of(model), act, _seal(model, rows)), strict=True):
        row.pk = pk
        row._state.adding = False
        row._state.db = DEFAULT_DB_ALIAS


def insert_columns(model: type[models.Model], given: Mapping[str, Sequence[Any]]) -> None:
    """Write new rows from a column of values for every field but the id."""
    act, tables = current_act(), tables_of(model)
    if given.keys() != set(tables.names[1:]) or len(set(map(len, given.values()))) != 1:
        raise TypeError(f"Expected columns of one length for {', '.join(tables.names[1:])}.")
    _insert(tables, act, [(), *(column.seal(given[column.field.attname]) for column in tables.columns[1:])])


def _insert(tables: Tables, act: Act, sealed: Columns) -> range:
    with transaction.mark_for_rollback_on_error():
        first = _next_id(tables)
        sealed[0] = ids = range(first, first + max(map(len, sealed)))
        database.insert(tables.live, tables.column_names, zip(*_stored(tables, sealed), strict=True))
        _record(tables, act, "+", sealed, [ids])
    return ids


def update(model: type[models.Model], rows: Rows) -> None:
    """Write every field of rows that are already recorded."""
    act, tables = current_act(), tables_of(model)
    sealed = _seal(model, rows)
    ids = sealed[0]
    if any(row._state.adding or row.pk is None for row in rows) or len(set(ids)) < len(ids):
        raise WriteRefusedError(f"Each {model._meta.verbose_name} to change must be saved, and given once.")
    _check_untouched(tables, ids)
    assignments = ", ".join(f"{quote(name)} = %s" for name in tables.column_names[1:]) or "id = id"
    with transaction.mark_for_rollback_on_error():
        database.execute_many(
            f"UPDATE {quote(tables.live)} SET {assignments} WHERE id = %s",
            list(zip(*_stored(tables, sealed)[1:], ids, strict=True)),
        )
        _record(tables, act, "~", sealed, [range(pk, pk + 1) for pk in ids])


def _seal(model: type[models.Model], rows: Rows) -> Columns:
    if any(type(row) is not model for row in rows):
        raise TypeError(f"Expected only {model.__name__} instances.")
    sealed = []
    for column in tables_of(model).columns:
        if isinstance(column.field, models.ForeignKey):
            _take_related_ids(column.field, rows)
        sealed.append(column.seal(list(map(attrgetter(column.field.attname), rows))))
    return sealed


def _take_related_ids(field: "models.ForeignKey[Any, Any]", rows: Rows) -> None:
    """As Django's save() does: a related row may have been saved after it was assigned."""
    for row in rows:
        if getattr(row, field.attname) is None and (related := field.get_cached_value(row, None)):
            if related.pk is None:
                raise WriteRefusedError(f"Save the {field.name} before the {row._meta.verbose_name}.")
            setattr(row, field.name, related)


def _stored(tables: Tables, sealed: Columns) -> Columns:
    return [column.store(values) for column, values in zip(tables.columns, sealed, strict=True)]


def _next_id(tables: Tables) -> int:
    """Safe under the write lock. History counts too, so that a removed row's id is not used again."""
    live, history = quote(tables.live), quote(tables.history)
    [highest] = database.fetch(f"SELECT (SELECT MAX(id) FROM {live}), (SELECT MAX(id) FROM {history})")
    return max((pk for pk in highest if isinstance(pk, int)), default=0) + 1


def _check_untouched(tables: Tables, ids: Sequence[int]) -> None:
    """Saving a row that was tampered with would seal the tampering under an honest actor's name."""
    intact = database.fetch(
        f"SELECT l.id FROM {tables.with_latest_history} "
        f"WHERE l.id IN ({', '.join(map(str, ids))}) AND NOT ({' OR '.join(tables.differences)})"
    )
    if suspect := set(ids) - {pk for (pk,) in intact}:
        raise DamagedRecordError(
            f"{tables.label} {min(suspect)} does not match its history, so it cannot be changed. "
            "Run `pricedesk verify`."
        )


def _record(tables: Tables, act: Act, change: str, sealed: Columns, runs: list[range]) -> None:
    """Add the history rows and leaves of rows just written. `runs` lists their ids, in order."""
    frontier = tree.frontier()
    indexes = range(frontier.size, frontier.size + len(sealed[0]))
    [time] = tables.moment.seal([act.now])
    [stored_time] = tables.moment.store([time])
    actor = act.actor.pk

    index, copies = indexes.start, []
    for run in runs:
        copies.append((index - run.start, stored_time, change, actor, act.reason, run.start, run.stop))
        index += len(run)
    columns = ", ".join(map(quote, tables.column_names))
    database.execute_many(
        f"INSERT INTO {quote(tables.history)} "
        f"({columns}, history_id, history_date, history_type, history_user_id, history_change_reason) "
        f"SELECT {columns}, id + %s, %s, %s, %s, %s FROM {quote(tables.live)} WHERE id >= %s AND id < %s",
        copies,
    )

    context = leaves.context(
        model=tables.label,
        change=change,
        time=time,
        actor=actor,
        username=act.actor.get_username(),
        reason=act.reason,
    )
    fields = dict(zip(tables.names, sealed, strict=True))
    encoded = leaves.encode(leaves.new_salts(len(indexes)), indexes, [context] * len(indexes), fields)
    database.insert(
        database.ENTRIES,
        ["index", "model", "row_id", "time", "actor_id", "leaf", "hashes"],
        (
            (index, tables.label, pk, stored_time, actor, leaf, frontier.append(leaf))
            for index, pk, leaf in zip(indexes, sealed[0], encoded, strict=True)
        ),
    )
