from dataclasses import replace

import pytest
from django.apps import apps
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, migrations
from django.db.migrations.state import ModelState, ProjectState

from ledger import writing
from tests.ledger.samples.models import Deal
from tests.ledger.support import behind_the_guards, faults

pytestmark = pytest.mark.django_db(transaction=True)

TABLES = ("deal", "historicaldeal")


def migrate(state, operations):
    migration = migrations.Migration("next", "samples")
    migration.operations = operations
    with connection.schema_editor() as editor:
        state = migration.apply(state, editor)
    emit_post_migrate_signal(0, False, connection.alias)
    return state


@pytest.fixture
def deal_sealed_before_it_had_a_side(acting, monkeypatch):
    state = ProjectState(real_apps={"auth", "contenttypes"})
    for model in apps.get_app_config("samples").get_models():
        state.add_model(ModelState.from_model(model))
    state = migrate(state, [migrations.RemoveField(table, "side") for table in TABLES])

    tables = writing.tables_of(Deal)
    columns = tuple(column for column in tables.columns if column.field.name != "side")
    with monkeypatch.context() as earlier_release, acting():
        earlier_release.setattr(writing, "tables_of", lambda model: replace(tables, columns=columns))
        Deal.objects.create()

    side = Deal._meta.get_field("side")
    migrate(state, [migrations.AddField(table, "side", side.clone()) for table in TABLES])


def test_rows_and_guards_verify_after_a_migration_adds_a_field(deal_sealed_before_it_had_a_side, acting):
    with acting():
        deal = Deal.objects.get()
        deal.side = "sell"
        deal.save()
    assert faults() == []


def test_a_field_added_later_must_hold_its_default_in_older_rows(deal_sealed_before_it_had_a_side):
    behind_the_guards(*(f"UPDATE samples_{table} SET side = 'sell'" for table in TABLES))
    assert faults() == ["samples.deal 1: its history differs from ledger entry 0 in side"]
