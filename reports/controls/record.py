"""Controls on the record itself. The ledger is one chain, so it is checked whole whatever the period."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count

from assessments.methodologies.impact import months_after
from assessments.models import Price
from assessments.services.replay import replay as recompute
from ledger.files import stored_path
from ledger.models import Entry, StoredFile, recorded_models
from ledger.verification import verify
from ledger.verification.results import FAULTS_PER_TABLE
from reports.controls.window import Checks, Window, examined
from reports.models import Edition

_KEPT_MONTHS = 60


def record_intact(window: Window) -> Checks:
    result = verify()
    models: dict[str, Any] = {model._meta.label_lower: model for model in recorded_models()}
    yield examined(None, "The ledger", {}, result.entries)
    for fault in result.faults:
        record = models[fault.table](pk=fault.row) if fault.table in models and fault.row else None
        yield examined(record, f"{fault.table} {fault.row or ''}".strip() + ":", {fault.problem: True}, 0)
    nameless = Entry.objects.exclude(actor__in=User.objects.all()).values_list("index", flat=True)
    for index in nameless[:FAULTS_PER_TABLE]:
        yield examined(None, f"Ledger entry {index}", {"names no known actor.": True}, 0)


def replay(window: Window) -> Checks:
    days = Price.objects.filter(day__range=window.days).order_by("day").values_list("day", flat=True)
    for day in days.distinct():
        result = recompute(day, day)
        yield examined(None, day, {}, result.prices)
        for fault in result.faults:
            edition = Edition.objects.filter(day=day, methodology=fault.partition(" ")[0]).first()
            yield examined(edition, "Replay:", {fault: True}, 0)


def retention(window: Window) -> Checks:
    since = months_after(window.now.date(), -_KEPT_MONTHS)
    sealed = dict(Entry.objects.order_by().values_list("model").annotate(Count("row_id", distinct=True)))
    models: list[Any] = recorded_models()
    for model in models:
        label = model._meta.label_lower
        yield examined(None, label, {}, sealed.get(label, 0))
        if model.objects.count() != sealed.get(label, 0):
            young = Entry.objects.filter(model=label, time__date__gte=since).order_by("row_id")
            gone = young.exclude(row_id__in=model.objects.values("pk")).values_list("row_id", flat=True)
            for pk in gone.distinct()[:FAULTS_PER_TABLE]:
                yield examined(model(pk=pk), f"{label} {pk}", {"is absent.": True}, 0)
    for pk, digest in StoredFile.history.filter(history_date__date__gte=since).values_list("id", "sha256"):
        if not stored_path(digest).is_file():
            yield examined(
                StoredFile(pk=pk), f"Stored file {pk}", {"is absent from the desk's folder.": True}, 0
            )
