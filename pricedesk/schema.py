"""Bringing a database's tables up to date."""

from typing import cast

from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model


def migrate() -> None:
    if not connection.introspection.table_names():
        _create_tables()
    call_command("migrate", verbosity=0, interactive=False)


def _create_tables() -> None:
    """An empty database gets today's tables at once, which is many times quicker than migrating to them."""
    recorder = MigrationRecorder(connection)
    with connection.schema_editor() as editor:
        for model in (cast(type[Model], recorder.Migration), *apps.get_models()):
            editor.create_model(model)
        for app, name in sorted(MigrationLoader(None).disk_migrations):
            recorder.record_applied(app, name)
