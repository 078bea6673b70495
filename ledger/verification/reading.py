"""Reading tables that may be huge, or damaged."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import DatabaseError, connection, models, transaction

from ledger.database import fetch
from ledger.verification.results import Verification

_CHUNK = 1000
_CHUNK_BYTES = 8_000_000


@contextmanager
def reading(result: Verification, model: type[models.Model]) -> Iterator[None]:
    """Turn a dropped table or column into a fault, and go on to the other checks."""
    try:
        with transaction.atomic():
            yield
    except DatabaseError:
        result.add(
            model._meta.label_lower, None, "it cannot be read: a table or column is missing or damaged"
        )


def chunks(
    table: str, key: str, columns: Sequence[str], weight: str = "0"
) -> Iterator[list[tuple[Any, ...]]]:
    """A table's rows in the order of `key`, which comes first in each. `weight` is SQL for a row's bytes."""
    start = -(2**63)
    while sizes := fetch(
        f"SELECT {key}, {weight} FROM {table} WHERE {key} >= %s ORDER BY {key} LIMIT {_CHUNK}", [start]
    ):
        end, total = start, 0
        for last, size in sizes:
            end, total = last, total + (size or 0)
            if total > _CHUNK_BYTES:
                break
        yield fetch(
            f"SELECT {key}, {', '.join(columns)} FROM {table} WHERE {key} BETWEEN %s AND %s ORDER BY {key}",
            [start, end],
        )
        if end == 2**63 - 1:
            return
        start = end + 1


def stream(sql: str) -> Iterator[tuple[Any, ...]]:
    """The rows of a query that could return a whole table. Select only numbers."""
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql)
        while rows := cursor.fetchmany(_CHUNK):
            yield from rows
