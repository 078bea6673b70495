"""Which markets a person covers, may read, or is recused from."""

from collections.abc import Callable, Iterable
from datetime import date

from django.contrib.auth.models import User
from django.http import Http404
from django.utils import timezone

from accounts.errors import NOT_YOUR_SERIES, Forbidden
from accounts.models import READERS, STAFF, Grant
from accounts.rights import Rights, Scope
from assessments.access.models import Recusal
from assessments.access.restriction import covered
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.rulebooks.catalogue import current_version, desk_catalogue, scope_of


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


def readable_series(rights: Rights, catalogue: Catalogue, day: date) -> dict[str, tuple[Methodology, Series]]:
    """Each as the day's version describes it, or its last one if it has been dropped."""
    found: dict[str, tuple[Methodology, Series]] = {}
    for code in catalogue.methodologies:
        for rules in (current_version(catalogue, code, day), *reversed(catalogue.versions(code))):
            readable = covered(rights, rules, *READERS)
            found |= {c: (rules, s) for c, s in rules.series.items() if c in readable and c not in found}
    return found


def find_series(rights: Rights, code: str) -> tuple[Methodology, Series]:
    if code not in (catalogue := desk_catalogue()).series_codes:
        raise Http404
    if not (found := readable_series(rights, catalogue, timezone.now().date()).get(code)):
        raise Forbidden(NOT_YOUR_SERIES)
    return found


def recusal_check(actor: User) -> Callable[[Iterable[Scope]], None]:
    """`require_unrecused` for one person, with their recusals read once."""
    markets = list(Recusal.objects.filter(user=actor, lifted_at=None).values_list("market", flat=True))

    def check(scopes: Iterable[Scope]) -> None:
        for scope in scopes if markets else ():
            if scope.within(markets):
                raise Forbidden(f"{actor} is recused from {scope}. Someone else must do this.")

    return check


def require_unrecused(actor: User, scopes: Iterable[Scope]) -> None:
    """`scopes` are those of the series that the act bears on."""
    recusal_check(actor)(scopes)


def require_unrecused_throughout(actor: User, rules: Methodology, region: str) -> None:
    require_unrecused(
        actor, (scope_of(rules, each) for each in rules.series.values() if each.region == region)
    )
