"""Which markets a person covers, and which people cover a market."""

from django.contrib.auth.models import User

from accounts.models import STAFF, Grant
from accounts.rights import Rights, Scope
from assessments.rulebooks.catalogue import desk_catalogue, scope_of


def market_scopes() -> dict[str, Scope]:
    """Every series that takes submissions, or once did."""
    every = desk_catalogue().every_series()
    return {series.code: scope_of(version, series) for version, series in every if series.takes_submissions}


def market_names() -> dict[str, str]:
    return {each.code: each.name for _, each in desk_catalogue().every_series() if each.takes_submissions}


def holders_of(*roles: str, scope: Scope | None = None) -> list[User]:
    grants = Grant.objects.filter(role__in=roles, active=True, user__is_active=True).select_related("user")
    return list(dict.fromkeys(g.user for g in grants.order_by("pk") if not scope or scope.within(g.markets)))


def market_choices(rights: Rights, *roles: str) -> list[tuple[str, str]]:
    """The markets in which one of the roles is held, by name."""
    names, roles = market_names(), roles or STAFF
    held = ((code, names[code]) for code, scope in market_scopes().items() if rights.has(*roles, scope=scope))
    return sorted(held, key=lambda pair: pair[1])
