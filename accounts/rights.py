"""Checks of an actor's right. Everything is denied unless a role allows it."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import NamedTuple

from django.contrib.auth.models import AnonymousUser, User

from accounts.errors import Forbidden
from accounts.models import Grant, Role

SYSTEM = "system"


class Scope(NamedTuple):
    """Where an act takes place: a whole methodology, one of its regions, or one series."""

    methodology: str
    region: str = ""
    series: str = ""

    def __str__(self) -> str:
        return self.series or "/".join(filter(None, (self.methodology, self.region)))

    def within(self, markets: list[str]) -> bool:
        if not markets or self.methodology in markets or f"{self.methodology}/{self.region}" in markets:
            return True
        return bool(self.series) and any(fnmatchcase(self.series, pattern) for pattern in markets)


class Rights:
    """One person's roles, read once."""

    def __init__(self, user: User | AnonymousUser) -> None:
        self.user = user
        self.markets: dict[str, list[str]] = {}
        if isinstance(user, User) and user.is_active:
            if user.is_superuser:
                self.markets = {role: [] for role in Role.values}
            else:
                self.markets = dict(
                    Grant.objects.filter(user=user, active=True).values_list("role", "markets")
                )

    def has(self, *roles: str, scope: Scope | None = None) -> bool:
        """With no scope, whether one of the roles is held anywhere."""
        return any(role in self.markets and (not scope or scope.within(self.markets[role])) for role in roles)

    def everywhere(self, *roles: str) -> bool:
        """Whether one of the roles is held in every market."""
        return any(self.markets.get(role) == [] for role in roles)

    @property
    def manages_users(self) -> bool:
        """An admin of some markets only may not manage users, or they could give themselves the rest."""
        return self.everywhere(Role.ADMIN)

    def require(self, *roles: str, scope: Scope | None = None) -> None:
        if not self.has(*roles):
            names = " or ".join(Role(role).label.lower() for role in roles)
            raise Forbidden(f"This needs the role of {names}, which {self.user} does not hold.")
        if not self.has(*roles, scope=scope):
            raise Forbidden(f"{self.user} is not authorised for {scope}.")


def require(actor: User, *roles: str, scope: Scope | None = None) -> None:
    Rights(actor).require(*roles, scope=scope)


def require_user_manager(actor: User, user: User | None = None) -> None:
    """The right to manage users, and `user` among them."""
    rights = Rights(actor)
    rights.require(Role.ADMIN)
    if not rights.manages_users:
        raise Forbidden(f"{actor} is an admin of some markets only, and may not manage users.")
    if user and user.username == SYSTEM:
        raise Forbidden("The system user holds no role and cannot sign in.")


def require_other(actor: User, authors: Iterable[int | None], what: str) -> None:
    """No one approves their own act, a superuser included. `authors` are user ids."""
    if actor.pk in authors:
        raise Forbidden(f"{actor} may not {what}: that takes a second person.")


def system_user() -> User:
    """The actor of scheduled work. It cannot sign in and holds no role."""
    return User.objects.get(username=SYSTEM)
