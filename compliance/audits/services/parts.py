"""An audit's parts, as due work that any number of workers claim."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.core.signing import BadSignature, Signer
from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from accounts.jobs.leases import claim_next
from compliance.audits.controls.parts import DAYS, Part, Tallies, split
from compliance.audits.controls.registry import chosen
from compliance.audits.controls.running import run_part
from compliance.audits.models import Audit, AuditPart

# How long a part is left with the worker that claimed it. Each further attempt has twice as long.
_SPAN_LEASE, _LONG_LEASE = timedelta(minutes=5), timedelta(minutes=30)
# A part that kills every worker that tries it is given up, and fails its controls.
MOST_ATTEMPTS = 4


def lay_out(audit: Audit, now: datetime) -> None:
    """Split the audit into parts. Call it in the act that starts the audit."""
    parts = split(audit.first, audit.last, chosen(audit.control_ids))
    AuditPart.objects.bulk_create(AuditPart(audit=audit, due_at=now, **part._asdict()) for part in parts)


def claimable(now: datetime) -> QuerySet[AuditPart]:
    # A new part is due even to a worker whose clock is a little behind.
    due = Q(attempts=0) | Q(attempts__lt=MOST_ATTEMPTS, due_at__lte=now)
    return AuditPart.objects.filter(due, result="").order_by("pk")


def claim(now: datetime) -> AuditPart | None:
    """The oldest audit's next part."""

    def lease(row: AuditPart) -> dict[str, object]:
        length = (_SPAN_LEASE if row.kind == DAYS else _LONG_LEASE) * 2**row.attempts
        return {"attempts": row.attempts + 1, "claimed_at": now, "due_at": now + length}

    return claim_next(claimable(now).select_related("audit"), lease)


def carry_out(row: AuditPart) -> None:
    """Run one part. If it is run twice, the first result is kept."""
    audit, part = row.audit, _part(row)
    assert audit.started_at
    tallies = run_part(part, now=audit.started_at, controls=chosen(audit.control_ids))
    result = _signer(audit, part).sign_object(tallies, compress=True)
    AuditPart.objects.filter(pk=row.pk, result="").update(result=result)


def settled(now: datetime) -> QuerySet[Audit]:
    """Audits whose every part is done or given up."""
    parts = AuditPart.objects.filter(audit=OuterRef("pk"))
    left = parts.filter(Q(attempts__lt=MOST_ATTEMPTS) | Q(due_at__gt=now), result="")
    return Audit.objects.filter(~Exists(left), pk__in=AuditPart.objects.values("audit")).order_by("pk")


def results_of(audit: Audit) -> dict[Part, Tallies]:
    """A part that was given up, or whose row has been altered, has empty tallies."""
    done: dict[Part, Tallies] = {}
    for row in audit.parts.all():
        done[part := _part(row)] = {}
        with suppress(BadSignature):
            done[part] = _signer(audit, part).unsign_object(row.result)
    return done


def progress_of(audit: Audit) -> dict[str, int]:
    return audit.parts.aggregate(done=Count("pk", filter=~Q(result="")), total=Count("pk"))


def _part(row: AuditPart) -> Part:
    return Part(row.kind, row.first, row.last)


def _signer(audit: Audit, part: Part) -> Signer:
    """These rows are not sealed, and whoever can write to the database must not be able to plant a pass."""
    return Signer(
        salt=f"audit {audit.pk} {audit.requested_at.timestamp()} {part.kind} {part.first} {part.last}"
    )
