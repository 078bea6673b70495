"""The record's promises, on every table that the demo fills."""

from datetime import UTC, datetime

import pytest
from django.db import DatabaseError, transaction

from assessments.cases.models import Case, Flag
from assessments.core.screening import GROUNDS
from assessments.runs.models import Price
from assessments.runs.services.replay import replay
from compliance.surveillance.models import Alert
from ledger.database import execute, quote
from ledger.models import recorded_models
from pricedesk.demo.agency import build_demo
from pricedesk.demo.casework import staged_pushes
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
    assert set(Flag.objects.values_list("test", flat=True)) == set(GROUNDS)
    waiting, caught = staged_pushes()
    assert (waiting.state, caught.state) == ("open", "excluded")
    assert caught.queries.get().answer
    assert Price.objects.filter(day=caught.day, series=caught.market).exists()
    held = {(case.submission.kind, *case.grounds) for case in Case.objects.active()}
    assert held >= {("deal", "influence"), ("deal", "unconfirmed"), ("bid", "challenged")}
    assert set(Alert.objects.values_list("pattern", flat=True)) >= {"round-trip", "walking"}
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
