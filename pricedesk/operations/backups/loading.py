"""Filling new tables from a backup, with indexes and foreign keys left until the rows are in."""

import sqlite3
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import psycopg
from django.db import IntegrityError, connection, transaction

from ledger.database import execute, fetch, is_sqlite, quote
from ledger.leaves import canonical_json
from ledger.values import parse_json
from pricedesk.operations import schema
from pricedesk.operations.backups import dumping, parts
from pricedesk.operations.backups.archive import BackupError, Member, damaged


class Loader:
    """Makes the tables of the release that took the backup."""

    def __init__(self, header: dict[str, Any], warn: Callable[[str], None]) -> None:
        self._source, self._columns = header["database"], header["tables"]
        self._later = schema.create_bare_tables({(app, name) for app, name in header["migrations"]})
        self._tables = {table.name: table for table in dumping.desk_tables()}
        self._json = set(header["jsonb"]) if is_sqlite() else set()
        for name, columns in self._columns.items():
            if name not in self._tables:
                warn(f"The table {name!r} is not one of the desk's, and was left out.")
            elif extra := [column for column in columns if column not in self._tables[name].columns]:
                warn(f"Columns of {name} that are not the desk's were left out: {str(extra)[1:-1]}.")
        # A row that points at a removed one is for `verify` to name.
        connection.disable_constraint_checking()
        if is_sqlite():
            execute("PRAGMA ignore_check_constraints = 1")

    def load(self, member: Member) -> tuple[str, int]:
        """The table that a part belongs to, and how many rows it was given."""
        name = member.name.split("/")[1]
        columns = self._columns.get(name, [])
        rows = parts.decode(member.read(), len(columns))
        if rows is None:
            raise damaged(f"{member.name} is not rows of that table")
        if name not in self._tables:
            return name, 0
        known = [index for index, column in enumerate(columns) if column in self._tables[name].columns]
        if len(known) < len(columns):
            columns, rows = [columns[i] for i in known], [[row[i] for i in known] for row in rows]
        with connection.wrap_database_errors:
            self._store(member.name, name, columns, rows)
        return name, len(rows)

    def _store(self, part: str, table: str, columns: list[str], rows: list[list[Any]]) -> None:
        try:
            for index, column in enumerate(columns):
                if f"{table}.{column}" in self._json:
                    for row in rows:
                        row[index] = _respelt(row[index])
            (_insert if is_sqlite() else _copy)(f"{quote(table)} ({', '.join(map(quote, columns))})", rows)
        except _UNFIT as error:
            # The database's own message would quote the value.
            other = f" Restore it on {_NAMES[self._source]}." if self._source != connection.vendor else ""
            raise BackupError(
                f"{part} has a row that {connection.display_name} cannot hold "
                f"({type(error).__name__}): the desk was damaged before it was backed up.{other}"
            ) from None

    def finish(self) -> None:
        for statement in self._later:
            if "FOREIGN KEY" not in statement:
                execute(statement)
                continue
            try:
                with transaction.atomic():
                    execute(statement)
            except IntegrityError:
                execute(f"{statement} NOT VALID")
        if is_sqlite():
            execute("PRAGMA ignore_check_constraints = 0")
            return
        for table in self._tables.values():
            if table.key and table.columns[table.key].startswith("int"):
                # Django's own reset fails on a table whose only id is 0, as the ledger's first is.
                fetch(
                    f"SELECT setval(pg_get_serial_sequence(%s, %s), MAX({quote(table.key)})) "
                    f"FROM {quote(table.name)} HAVING MAX({quote(table.key)}) > 0",
                    [quote(table.name), table.key],
                )
        execute(f"ANALYZE {', '.join(map(quote, self._tables))}")


_NAMES = {"sqlite": "SQLite", "postgresql": "PostgreSQL"}
_UNFIT = (
    psycopg.DataError,
    psycopg.IntegrityError,
    sqlite3.IntegrityError,
    sqlite3.ProgrammingError,
    OverflowError,
    TypeError,
    UnicodeError,
)


@lru_cache(maxsize=64)
def _respelt(text: str | None) -> str | None:
    """JSON as the desk writes it to SQLite, which compares it as text."""
    try:
        return text and canonical_json(parse_json(text))
    except (ValueError, RecursionError):
        return text


def _insert(target: str, rows: Sequence[Sequence[Any]]) -> None:
    database = connection.connection
    # One transaction for the part. A failed restore throws the whole file away.
    with transaction.atomic():
        before = database.total_changes
        try:
            database.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(rows[0]))})", rows)
        except sqlite3.ProgrammingError:
            for row in rows[database.total_changes - before :]:
                marks = ("CAST(? AS TEXT)" if isinstance(value, parts.BrokenText) else "?" for value in row)
                values = [value.content if isinstance(value, parts.BrokenText) else value for value in row]
                database.execute(f"INSERT INTO {target} VALUES ({', '.join(marks)})", values)


def _copy(target: str, rows: Sequence[Sequence[Any]]) -> None:
    with connection.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
        try:
            for row in rows:
                copy.write_row(row)
        except psycopg.ProgrammingError as error:
            raise TypeError from error
