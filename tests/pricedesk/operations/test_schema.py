import sqlite3
from contextlib import closing

import pytest
from django.db.migrations import Migration, operations
from django.db.migrations.loader import MigrationLoader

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


# A new desk's tables are made from the models, so it gets from a migration only what the models also say.
# Exact classes, since a subclass may do anything.
SAID_BY_MODELS = {getattr(operations, name) for name in operations.__all__} - {
    operations.RunPython,
    operations.RunSQL,
    operations.SeparateDatabaseAndState,
}
# These only rewrite rows that are already there, and a new desk has none.
NEEDLESS_ON_A_NEW_DESK = {
    "auth.0011_update_proxy_permissions: RunPython",
    "axes.0007_alter_accessattempt_unique_together: RunPython",
    "contenttypes.0002_remove_content_type_name: RunPython",
}


def skipped_steps(migrations):
    return {
        f"{migration}: {type(step).__name__}"
        for migration in migrations
        for step in migration.operations
        if type(step) not in SAID_BY_MODELS
    }


def test_no_migration_has_a_step_that_a_new_desk_would_skip(settings):
    settings.MIGRATION_MODULES = {}  # pytest's --no-migrations hides them
    assert skipped_steps(MigrationLoader(None).disk_migrations.values()) == NEEDLESS_ON_A_NEW_DESK, (
        "A new desk never runs this step. Do it after every migration, as the guards are installed, "
        "or list it above if an empty database has no need of it."
    )


class CreateModelWithRows(operations.CreateModel):
    pass


@pytest.mark.parametrize(
    "step",
    [
        operations.RunPython(operations.RunPython.noop),
        operations.RunSQL("CREATE VIEW one AS SELECT 1"),
        operations.SeparateDatabaseAndState(database_operations=[operations.DeleteModel("Old")]),
        CreateModelWithRows("New", []),
    ],
    ids=lambda step: type(step).__name__,
)
def test_a_step_that_the_models_cannot_say_is_found(step):
    migration = Migration("0099_later", "ledger")
    migration.operations = [operations.CreateModel("Plain", []), step]
    assert skipped_steps([migration]) == {f"ledger.0099_later: {type(step).__name__}"}
