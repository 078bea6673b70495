"""The guards on SQLite. It has no TRUNCATE: a DELETE of everything fires the delete trigger."""

from collections.abc import Collection, Iterator, Mapping

from ledger.database import execute, fetch, quote

_PREFIX = "ledger_guard_"


def install(tables: Mapping[str, bool]) -> None:
    for table, updatable in tables.items():
        for sql in _triggers(table, updatable).values():
            execute(sql)


def remove(tables: Collection[str]) -> None:
    names = {_name(table, event) for table in tables for event in ("insert", "update", "delete")}
    for name, (table, _) in _installed().items():
        # A renamed table keeps its triggers under their old names.
        if table in tables or name in names:
            execute(f"DROP TRIGGER {quote(name)}")


def faults(tables: Mapping[str, bool]) -> Iterator[tuple[str, str]]:
    installed = _installed()
    for table, updatable in tables.items():
        for event, sql in _triggers(table, updatable).items():
            found = installed.get(_name(table, event))
            if found != (table, sql):
                yield table, f"its {event} guard {'has been altered' if found else 'is missing'}"


def _installed() -> dict[str, tuple[str, str]]:
    rows = fetch("SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger'")
    return {name: (table, sql) for name, table, sql in rows if name.startswith(_PREFIX)}


def _name(table: str, event: str) -> str:
    return f"{_PREFIX}{table}_{event}"


def _triggers(table: str, updatable: bool) -> dict[str, str]:
    # OR REPLACE deletes the row in its way, and fires no delete trigger on a connection that has not
    # asked for recursive triggers. So a clash of keys is refused before it is resolved.
    [(pk,)] = fetch("SELECT name FROM pragma_table_info(%s) WHERE pk = 1", [table]) or [("rowid",)]
    keys = [[pk], *_unique_keys(table)]
    clash = "a row with this unique key exists, and is never replaced"
    rules = {
        "insert": (_clashes(table, keys, ""), clash),
        "update": ("1", "sealed rows are never changed"),
        "delete": ("1", "sealed rows are never deleted"),
    }
    if updatable:
        rules["update"] = (_clashes(table, keys, f" AND {quote(pk)} <> OLD.{quote(pk)}"), clash)
    return {
        event: f"CREATE TRIGGER {quote(_name(table, event))} BEFORE {event.upper()} ON {quote(table)} "
        f"WHEN {condition} BEGIN SELECT RAISE(ABORT, '{table}: {message}'); END"
        for event, (condition, message) in rules.items()
    }


def _clashes(table: str, keys: list[list[str]], other_row: str) -> str:
    matches = (" AND ".join(f"{name} = NEW.{name}" for name in map(quote, key)) for key in keys)
    return " OR ".join(f"EXISTS (SELECT 1 FROM {quote(table)} WHERE {match}{other_row})" for match in matches)


def _unique_keys(table: str) -> list[list[str]]:
    """The columns of each unique index, bar those with a condition or an expression."""
    keys: dict[str, list[str]] = {}
    for index, column in fetch(
        "SELECT i.name, c.name FROM pragma_index_list(%s) i, pragma_index_info(i.name) c "
        'WHERE i."unique" AND NOT i.partial ORDER BY c.seqno',
        [table],
    ):
        keys.setdefault(index, []).append(column)
    return sorted(key for key in keys.values() if all(key))
