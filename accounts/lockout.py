"""Lockout after failed sign-ins. django-axes counts them by user name and address together."""

from datetime import datetime
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.events import Kind, note
from accounts.factors import forgive_wrong_codes
from accounts.limits import client_address
from accounts.rights import require_user_manager, system_user
from ledger.recording import act


def locked_names(now: datetime) -> set[str]:
    """Users who are locked out at one address or more."""
    recent = AccessAttempt.objects.filter(attempt_time__gte=now - settings.AXES_COOLOFF_TIME)
    totals = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    return {row["username"] for row in totals.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def unlock(user: User, *, actor: User, now: datetime) -> None:
    with act(actor=actor, now=now, reason="Lockout lifted"):
        require_user_manager(actor, user)
        AccessAttempt.objects.filter(username=user.username).delete()
        forgive_wrong_codes(user)
        note(user, Kind.UNLOCKED)


def locked_out(request: HttpRequest, _: HttpResponse | None, credentials: dict[str, Any]) -> HttpResponse:
    """The same page whether or not there is such a user."""
    # Attempts made during a lockout are not counted, so each lockout is recorded once.
    if getattr(request, "axes_failures_since_start", None):
        _record(credentials.get("username", ""), client_address(request))
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    response = render(request, "accounts/locked_out.html", {"minutes": seconds // 60}, status=429)
    response["Retry-After"] = seconds
    return response


def _record(username: str, address: str) -> None:
    if user := User.objects.filter(username=username, is_active=True).first():
        with act(actor=system_user(), now=timezone.now(), reason="Too many failed sign-ins"):
            note(user, Kind.LOCKED, f"At {address}")
