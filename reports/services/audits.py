"""Audits: asking for one, running it, and opening a finding for each breach."""

import json
from collections.abc import Callable
from datetime import date, datetime, timedelta
from hashlib import sha256
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Max, Min, Q, QuerySet

from accounts.errors import Forbidden, Refused
from accounts.models import Agency, Role
from accounts.rights import SYSTEM, Rights, system_user
from assessments.models import Run
from assessments.models.registers import OFFICERS
from assessments.services.queue import hurry
from compliance.models import Audit, AuditFinding
from compliance.registers.entries import everywhere, officers
from compliance.services.outbox import notify
from compliance.services.policy import current_policy
from ledger.files import read_file, store_file
from ledger.recording import act
from reports.controls.running import run_controls

# A worker that has been silent this long is taken to have died.
_ABANDONED = timedelta(hours=2)
_NIGHTLY_HOUR = 2
# Each night looks back this far, since a day may be published or corrected late.
_NIGHTLY_DAYS = 7
_MOST_WAITING = 5


def request_audit(
    first: date | None = None, last: date | None = None, *, actor: User, now: datetime
) -> Audit:
    """A worker runs it. By default it covers the whole record."""
    with act(actor=actor, now=now, reason="Audit requested"):
        audit = _new(first, last, actor, now)
        waiting = Audit.objects.filter(finished_at=None)
        if same := waiting.filter(first=audit.first, last=audit.last, started_at=None).first():
            return same
        if waiting.count() >= _MOST_WAITING:
            raise Refused(f"{_MOST_WAITING} audits are already waiting. Try again when they have finished.")
        audit.save()
        hurry("reports.run_audits")
    return audit


def audit_now(
    first: date | None = None, last: date | None = None, *, actor: User, clock: Callable[[], datetime]
) -> Audit:
    """Run one in this process."""
    now = clock()
    with act(actor=actor, now=now, reason="Audit requested"):
        audit = _new(first, last, actor, now)
        audit.started_at = now
        audit.save()
    return _carry_out(audit, clock)


def _new(first: date | None, last: date | None, actor: User, now: datetime) -> Audit:
    if actor.username != SYSTEM and not everywhere(Rights(actor), OFFICERS):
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
    return Audit(first=first, last=last, requested_by=actor, requested_at=now)


def queue_nightly(*, now: datetime) -> None:
    """Once for each night, reaching back over any nights that were missed."""
    night = (now - timedelta(hours=_NIGHTLY_HOUR)).date()
    if Audit.objects.filter(night__gte=night).exists() or Agency.objects.get().opened_at.date() >= night:
        return
    with act(actor=system_user(), now=now, reason="The nightly audit fell due"):
        before = Audit.objects.aggregate(night=Max("night"))["night"]
        if before is None or before < night:
            first = min(before or night, night - timedelta(_NIGHTLY_DAYS))
            audit = _new(first, night - timedelta(1), system_user(), now)
            audit.night = night
            audit.save()


def unclaimed(now: datetime) -> QuerySet[Audit]:
    idle = Q(started_at=None) | Q(started_at__lt=now - _ABANDONED)
    return Audit.objects.filter(idle, finished_at=None).order_by("pk")


def run_waiting(*, clock: Callable[[], datetime]) -> None:
    while unclaimed(now := clock()).exists():
        with act(actor=system_user(), now=now, reason="Audit started"):
            if (audit := unclaimed(now).first()) is None:
                return
            audit.started_at = now
            audit.save()
        _carry_out(audit, clock)


def _carry_out(audit: Audit, clock: Callable[[], datetime]) -> Audit:
    controls = run_controls(audit.first, audit.last, clock())
    now = clock()
    with act(actor=system_user(), now=now, reason=f"Audit {audit.pk} finished"):
        audit = Audit.objects.get(pk=audit.pk)
        if audit.finished_at is None:
            content = json.dumps({"controls": controls}).encode()
            audit.result = store_file(content, name=f"audit-{audit.pk}.json", kind="audit")
            audit.statuses, audit.finished_at = {each["id"]: each["status"] for each in controls}, now
            audit.save()
            _open_findings(audit, controls, now)
    return audit


def key_of(control: str, finding: dict[str, str]) -> str:
    # A late report is first missing and then an edition, and is one breach all along.
    record = "" if control == "schedule" else finding["record"]
    return sha256(json.dumps([control, record, finding["text"]]).encode()).hexdigest()


def _open_findings(audit: Audit, controls: list[dict[str, Any]], now: datetime) -> None:
    found = {
        key_of(each["id"], finding): (each["id"], finding)
        for each in controls
        for finding in each["findings"]
    }
    known = set(AuditFinding.objects.values_list("key", flat=True)) if found else set()
    owners = (officers(Role.COMPLIANCE) or officers(Role.DIRECTOR))[:1]
    common = {
        "audit": audit,
        "state": "open",
        "owner": next(iter(owners), None),
        "due_on": now.date() + timedelta(current_policy().finding_days),
        "entered_by": system_user(),
        "entered_at": now,
    }
    opened = AuditFinding.objects.record_many(
        AuditFinding(key=key, control=control, **finding, **common)
        for key, (control, finding) in found.items()
        if key not in known
    )
    if opened:
        subject = f"Audit {audit.pk} opened {opened:,} finding{'s' * (opened > 1)}"
        body = f"They are yours to resolve by {common['due_on']}."
        notify(
            owners,
            key=f"audit:{audit.pk}",
            subject=subject,
            body=body,
            route="audit",
            args=[audit.pk],
            now=now,
        )


def controls_of(audit: Audit) -> list[dict[str, Any]]:
    """Empty until it has finished."""
    return json.loads(read_file(audit.result))["controls"] if audit.result else []
