"""Appointing the editors who may sign off a report."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db.models import QuerySet

from accounts.errors import Forbidden, Refused
from accounts.models import Grant, Role
from accounts.rights import Rights, Scope, require, require_other
from accounts.texts import clean_text
from assessments.services.rulebooks import desk_catalogue
from compliance.models import Supervisor, SupervisorApproval
from ledger.recording import act

MIN_SUPERVISORS = 2
DIRECTORS_NEEDED = 2


def supervisors_of(methodology: str) -> "QuerySet[Supervisor]":
    """Those in office: appointed, and still editors."""
    editors = Grant.objects.filter(role=Role.EDITOR, active=True, user__is_active=True).values("user")
    superusers = User.objects.filter(is_superuser=True, is_active=True)
    serving = Supervisor.objects.filter(methodology=methodology, appointed_at__isnull=False, ended_at=None)
    return serving.filter(user__in=editors) | serving.filter(user__in=superusers)


def require_supervisor(actor: User, methodology: str) -> None:
    serving = set(supervisors_of(methodology).values_list("user", flat=True))
    if len(serving) < MIN_SUPERVISORS:
        raise Forbidden(
            f"{methodology} needs {MIN_SUPERVISORS} supervisors before it can be signed off, and has "
            f"{len(serving)}. An admin nominates editors, and the directors approve them."
        )
    if actor.pk not in serving:
        raise Forbidden(f"{actor} is not a supervisor of {methodology}.")


def nominate(methodology: str, user: User, *, actor: User, now: datetime) -> Supervisor:
    with act(actor=actor, now=now, reason="Supervisor nominated"):
        require(actor, Role.ADMIN, Role.DIRECTOR, scope=Scope(methodology))
        desk_catalogue().versions(methodology)
        if not Rights(user).has(Role.EDITOR):
            raise Refused(f"A supervisor must be an editor, and {user} is not.")
        if Supervisor.objects.filter(methodology=methodology, user=user, ended_at=None).exists():
            raise Refused(f"{user} is already nominated for {methodology}.")
        return Supervisor.objects.create(
            methodology=methodology, user=user, nominated_by=actor, nominated_at=now
        )


def approvals_needed(supervisor: Supervisor) -> int:
    """Two directors, or the only one who is neither the nominee nor the nominator."""
    directors = Grant.objects.filter(role=Role.DIRECTOR, active=True, user__is_active=True)
    others = directors.exclude(user__in=[supervisor.user_id, supervisor.nominated_by_id])
    able = sum(Scope(supervisor.methodology).within(grant.markets) for grant in others)
    return max(1, min(DIRECTORS_NEEDED, able))


def approve_nomination(supervisor: Supervisor, *, actor: User, now: datetime) -> Supervisor:
    with act(actor=actor, now=now, reason="Supervisor approved"):
        supervisor = Supervisor.objects.get(pk=supervisor.pk)
        require(actor, Role.DIRECTOR, scope=Scope(supervisor.methodology))
        require_other(actor, [supervisor.user_id, supervisor.nominated_by_id], "approve their own nomination")
        if supervisor.appointed_at or supervisor.ended_at:
            raise Refused("This nomination is no longer waiting for approval.")
        if supervisor.approvals.filter(approved_by=actor).exists():
            raise Refused(f"{actor} has already approved it. It needs another director.")
        SupervisorApproval.objects.create(supervisor=supervisor, approved_by=actor, approved_at=now)
        if supervisor.approvals.count() >= approvals_needed(supervisor):
            supervisor.appointed_at = now
            supervisor.save()
    return supervisor


def end_appointment(supervisor: Supervisor, *, reason: str, actor: User, now: datetime) -> Supervisor:
    """Also turns down a nomination. Sign-offs already given stand."""
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        supervisor = Supervisor.objects.get(pk=supervisor.pk)
        require(actor, Role.ADMIN, Role.DIRECTOR, scope=Scope(supervisor.methodology))
        if supervisor.ended_at:
            raise Refused("This appointment has already ended.")
        supervisor.ended_at = now
        supervisor.save()
    return supervisor
