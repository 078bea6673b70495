"""Controls on the record itself. The ledger is one chain, so it is checked whole whatever the period."""

from datetime import UTC, datetime, time
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Count

from assessments.methodologies.impact import months_after
from assessments.runs.services.replay import Replay, priced_in, replay_day
from compliance.audits.controls.window import Checks, Issue, Window, examined
from ledger.files import stored_path
from ledger.models import Entry, StoredFile, recorded_models
from ledger.upkeep import VERIFICATION, note_upkeep
from ledger.verification import verify
from ledger.verification.results import FAULTS_PER_TABLE
from reports.editions.models import Edition

_KEPT_MONTHS = 60


def record_intact(window: Window) -> Checks:
    result = verify()
    note_upkeep(VERIFICATION, now=window.now, ok=result.ok)
    models: dict[str, Any] = {model._meta.label_lower: model for model in recorded_models()}
    yield examined(None, "The ledger", {}, result.entries)
    for fault in result.faults:
        record = models[fault.table](pk=fault.row) if fault.table in models and fault.row else None
        yield examined(record, f"{fault.table} {fault.row or ''}".strip() + ":", {fault.problem: True}, 0)
    nameless = Entry.objects.exclude(actor__in=User.objects.all()).values_list("index", flat=True)
    for index in nameless[:FAULTS_PER_TABLE]:
        yield examined(None, f"Ledger entry {index}", {"names no known actor.": True}, 0)


def replay(issue: Issue) -> Checks:
    if issue.prices:
        edition = issue.edition
        yield from _replayed(edition, replay_day(edition.methodology, edition.day, issue.prices, issue.day))


def replay_unissued(window: Window) -> Checks:
    """Prices with no edition, which only a damaged record has."""
    issued = {(row.methodology, row.day) for row in window.editions}
    for key in priced_in(window.days):
        if key not in issued:
            yield from _replayed(None, replay_day(*key))


def _replayed(edition: Edition | None, result: Replay) -> Checks:
    yield examined(edition, "Replay:", dict.fromkeys(result.faults, True), result.prices)


def retention(window: Window) -> Checks:
    since = datetime.combine(months_after(window.now.date(), -_KEPT_MONTHS), time.min, UTC)
    sealed = dict(Entry.objects.order_by().values_list("model").annotate(Count("row_id", distinct=True)))
    models: list[Any] = recorded_models()
    for model in models:
        label = model._meta.label_lower
        yield examined(None, label, {}, sealed.get(label, 0))
        if model.objects.count() != sealed.get(label, 0):
            young = Entry.objects.filter(model=label, time__gte=since).order_by("row_id")
            gone = young.exclude(row_id__in=model.objects.values("pk")).values_list("row_id", flat=True)
            for pk in gone.distinct()[:FAULTS_PER_TABLE]:
                yield examined(model(pk=pk), f"{label} {pk}", {"is absent.": True}, 0)
    files = StoredFile.history.filter(history_date__gte=since).values_list("id", "sha256")
    for pk, digest in files.iterator():
        if not stored_path(digest).is_file():
            yield examined(
                StoredFile(pk=pk), f"Stored file {pk}", {"is absent from the desk's folder.": True}, 0
            )
