"""Bringing a database's tables up to date."""

from pathlib import Path
from pkgutil import iter_modules
from typing import cast

from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model


def migrate() -> None:
    if not connection.introspection.table_names():
        _create_tables()
    elif is_behind():
        call_command("migrate", verbosity=0, interactive=False)
        return
    # Installs the guards, and does so again after a set-up that was cut short.
    emit_post_migrate_signal(0, False, connection.alias)


def is_behind() -> bool:
    return not _migrations() <= set(MigrationRecorder(connection).applied_migrations())


def unknown_migrations(applied: set[tuple[str, str]]) -> set[tuple[str, str]]:
    """Those that this release neither has nor has squashed."""
    if unknown := applied - _migrations():
        for squashed in MigrationLoader(None).replacements.values():
            unknown -= {(app, name) for app, name in squashed.replaces}
    return unknown


def create_bare_tables(applied: set[tuple[str, str]]) -> list[str]:
    """The tables as those migrations left them. Returns the SQL for their indexes and foreign keys."""
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    for app, name in sorted(applied):
        recorder.record_applied(app, name)
    registry = apps
    if applied != _migrations():
        loader = MigrationLoader(connection)
        done = [key for key in loader.applied_migrations if key in loader.graph.nodes]
        registry = loader.graph.make_state(done, real_apps=loader.unmigrated_apps).apps
    with connection.schema_editor() as editor:
        for model in registry.get_models():
            editor.create_model(model)
        later, editor.deferred_sql = list(map(str, editor.deferred_sql)), []
    return later


def _migrations() -> set[tuple[str, str]]:
    """By their files' names, since importing them would slow every command."""
    return {
        (config.label, module.name)
        for config in apps.get_app_configs()
        if MigrationLoader.migrations_module(config.label)[0]
        for module in iter_modules([str(Path(config.path, "migrations"))])
    }


def _create_tables() -> None:
    """An empty database gets today's tables at once, which is many times quicker than migrating to them."""
    recorder = MigrationRecorder(connection)
    with connection.schema_editor() as editor:
        for model in (cast(type[Model], recorder.Migration), *apps.get_models()):
            editor.create_model(model)
        for app, name in sorted(_migrations()):
            recorder.record_applied(app, name)
