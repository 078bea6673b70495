"""Opening a desk, and managing its users."""

from collections.abc import Sequence
from datetime import datetime

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from accounts.errors import Refused
from accounts.models import Agency, Grant, Role
from accounts.rights import SYSTEM, require
from accounts.texts import clean_text
from ledger.checkpoints import create_signing_key
from ledger.recording import act


def open_agency(
    *, name: str, origin: str, admin: str, password: str, now: datetime, demo: bool = False
) -> User:
    """Create the agency, its signing key and its first admin, who is returned. Call it in a transaction."""
    if Agency.objects.exists():
        raise Refused("This database already holds a desk.")
    system = User.objects.create_user(SYSTEM, is_active=False)
    with act(actor=system, now=now, reason="Desk opened"):
        Agency.objects.create(
            name=clean_text(name, "the agency's name", limit=200), is_demo=demo, opened_at=now
        )
        user = _new_user(admin, password, "")
        Grant.objects.create(user=user, role=Role.ADMIN)
        create_signing_key(origin)
    return user


def add_user(
    username: str,
    *,
    roles: Sequence[str],
    password: str | None,
    email: str = "",
    markets: Sequence[str] = (),
    actor: User,
    now: datetime,
) -> User:
    """With no password, the user cannot sign in until one is set."""
    with act(actor=actor, now=now, reason="User added"):
        require(actor, Role.ADMIN)
        if not roles:
            raise Refused("Give the user a role.")
        user = _new_user(username, password, email)
        for role in roles:
            set_role(user, role, markets=markets, actor=actor, now=now)
    return user


def set_role(
    user: User, role: str, *, markets: Sequence[str] = (), active: bool = True, actor: User, now: datetime
) -> Grant:
    """Grant a role, change its markets, or take it away."""
    with act(actor=actor, now=now, reason="Role granted" if active else "Role revoked"):
        require(actor, Role.ADMIN)
        if role not in Role.values:
            raise Refused(f"'{role}' is not a role. Use one of: {', '.join(Role.values)}.")
        if user.username == SYSTEM:
            raise Refused("The system user holds no role.")
        admins = Grant.objects.filter(role=Role.ADMIN, active=True, user__is_active=True)
        if role == Role.ADMIN and not active and not admins.exclude(user=user).exists():
            raise Refused("A desk needs an admin. Appoint another first.")
        grant = Grant.objects.filter(user=user, role=role).first() or Grant(user=user, role=role)
        grant.markets, grant.active = (
            [clean_text(market, "a market", limit=200) for market in markets],
            active,
        )
        grant.save()
    return grant


def deactivate_user(user: User, *, actor: User, now: datetime) -> None:
    """The user's acts stay on record under their name."""
    with act(actor=actor, now=now, reason="User deactivated"):
        require(actor, Role.ADMIN)
        for grant in Grant.objects.filter(user=user, active=True):
            set_role(user, grant.role, markets=grant.markets, active=False, actor=actor, now=now)
        user.is_active = False
        user.save(update_fields=["is_active"])


def find_user(username: str) -> User:
    user = User.objects.filter(username=username, is_active=True).first()
    if user is None:
        raise Refused(f"There is no active user '{username}'. `pricedesk user list` shows them.")
    return user


def _new_user(username: str, password: str | None, email: str) -> User:
    if User.objects.filter(username__iexact=clean_text(username, "a user name", limit=150)).exists():
        raise Refused(f"The user name '{username}' is taken.")
    user = User(username=username, email=email)
    user.set_password(password)
    try:
        user.full_clean()
        if password is not None:
            validate_password(password, user)
    except ValidationError as error:
        raise Refused(f"The user '{username}' cannot be added:", error.messages) from None
    user.save()
    return user
