import sqlite3
from contextlib import closing

import pytest

from tests.conftest import run_command


def schema(home):
    """Each table's columns and indexes, the triggers, and the migrations marked as applied."""
    with closing(sqlite3.connect(home / "desk.sqlite3")) as database:

        def rows(query, *values):
            return database.execute(query, values).fetchall()

        found = {"triggers": set(rows("SELECT name FROM sqlite_master WHERE type = 'trigger'"))}
        found["applied"] = set(rows("SELECT app, name FROM django_migrations"))
        for (table,) in rows("SELECT name FROM sqlite_master WHERE type = 'table'"):
            columns = set(rows('SELECT name, type, "notnull", pk FROM pragma_table_info(?)', table))
            indexes = {
                (unique, tuple(rows("SELECT name FROM pragma_index_info(?)", name)))
                for name, unique in rows('SELECT name, "unique" FROM pragma_index_list(?)', table)
            }
            found[table] = columns, indexes
    return found


@pytest.mark.slow
def test_a_new_desk_has_the_very_tables_that_the_migrations_make(built_demo, tmp_path):
    run_command(tmp_path, "migrate")
    assert schema(tmp_path) == schema(built_demo)
