"""Who is in office as a supervisor of each report."""

from django.contrib.auth.models import User
from django.db.models import QuerySet

from accounts.models import Grant, Role
from assessments.signoff.models import Supervisor

MIN_SUPERVISORS = 2


def grants_of(role: str) -> "QuerySet[Grant]":
    return Grant.objects.filter(role=role, active=True, user__is_active=True)


def editors_of(methodology: str) -> set[int]:
    """The users who edit at least one whole region of it, and so could sign one off."""
    editors = {
        user
        for user, markets in grants_of(Role.EDITOR).values_list("user", "markets")
        if not markets or any(market.partition("/")[0] == methodology for market in markets)
    }
    return editors.union(User.objects.filter(is_superuser=True, is_active=True).values_list("pk", flat=True))


def supervisors_of(methodology: str) -> "QuerySet[Supervisor]":
    """Return the appointed supervisors who are still editors of the methodology."""
    return Supervisor.objects.filter(
        methodology=methodology, user__in=editors_of(methodology), appointed_at__isnull=False, ended_at=None
    )
