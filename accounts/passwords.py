"""Setting passwords. That one was set is on record; the password and its hash are not."""

import secrets
from datetime import datetime

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from accounts.errors import Refused
from accounts.events import Kind, note
from accounts.models import AccountEvent
from accounts.rights import require_user_manager
from ledger.recording import act


def readable_secret(groups: int = 4) -> str:
    """About 20 bits a group, from characters that are not mistaken for one another."""
    letters = "abcdefghjkmnpqrstuvwxyz23456789"
    return "-".join("".join(secrets.choice(letters) for _ in range(4)) for _ in range(groups))


def change_password(password: str, *, actor: User, now: datetime) -> None:
    """Change the actor's own password. The caller has checked the old one."""
    if actor.check_password(password):
        raise Refused("Choose a password other than the present one.")
    _hash(actor, password)
    with act(actor=actor, now=now, reason="Password changed"):
        actor.save(update_fields=["password"])
        note(actor, Kind.PASSWORD_CHANGED, tell=True)


def reset_password(user: User, password: str, *, actor: User, now: datetime) -> None:
    """It ends the user's sessions, and they must choose their own password as they next sign in."""
    require_user_manager(actor, user)
    _hash(user, password)
    with act(actor=actor, now=now, reason="Password reset"):
        if not User.objects.filter(pk=user.pk, is_active=True).exists():
            raise Refused(f"{user} is deactivated.")
        user.save(update_fields=["password"])
        note(user, Kind.PASSWORD_SET, tell=True)


def is_temporary(user: User) -> bool:
    """Whether the user's password is one that an admin has seen."""
    events = AccountEvent.objects.filter(user=user, kind__in=(Kind.PASSWORD_SET, Kind.PASSWORD_CHANGED))
    return events.order_by("pk").values_list("kind", flat=True).last() == Kind.PASSWORD_SET


def _hash(user: User, password: str) -> None:
    """Slow by design, so it is done before the ledger's lock is taken."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refused("That password will not do:", error.messages) from None
    user.set_password(password)
