"""Reading every table as it is. The database says what it has, since the models may be a release ahead."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from django.apps import apps
from django.db import OperationalError, connection

from ledger.database import fetch, is_sqlite, quote, raw
from pricedesk.operations.backups import parts

_PART_BYTES = 2_000_000
_MOST_ROWS = 2000

# SQL that gives each of PostgreSQL's types as SQLite would keep it. Any other is read as text.
_AS_IN_SQLITE = dict.fromkeys(("int2", "int4", "int8", "float8", "text", "varchar", "bytea"), "{0}") | {
    "bool": "{0}::int",
    "inet": "abbrev({0})",
    "uuid": "replace({0}::text, '-', '')",
    "time": "replace(to_char({0}, 'HH24:MI:SS.US'), '.000000', '')",
    # to_char would turn 'infinity' into NULL, and a year BC into one AD.
    "timestamptz": "CASE WHEN {0} >= '0001-01-01Z' AND {0} < '10000-01-01Z' THEN "
    "replace(to_char({0} AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS.US'), '.000000', '') ELSE {0}::text END",
}


@dataclass(frozen=True)
class DumpedTable:
    name: str
    # Each column's type, in the database's own words.
    columns: dict[str, str]
    key: str | None


def desk_table_names() -> list[str]:
    """A database may hold other people's tables too."""
    prefixes = ("django_", *(f"{config.label}_" for config in apps.get_app_configs()))
    return [name for name in connection.introspection.table_names() if name.startswith(prefixes)]


def desk_tables() -> list[DumpedTable]:
    found: dict[str, list[tuple[str, str, bool]]] = {name: [] for name in desk_table_names()}
    for table, *column in fetch(
        "SELECT t.name, c.name, c.type, c.pk FROM sqlite_master t, pragma_table_info(t.name) c "
        "WHERE t.type = 'table'"
        if is_sqlite()
        else "SELECT t.relname, c.attname, y.typname, c.attnum = ANY(k.conkey) FROM pg_class t "
        "JOIN pg_attribute c ON c.attrelid = t.oid JOIN pg_type y ON y.oid = c.atttypid "
        "LEFT JOIN pg_constraint k ON k.conrelid = t.oid AND k.contype = 'p' "
        "WHERE t.relkind IN ('r', 'p') AND c.attnum > 0 AND pg_table_is_visible(t.oid)"
    ):
        found.get(table, []).append(tuple(column))
    return [
        DumpedTable(
            table,
            {name: kind for name, kind, _ in sorted(columns)},
            next((name for name, _, is_key in columns if is_key), None),
        )
        for table, columns in found.items()
    ]


def dump(table: DumpedTable) -> Iterator[tuple[int, bytes]]:
    """Each part of a table, with its number of rows. Call it inside a snapshot."""
    if is_sqlite():
        selected = list(map(raw, table.columns))
    else:
        selected = [
            _AS_IN_SQLITE.get(kind, "{0}::text").format(quote(c)) for c, kind in table.columns.items()
        ]
    order = f" ORDER BY t.{quote(table.key)}" if table.key else ""
    sql, done = f"SELECT {', '.join(selected)} FROM {quote(table.name)} t{order}", 0
    try:
        for count, part in _parts(sql):
            done += count
            yield count, part
    except (OperationalError, sqlite3.OperationalError) as error:
        if not is_sqlite() or "decode" not in str(error):
            raise
        # Looking at each text is slower, hence the second try.
        connection.connection.text_factory = _text
        try:
            yield from _parts(f"{sql} LIMIT -1 OFFSET {done}")
        finally:
            connection.connection.text_factory = str


def _parts(sql: str) -> Iterator[tuple[int, bytes]]:
    wanted = 100
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql)
        while rows := cursor.fetchmany(wanted):
            part = parts.encode(rows)
            yield len(rows), part
            # One table's rows are a thousand times the size of another's.
            wanted = max(min(len(rows) * _PART_BYTES // len(part), 4 * wanted, _MOST_ROWS), 1)


def _text(content: bytes) -> str | parts.BrokenText:
    try:
        return content.decode()
    except UnicodeDecodeError:
        return parts.BrokenText(content)
