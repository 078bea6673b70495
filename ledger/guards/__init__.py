"""Triggers that make the database itself refuse to rewrite the record.

They stop accidents and casual edits. Whoever owns the database can drop them; `verify` is what
finds that, and whatever was done meanwhile.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from django.db import connection, models, transaction

from ledger.database import is_sqlite
from ledger.guards import postgresql, sqlite
from ledger.models import Checkpoint, Entry, recorded_models
from ledger.tables import history_model


def guarded_tables() -> dict[str, bool]:
    """Each guarded table that exists, and whether its rows may be updated."""
    tables = {Entry._meta.db_table: False, Checkpoint._meta.db_table: False}
    for model in recorded_models():
        tables[model._meta.db_table] = not model.immutable
        tables[history_model(model)._meta.db_table] = False
    existing = set(connection.introspection.table_names())
    return {table: updatable for table, updatable in tables.items() if table in existing}


def install_guards() -> None:
    """Put back each guard that is missing or altered."""
    with transaction.atomic():
        tables = guarded_tables()
        if faulty := {table: tables[table] for table, _ in _dialect().faults(tables)}:
            _dialect().remove(faulty)
            _dialect().install(faulty)


def guard_faults() -> list[tuple[str, str]]:
    """(table, what is wrong) for each guard that is not as it was installed."""
    return list(_dialect().faults(guarded_tables()))


@contextmanager
def guards_down(*only: type[models.Model]) -> Iterator[None]:
    """Lift the guards of these models' own tables, or of all tables: for tests that flush or tamper.

    The block is one transaction, so no other connection ever finds them down.
    """
    with transaction.atomic():
        _dialect().remove([model._meta.db_table for model in only] or guarded_tables())
        yield
        install_guards()


def _dialect() -> ModuleType:
    return sqlite if is_sqlite() else postgresql
