"""How the desk is doing: the checks behind /healthz, /metrics and `pricedesk status`.

Each reads a short queue, the end of an index or a small file, so none slows as the record grows.
"""

import logging
import shutil
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from django.db import DatabaseError, InterfaceError
from django.db.models import Count, Min, QuerySet

from accounts.models import Agency
from accounts.notifications.models import Message
from assessments.runs.models import DayState
from compliance.audits.models import Audit
from compliance.consultations.models.consultations import Backtest
from ledger import disk, keys, tree
from ledger.checkpoints import latest_checkpoint, verifier_key
from ledger.errors import SigningKeyError
from ledger.models import Entry
from ledger.notes import Verifier
from ledger.upkeep import BACKUP, VERIFICATION, last_upkeep
from pricedesk.operations.monitoring.heartbeats import BEAT, WORKER
from reports.editions.services.deadlines import overdue_reports

log = logging.getLogger(__name__)

# How old each may be before its check fails.
LIMITS = {
    "beat": timedelta(minutes=2),
    "worker": timedelta(minutes=2),
    "days": timedelta(minutes=5),
    "mail": timedelta(minutes=15),
    "backtests": timedelta(hours=2),
    "audits": timedelta(hours=6),
    "checkpoint": timedelta(minutes=5),
    "verification": timedelta(hours=36),
    "backup": timedelta(hours=36),
}
LEAST_FREE_BYTES = 200 * 2**20


class Reading(NamedTuple):
    metric: str
    value: float
    labels: dict[str, str] = {}


class Check(NamedTuple):
    name: str
    ok: bool
    words: str
    readings: tuple[Reading, ...] = ()


def open_since() -> datetime | None:
    """When the desk was set up. None if it cannot serve."""
    try:
        return Agency.objects.values_list("opened_at", flat=True).first()
    except (DatabaseError, InterfaceError):
        return None


def run_checks(now: datetime) -> list[Check]:
    if (opened := open_since()) is None:
        return [Check("database", False, "It cannot be reached, or holds no desk")]
    return [Check("database", True, "It answers"), *_each(now, opened)]


def _each(now: datetime, opened: datetime) -> Iterator[Check]:
    checks: dict[str, Callable[[str, datetime], Check]] = {
        "folder": _folder,
        BEAT: _heartbeat,
        WORKER: _heartbeat,
        "reports": _reports,
        "days": partial(_queue, DayState.objects.exclude(due_since=None), "due_since"),
        "mail": partial(_queue, Message.objects.filter(send_at__lte=now), "send_at"),
        "backtests": partial(_queue, Backtest.objects.filter(finished_at=None), "requested_at"),
        "audits": partial(_queue, Audit.objects.filter(finished_at=None), "requested_at"),
        "checkpoint": _checkpoint,
        VERIFICATION: partial(_upkeep, opened),
        BACKUP: partial(_upkeep, opened),
    }
    for name, check in checks.items():
        try:
            yield check(name, now)
        except Exception:
            # A damaged desk is when the other checks matter most.
            log.exception("The check '%s' could not be made.", name)
            yield Check(name, False, "It could not be checked: see the log")


def _folder(name: str, now: datetime) -> Check:
    free = shutil.disk_usage(disk.home()).free
    readings = (Reading("folder_free_bytes", free),)
    try:
        keys.load_signer(Verifier.parse(verifier_key()))
    except SigningKeyError:
        return Check(name, False, "It lacks the signing key", readings)
    return Check(name, free >= LEAST_FREE_BYTES, f"{free // 2**20:,} MB free", readings)


def _heartbeat(name: str, now: datetime) -> Check:
    last = last_upkeep(name)
    reading = Reading("heartbeat_timestamp_seconds", last.at.timestamp() if last else 0, {"process": name})
    words = f"Seen {_span(now - last.at)} ago" if last else "Never seen"
    return Check(name, last is not None and now - last.at <= LIMITS[name], words, (reading,))


def _reports(name: str, now: datetime) -> Check:
    readings, late = [], []
    for code, days in overdue_reports(now).items():
        longest, labels = now - min(days.values(), default=now), {"methodology": code}
        readings.append(Reading("late_reports", len(days), labels))
        readings.append(Reading("late_report_seconds", longest.total_seconds(), labels))
        if days:
            late.append(f"{code} for {', '.join(map(str, days))}")
    return Check(name, not late, f"Late: {'; '.join(late)}" if late else "None is late", tuple(readings))


def _queue(waiting: QuerySet[Any], since: str, name: str, now: datetime) -> Check:
    found = waiting.aggregate(count=Count("pk"), oldest=Min(since))
    age, labels = max(now - (found["oldest"] or now), timedelta()), {"queue": name}
    words = f"{found['count']:,} waiting, the oldest for {_span(age)}" if found["count"] else "None waiting"
    length = Reading("queue_length", found["count"], labels)
    return Check(
        name, age <= LIMITS[name], words, (length, Reading("queue_age_seconds", age.total_seconds(), labels))
    )


def _checkpoint(name: str, now: datetime) -> Check:
    latest = latest_checkpoint()
    size, signed = tree.size(), latest.size if latest else 0
    oldest_unsigned = Entry.objects.filter(index=signed).values_list("time", flat=True).first()
    readings = (
        Reading("ledger_entries", size),
        Reading("ledger_signed_entries", signed),
        Reading("checkpoint_timestamp_seconds", latest.signed_at.timestamp() if latest else 0),
    )
    words = f"{signed:,} of {size:,} entries signed" + (
        f", {_span(now - latest.signed_at)} ago" if latest else ""
    )
    return Check(name, signed <= size and now - (oldest_unsigned or now) <= LIMITS[name], words, readings)


def _upkeep(opened: datetime, name: str, now: datetime) -> Check:
    if (last := last_upkeep(name)) is None:
        never = Reading(f"{name}_timestamp_seconds", 0)
        return Check(name, now - opened <= LIMITS[name], "None yet", (never,))
    readings = Reading(f"{name}_timestamp_seconds", last.at.timestamp()), Reading(f"{name}_ok", last.ok)
    words = f"{'Succeeded' if last.ok else 'Failed'} {_span(now - last.at)} ago"
    return Check(name, last.ok and now - last.at <= LIMITS[name], words, readings)


def _span(age: timedelta) -> str:
    seconds = max(int(age.total_seconds()), 0)
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds // length:,} {unit}"
    return f"{seconds} s"
