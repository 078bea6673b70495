"""When a day is run again."""

import re
from datetime import timedelta
from types import SimpleNamespace

from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.rulebooks.services.versions import desk_catalogue
from assessments.runs.services import gathering, running, sweeps

# A published day's run, its files and its summary come with its prices. The ledger only dates the caches.
FOLLOW_FROM_THE_WATCHED = {"assessments.run", "assessments.dealsummary", "ledger.storedfile", "ledger.entry"}


def test_every_model_that_a_run_reads_is_watched(desk):
    desk.trade()
    gathering._submissions.cache_clear()
    with CaptureQueriesContext(connection) as queries:
        catalogue = desk_catalogue()
        gathering.gather(catalogue, catalogue.in_force("small", desk.day), desk.day)
    # A history table stands for its model.
    labels = {m._meta.db_table: getattr(m, "instance_type", m)._meta.label_lower for m in apps.get_models()}
    read = {
        labels[table] for query in queries for table in re.findall(r'(?:FROM|JOIN) "(\w+)"', query["sql"])
    }
    # Some are read only for a methodology that needs them, such as one with curves.
    named = {
        model._meta.label_lower for model in apps.get_models() if vars(gathering).get(model.__name__) is model
    }
    assert "assessments.submission" in read & named
    assert (read | named) - FOLLOW_FROM_THE_WATCHED <= set(running.WATCHED) <= set(labels.values())


def test_a_day_that_is_flooded_rests_between_runs_for_five_times_a_runs_cost(desk, monkeypatch):
    ticks = iter(range(100))
    monkeypatch.setattr(sweeps, "time", SimpleNamespace(thread_time=lambda: next(ticks)))
    monkeypatch.setattr(sweeps, "_rests", {})
    desk.trade()
    began, day = desk.now, [("small", desk.day)]
    assert sweeps.assess_due(now=began, paced=True) == day
    desk.send("date,series,value\n{day},freight,71")
    assert sweeps.assess_due(now=began + timedelta(seconds=4), paced=True) == []
    assert sweeps.assess_due(now=began + timedelta(seconds=5), paced=True) == day
