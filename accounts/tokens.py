"""API tokens. One acts as its owner, with the roles that they hold when it is used."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from accounts.errors import Forbidden, Refused
from accounts.events import Kind, note
from accounts.models import STAFF, Token
from accounts.rights import Rights, require_user_manager
from accounts.texts import clean_text
from ledger.recording import act

MAX_LIVE = 20
MAX_DAYS = 3650


def live_tokens(now: datetime) -> QuerySet[Token]:
    return Token.objects.filter(Q(expires_at=None) | Q(expires_at__gt=now), revoked_at=None)


def issue_token(
    user: User, name: str, *, read_only: bool = False, days: int | None = None, actor: User, now: datetime
) -> tuple[Token, str]:
    """The token and its secret, which is kept nowhere. An admin may issue one for a source or subscriber."""
    name = clean_text(name, "the token's name", limit=100)
    with act(actor=actor, now=now, reason="Token issued"):
        if user != actor:
            require_user_manager(actor, user)
            if Rights(user).has(*STAFF):
                raise Forbidden(f"{user} is on the staff, so only they may issue a token in their name.")
        if not Rights(user).markets:
            raise Refused(f"{user} holds no role, so a token would open nothing.")
        if days is not None and not 1 <= days <= MAX_DAYS:
            raise Refused(f"A token lasts from 1 to {MAX_DAYS:,} days, or until it is revoked.")
        names = list(live_tokens(now).filter(user=user).values_list("name", flat=True))
        if name in names:
            raise Refused("A token of that name is in use. Revoke it, or choose another name.")
        if len(names) >= MAX_LIVE:
            raise Refused(f"The limit is {MAX_LIVE} tokens in use. Revoke one first.")
        prefix = f"pd_{secrets.token_hex(4)}"
        secret = f"{prefix}_{secrets.token_urlsafe(32)}"
        token = Token.objects.create(
            user=user,
            name=name,
            prefix=prefix,
            digest=_digest(secret),
            read_only=read_only,
            issued_by=actor,
            issued_at=now,
            expires_at=now + timedelta(days) if days else None,
        )
        note(user, Kind.TOKEN_ISSUED, f"{name} ({prefix})", tell=True)
    return token, secret


def revoke_token(token: Token, *, actor: User, now: datetime) -> Token:
    """Revoking it again changes nothing."""
    with act(actor=actor, now=now, reason="Token revoked"):
        token = Token.objects.get(pk=token.pk)
        if token.user != actor:
            require_user_manager(actor)
        if token.revoked_at is None:
            token.revoked_by, token.revoked_at = actor, now
            token.save()
            note(token.user, Kind.TOKEN_REVOKED, f"{token.name} ({token.prefix})")
    return token


def find_token(secret: str, now: datetime) -> Token | None:
    found = live_tokens(now).filter(digest=_digest(secret), user__is_active=True)
    return found.select_related("user").first()


def _digest(secret: str) -> str:
    # A secret has 256 random bits, so a quick hash is enough, and a look-up by it gives nothing away.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
