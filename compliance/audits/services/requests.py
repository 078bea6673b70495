"""Audits: asking for one, and running it here or on the workers."""

import json
from collections.abc import Callable, Collection
from datetime import date, datetime, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Exists, Max, Min, OuterRef, Q, QuerySet

from accounts.errors import Forbidden, Refused
from accounts.jobs.parallel import Progress
from accounts.jobs.queues import enqueue_on_commit
from accounts.models import Agency
from accounts.rights import SYSTEM, Rights, system_user
from assessments.access.models import OFFICERS
from assessments.runs.models import Run
from compliance.audits.controls.parts import DAYS, merge
from compliance.audits.controls.registry import CONTROLS, chosen
from compliance.audits.controls.running import run_controls
from compliance.audits.models import Audit, AuditPart
from compliance.audits.services import parts as audit_parts
from compliance.audits.services.findings import open_findings
from ledger.files import read_file, store_file
from ledger.recording import act

# A command that has not finished its audit in this time is taken to have died, and the workers do it.
_ABANDONED = timedelta(hours=2)
# For this long after a long part is claimed, the call for other processes is passed from one to the next.
_MUSTER = timedelta(seconds=10)
_NIGHTLY_HOUR = 2
# Each night looks back this far, since a day may be published or corrected late.
_NIGHTLY_DAYS = 7
_MOST_WAITING = 5


def request_audit(
    first: date | None = None,
    last: date | None = None,
    only: Collection[str] = (),
    *,
    actor: User,
    now: datetime,
) -> Audit:
    """The workers run it. By default it covers the whole record, with every control."""
    with act(actor=actor, now=now, reason="Audit requested"):
        audit = _new(first, last, only, actor, now)
        waiting = Audit.objects.filter(finished_at=None)
        if same := waiting.filter(
            first=audit.first, last=audit.last, only=audit.only, started_at=None
        ).first():
            return same
        if waiting.count() >= _MOST_WAITING:
            raise Refused(f"{_MOST_WAITING} audits are already waiting. Try again when they have finished.")
        audit.save()
        enqueue_on_commit("reports.audit_part")
    return audit


def audit_now(
    first: date | None = None,
    last: date | None = None,
    only: Collection[str] = (),
    *,
    actor: User,
    clock: Callable[[], datetime],
    workers: int | None = 1,
    progress: Progress | None = None,
) -> Audit:
    """Run an audit on this machine, without the workers."""
    now = clock()
    with act(actor=actor, now=now, reason="Audit requested"):
        audit = _new(first, last, only, actor, now)
        audit.started_at = now
        audit.save()
    return _finish(
        audit, run_controls(audit.first, audit.last, now, chosen(only), workers, progress), clock()
    )


def _new(first: date | None, last: date | None, only: Collection[str], actor: User, now: datetime) -> Audit:
    if actor.username != SYSTEM and not Rights(actor).everywhere(*OFFICERS):
        raise Forbidden("An audit needs a compliance officer or director who covers every market.")
    # The markets furthest east are a day ahead of UTC.
    runs = Run.objects.aggregate(first=Min("day"), last=Max("day"))
    today = max(now.date(), runs["last"] or date.min)
    last = min(last or today, today)
    first = first or min(Agency.objects.get().opened_at.date(), runs["first"] or last, last)
    if first > last:
        raise Refused(
            f"The period starts on {first}, which is after {'today' if first > today else 'it ends'}."
        )
    ids = [control.id for control in chosen(only)]
    named = " ".join(ids) if len(ids) < len(CONTROLS) else ""
    return Audit(first=first, last=last, only=named, requested_by=actor, requested_at=now)


def queue_nightly(*, now: datetime) -> None:
    """Once for each night, reaching back over any nights that were missed."""
    night = (now - timedelta(hours=_NIGHTLY_HOUR)).date()
    if Audit.objects.filter(night__gte=night).exists() or Agency.objects.get().opened_at.date() >= night:
        return
    with act(actor=system_user(), now=now, reason="The nightly audit fell due"):
        before = Audit.objects.aggregate(night=Max("night"))["night"]
        if before is None or before < night:
            first = min(before or night, night - timedelta(_NIGHTLY_DAYS))
            audit = _new(first, night - timedelta(1), (), system_user(), now)
            audit.night = night
            audit.save()


def unclaimed(now: datetime) -> QuerySet[Audit]:
    """Those that have yet to be split into parts, and that no command is running."""
    idle = Q(started_at=None) | Q(started_at__lt=now - _ABANDONED)
    return Audit.objects.filter(idle, finished_at=None, parts=None).order_by("pk")


def work_waits(now: datetime) -> bool:
    return any(due(now).exists() for due in (audit_parts.claimable, unclaimed, audit_parts.settled))


def wake_another_worker(now: datetime) -> None:
    """Ask another worker to take a part. The last request may have reached this process, which is busy."""
    long = AuditPart.objects.exclude(kind=DAYS).filter(result="", claimed_at__gt=now - _MUSTER)
    if long.exists() and work_waits(now):
        enqueue_on_commit("reports.audit_part")


def run_next_part(*, clock: Callable[[], datetime], call_others: bool = False) -> bool:
    """Do one part, and finish any audit that is then complete. Returns whether there was one to do.

    `call_others` first sends a message, on which another worker process joins in.
    """
    now = clock()
    row = audit_parts.claim(now)
    if row is None and unclaimed(now).exists():
        _start_next(now)
        row = audit_parts.claim(now)
    if row:
        if call_others and work_waits(now):
            enqueue_on_commit("reports.audit_part")
        audit_parts.carry_out(row)
    for audit in audit_parts.settled(clock()):
        results = audit_parts.results_of(audit)
        _finish(audit, merge(audit.first, audit.last, chosen(audit.control_ids), results), clock())
    return row is not None


def run_waiting(*, clock: Callable[[], datetime], call_others: bool = False) -> None:
    while run_next_part(clock=clock, call_others=call_others):
        pass


def _start_next(now: datetime) -> None:
    with act(actor=system_user(), now=now, reason="Audit started"):
        if audit := unclaimed(now).first():
            audit.started_at = now
            audit.save()
            audit_parts.lay_out(audit, now)


def _finish(audit: Audit, controls: list[dict[str, Any]], now: datetime) -> Audit:
    with act(actor=system_user(), now=now, reason=f"Audit {audit.pk} finished"):
        audit = Audit.objects.get(pk=audit.pk)
        if audit.finished_at is None:
            content = json.dumps({"controls": controls}).encode()
            audit.result = store_file(content, name=f"audit-{audit.pk}.json", kind="audit")
            audit.statuses, audit.finished_at = {each["id"]: each["status"] for each in controls}, now
            audit.save()
            open_findings(audit, controls, now)
        audit.parts.all().delete()
    return audit


def latest_audits(only: str = "") -> QuerySet[Audit]:
    """Finished audits of every control, or of `only` these too, the newest first.

    One that went back over an older period than an earlier audit had reached is left out.
    """
    finished = Audit.objects.filter(only__in=("", only)).exclude(finished_at=None)
    further = finished.filter(pk__lt=OuterRef("pk"), last__gt=OuterRef("last"))
    return finished.filter(~Exists(further)).order_by("-pk")


def controls_of(audit: Audit) -> list[dict[str, Any]]:
    """Empty until it has finished."""
    return json.loads(read_file(audit.result))["controls"] if audit.result else []
