"""The record's promises, on every table that the demo fills."""

from datetime import UTC, datetime

import pytest
from django.db import DatabaseError, transaction

from assessments.core.screening import TESTS
from assessments.models import Flag, Price
from assessments.services.replay import replay
from ledger.database import execute, quote
from ledger.models import recorded_models
from pricedesk.demo.agency import build_demo
from tests.ledger.tampering import assert_tampering_is_named


def refused(statement):
    try:
        with transaction.atomic():
            execute(statement)
    except DatabaseError:
        return True
    return False


@pytest.mark.django_db
def test_every_table_is_guarded_and_tampering_behind_the_guards_is_named(settings, tmp_path):
    settings.PRICEDESK_HOME = tmp_path
    build_demo(2, "a long test password", now=datetime(2026, 7, 2, 23, tzinfo=UTC))
    assert set(Flag.objects.values_list("test", flat=True)) == set(TESTS)
    replayed = replay()
    assert (replayed.days, replayed.faults) == (4, [])
    assert Price.immutable
    for model in recorded_models():
        table, history = quote(model._meta.db_table), quote(model.history.model._meta.db_table)
        assert refused(f"DELETE FROM {table}"), table
        assert refused(f"DELETE FROM {history}"), history
        assert refused(f"UPDATE {history} SET id = id"), history
        assert refused(f"UPDATE {table} SET id = id") == model.immutable, table
    assert_tampering_is_named(*recorded_models())
