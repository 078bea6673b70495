"""Appointing the editors who may sign off a report."""

from collections.abc import Iterable
from datetime import datetime

from django.contrib.auth.models import User
from django.db.models import QuerySet

from accounts.errors import Forbidden, Refused
from accounts.models import Grant, Role
from accounts.rights import Scope, require, require_other
from accounts.texts import clean_text
from assessments.access.supervision import MIN_SUPERVISORS, editors_of, grants_of, supervisors_of
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.signoff.models import Supervisor, SupervisorApproval
from ledger.recording import act

APPOINTERS = (Role.ADMIN, Role.DIRECTOR)
DIRECTORS_NEEDED = 2


def require_supervisor(actor: User, methodology: str) -> None:
    serving = set(supervisors_of(methodology).values_list("user", flat=True))
    if len(serving) < MIN_SUPERVISORS:
        raise Forbidden(
            f"{methodology} needs {MIN_SUPERVISORS} supervisors before it can be signed off, and has "
            f"{len(serving)}. An admin nominates editors, and the directors approve them."
        )
    if actor.pk not in serving:
        raise Forbidden(f"{actor} is not a supervisor of {methodology}.")


def nominees_for(methodology: str) -> "QuerySet[User]":
    """The editors who may be nominated."""
    taken = Supervisor.objects.filter(methodology=methodology, ended_at=None).values("user")
    return User.objects.filter(pk__in=editors_of(methodology)).exclude(pk__in=taken).order_by("username")


def nominate(methodology: str, user: User, *, actor: User, now: datetime) -> Supervisor:
    with act(actor=actor, now=now, reason="Supervisor nominated"):
        require(actor, *APPOINTERS, scope=Scope(methodology))
        desk_catalogue().versions(methodology)
        if user.pk not in editors_of(methodology):
            raise Refused(f"A supervisor must be an editor of {methodology}, and {user} is not.")
        if Supervisor.objects.filter(methodology=methodology, user=user, ended_at=None).exists():
            raise Refused(f"{user} is already nominated for {methodology}.")
        return Supervisor.objects.create(
            methodology=methodology, user=user, nominated_by=actor, nominated_at=now
        )


def approvals_needed(supervisor: Supervisor, directors: Iterable[Grant] | None = None) -> int:
    """Two directors, or the only one who is neither the nominee nor the nominator.

    A list of nominations passes in the directors' grants, so as to read them once.
    """
    grants = grants_of(Role.DIRECTOR) if directors is None else directors
    others = (g for g in grants if g.user_id not in (supervisor.user_id, supervisor.nominated_by_id))
    able = sum(Scope(supervisor.methodology).within(grant.markets) for grant in others)
    return max(1, min(DIRECTORS_NEEDED, able))


def approve_nomination(supervisor: Supervisor, *, actor: User, now: datetime) -> Supervisor:
    with act(actor=actor, now=now, reason="Supervisor approved"):
        supervisor = Supervisor.objects.get(pk=supervisor.pk)
        require(actor, Role.DIRECTOR, scope=Scope(supervisor.methodology))
        require_other(actor, [supervisor.user_id, supervisor.nominated_by_id], "approve their own nomination")
        if supervisor.appointed_at or supervisor.ended_at:
            raise Refused("This nomination is no longer waiting for approval.")
        # If the other director has since left, approving again completes the appointment.
        again = supervisor.approvals.filter(approved_by=actor).exists()
        if not again:
            SupervisorApproval.objects.create(supervisor=supervisor, approved_by=actor, approved_at=now)
        if supervisor.approvals.count() >= approvals_needed(supervisor):
            supervisor.appointed_at = now
            supervisor.save()
        elif again:
            raise Refused(f"{actor} has already approved it. It needs another director.")
    return supervisor


def end_appointment(supervisor: Supervisor, *, reason: str, actor: User, now: datetime) -> Supervisor:
    """Also turns down a nomination. Sign-offs already given stand."""
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        supervisor = Supervisor.objects.get(pk=supervisor.pk)
        require(actor, *APPOINTERS, scope=Scope(supervisor.methodology))
        if supervisor.ended_at:
            raise Refused("This appointment has already ended.")
        supervisor.ended_at = now
        supervisor.save()
    return supervisor
