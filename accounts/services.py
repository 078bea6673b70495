"""Opening a desk, and managing its users."""

from collections.abc import Sequence
from datetime import datetime

from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from accounts.errors import Refused
from accounts.events import Kind, note
from accounts.models import STAFF, Agency, Grant, Role
from accounts.passwords import reset_password
from accounts.rights import SYSTEM, require_user_manager
from accounts.texts import clean_text
from accounts.tokens import live_tokens, revoke_token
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
            name=clean_text(name, "the agency's name", limit=200),
            is_demo=demo,
            opened_at=now,
            deal_board=Agency.Audience.SUBSCRIBERS,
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
        require_user_manager(actor)
        if not roles:
            raise Refused("Give the user a role.")
        user = _new_user(username, password, email)
        note(user, Kind.ADDED, email)
        for role in roles:
            set_role(user, role, markets=markets, actor=actor, now=now)
    return user


def set_role(
    user: User, role: str, *, markets: Sequence[str] = (), active: bool = True, actor: User, now: datetime
) -> Grant:
    """Grant a role, change its markets, or take it away. The same again changes nothing."""
    with act(actor=actor, now=now, reason="Role granted" if active else "Role revoked"):
        require_user_manager(actor, user)
        if role not in Role.values:
            raise Refused(f"'{role}' is not a role. Use one of: {', '.join(Role.values)}.")
        if not _is_active(user):
            raise Refused(f"{user} is deactivated.")
        markets = list(dict.fromkeys(clean_text(market, "a market", limit=200) for market in markets))
        grant = Grant.objects.filter(user=user, role=role).first() or Grant(
            user=user, role=role, active=False
        )
        if grant.active == active and (not active or grant.markets == markets):
            return grant
        if role == Role.ADMIN and grant.active and not grant.markets:
            _require_another_keeper(user)
        grant.markets, grant.active = markets, active
        grant.save()
        limit = f" for {', '.join(markets)}" if markets and active else ""
        note(user, Kind.ROLE_GRANTED if active else Kind.ROLE_REVOKED, grant.get_role_display() + limit)
        if active and role in STAFF:
            # Whoever issued a token for a source must not gain a staff member's powers through it.
            for token in live_tokens(now).filter(user=user).exclude(issued_by=user):
                revoke_token(token, actor=actor, now=now)
    return grant


def set_email(user: User, email: str, *, actor: User, now: datetime) -> None:
    with act(actor=actor, now=now, reason="Email address changed"):
        require_user_manager(actor, user)
        user.refresh_from_db(fields=["email"])
        if (email := clean_text(email, "an email address", required=False, limit=254)) == user.email:
            return
        try:
            User._meta.get_field("email").clean(email, user)
        except ValidationError as error:
            raise Refused(error.messages[0]) from None
        # Noted first, so that word goes to the old address.
        note(user, Kind.EMAIL, f"From {user.email or 'none'} to {email or 'none'}", tell=True)
        user.email = email
        user.save(update_fields=["email"])


def deactivate_user(user: User, *, actor: User, now: datetime) -> None:
    """Their roles, password, sessions and tokens end. Their acts stay on record under their name."""
    with act(actor=actor, now=now, reason="User deactivated"):
        require_user_manager(actor, user)
        if not _is_active(user):
            raise Refused(f"{user} is already deactivated.")
        for token in live_tokens(now).filter(user=user):
            revoke_token(token, actor=actor, now=now)
        # Admins who deactivate themselves need that role until the last.
        for grant in sorted(Grant.objects.filter(user=user, active=True), key=lambda g: g.role == Role.ADMIN):
            set_role(user, grant.role, markets=grant.markets, active=False, actor=actor, now=now)
        user.is_active = False
        user.set_unusable_password()
        user.save(update_fields=["is_active", "password"])
        note(user, Kind.DEACTIVATED)


def reactivate_user(user: User, password: str, *, actor: User, now: datetime) -> None:
    """With a temporary password, and no role until one is granted."""
    with act(actor=actor, now=now, reason="User reactivated"):
        require_user_manager(actor, user)
        if _is_active(user):
            raise Refused(f"{user} is already active.")
        user.is_active = True
        user.save(update_fields=["is_active"])
        note(user, Kind.REACTIVATED)
        reset_password(user, password, actor=actor, now=now)


def find_user(username: str) -> User:
    user = User.objects.filter(username=username, is_active=True).first()
    if user is None:
        raise Refused(f"There is no active user '{username}'. `pricedesk user list` shows them.")
    return user


def _is_active(user: User) -> bool:
    return User.objects.filter(pk=user.pk, is_active=True).exists()


def _require_another_keeper(user: User) -> None:
    others = Grant.objects.filter(role=Role.ADMIN, active=True, user__is_active=True).exclude(user=user)
    if all(others.values_list("markets", flat=True)):
        raise Refused("A desk needs an admin of all markets. Appoint another first.")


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
