"""The few things that SQLite and PostgreSQL do differently: locks, snapshots, bulk inserts, raw reads."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, groupby
from typing import Any

from django.db import OperationalError, connection, transaction

ENTRIES = "ledger_entry"

_LOCK_ID = int.from_bytes(b"ledger")
# The most that every build of SQLite takes in one statement.
_MAX_PARAMETERS = 999


def is_sqlite() -> bool:
    return connection.vendor == "sqlite"


def quote(name: str) -> str:
    return f'"{name}"'


def execute(sql: str, params: Sequence[Any] | None = None) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)


def execute_many(sql: str, rows: Sequence[Sequence[Any]]) -> None:
    if len(rows) == 1:
        execute(sql, rows[0])
        return
    with connection.cursor() as cursor:
        cursor.executemany(sql, rows)


def fetch(sql: str, params: Sequence[Any] | None = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        try:
            cursor.execute(sql, params)
            return cursor.fetchall()
        except OperationalError as error:
            if not is_sqlite() or "decode" not in str(error):
                raise
        # SQLite lets text that is not UTF-8 into a column. Reading it so is slower, hence the second try.
        connection.connection.text_factory = lambda text: text.decode(errors="surrogateescape")
        try:
            cursor.execute(sql, params)
            return cursor.fetchall()
        finally:
            connection.connection.text_factory = str


def raw(column: str, *, as_text: bool = False) -> str:
    """SQL that selects a column without the driver's conversions, which raise on a nonsensical value."""
    if is_sqlite():
        # Converters go by a column's declared type, and an expression has none.
        return f"+{quote(column)}"
    return f"{quote(column)}::text" if as_text else quote(column)


def raw_bytes(column: str) -> str:
    return f"CAST({quote(column)} AS BLOB)" if is_sqlite() else quote(column)


def insert(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    rows = list(rows)
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    if is_sqlite() or len(rows) == 1:
        # Many rows to a statement: for each statement that fires a trigger, SQLite keeps a journal.
        marks = f"({', '.join(['%s'] * len(columns))})"
        step = max(_MAX_PARAMETERS // len(columns), 1)
        batches = (rows[start : start + step] for start in range(0, len(rows), step))
        for size, alike in groupby(batches, len):
            sql = f"INSERT INTO {target} VALUES {', '.join([marks] * size)}"
            execute_many(sql, [list(chain(*batch)) for batch in alike])
    else:
        with (
            connection.cursor() as cursor,
            connection.wrap_database_errors,
            cursor.copy(f"COPY {target} FROM STDIN") as copy,
        ):
            for row in rows:
                copy.write_row(row)


def lock_ledger() -> None:
    """Wait to be the only writer, until the present transaction ends."""
    if is_sqlite():
        # Any write takes SQLite's one lock, even a write of no rows.
        execute(f"DELETE FROM {ENTRIES} WHERE 0")
    else:
        execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK_ID])


@contextmanager
def snapshot() -> Iterator[None]:
    """Read one state of the database throughout, while writers go on."""
    if connection.in_atomic_block:
        # It is too late to choose how this transaction is isolated, so writers must wait instead.
        lock_ledger()
        yield
    elif is_sqlite():
        with _deferred_transactions(connection), transaction.atomic():
            yield
    else:
        with transaction.atomic():
            execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            # Compiling a comparison of every column takes longer than it saves.
            execute("SET LOCAL jit = off")
            # A server's time limit would cut a backup short, and make a long table look damaged.
            execute("SET LOCAL statement_timeout = 0")
            yield


@contextmanager
def _deferred_transactions(sqlite: Any) -> Iterator[None]:
    """The desk's transactions take the write lock as they begin; a reader's must not."""
    sqlite.ensure_connection()
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        yield
    finally:
        sqlite.transaction_mode = usual
