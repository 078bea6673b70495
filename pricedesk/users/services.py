"""Giving people roles that make sense on this desk."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db.models import BigIntegerField, Exists, OuterRef, Prefetch, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.errors import Refused, Stale
from accounts.events import Kind, note
from accounts.models import AccountEvent, Grant, Role
from accounts.rights import SYSTEM, Scope, require_user_manager
from accounts.services import add_user, deactivate_user, set_email, set_role
from accounts.texts import clean_text
from assessments.access.restriction import source_of
from assessments.core.errors import suggest
from assessments.core.facts import name_key
from assessments.rulebooks.catalogue import desk_versions, methodology_of, scope_of
from assessments.signoff.services.missing_signers import reporting_departure
from assessments.sources.models.parties import Contact
from assessments.sources.services.parties import link_contributor
from ledger.recording import act

# Each role, and the markets to which it is limited: none for all.
Roles = Mapping[str, Sequence[str]]

_ACCESS = (Kind.ROLE_GRANTED, Kind.ROLE_REVOKED, Kind.COMPANY, Kind.EMAIL)


def people() -> QuerySet[Any]:
    """Every user, each with the grants `held`, `has_factor`, and the `version` of their access."""
    changes = AccountEvent.objects.filter(user=OuterRef("pk"), kind__in=_ACCESS).order_by("-pk")
    held = Grant.objects.filter(active=True).order_by("role")
    return (
        User.objects.exclude(username=SYSTEM)
        .select_related("contact__party")
        .prefetch_related(Prefetch("grants", held, "held"))
        .annotate(has_factor=Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True)))
        .annotate(version=Coalesce(Subquery(changes.values("pk")[:1]), 0, output_field=BigIntegerField()))
    )


def series_scopes() -> set[Scope]:
    """Every series of every version on this desk."""
    versions = map(methodology_of, desk_versions())
    return {scope_of(version, series) for version in versions for series in version.series.values()}


def market_names(scopes: set[Scope]) -> list[str]:
    """The methodologies and their regions."""
    return sorted({name for s in scopes for name in (s.methodology, f"{s.methodology}/{s.region}")})


def take_on(
    username: str,
    *,
    roles: Roles,
    password: str | None,
    temporary: bool = False,
    email: str = "",
    company: str = "",
    actor: User,
    now: datetime,
) -> User:
    """Add a user. With `temporary`, they must change the password as they first sign in."""
    with act(actor=actor, now=now, reason="User added"):
        first, markets = list(roles)[:1], next(iter(roles.values()), ())
        user = add_user(
            username, roles=first, markets=markets, password=password, email=email, actor=actor, now=now
        )
        if temporary:
            note(user, Kind.PASSWORD_SET)
        assign(user, roles, company=company, actor=actor, now=now)
    return user


def assign(user: User, roles: Roles, *, company: str = "", actor: User, now: datetime) -> list[str]:
    """Make these the user's roles, and take away any other. With no `company`, a contributor keeps theirs.

    Returns a warning for each report that has lost a supervisor.
    """
    with act(actor=actor, now=now, reason="Roles changed"), reporting_departure(user, now) as warnings:
        require_user_manager(actor, user)
        _check_markets([market for markets in roles.values() for market in markets])
        if Role.CONTRIBUTOR in roles:
            _set_company(user, clean_text(company, "the company's name", required=False), actor, now)
        elif company:
            raise Refused("Only a contributor submits for a company. Give that role, or name no company.")
        held = roles_of(user)
        # An admin who gives up that role must keep it until the other changes are made.
        for role in sorted({*held, *roles}, key=lambda role: (role == Role.ADMIN, role)):
            markets = roles.get(role, held.get(role, ()))
            set_role(user, role, markets=markets, active=role in roles, actor=actor, now=now)
    return warnings


def deactivate(user: User, *, actor: User, now: datetime) -> list[str]:
    """Returns a warning for each report that has lost a supervisor."""
    with act(actor=actor, now=now, reason="User deactivated"), reporting_departure(user, now) as warnings:
        deactivate_user(user, actor=actor, now=now)
    return warnings


def change_access(
    user: User,
    roles: Roles,
    *,
    company: str = "",
    email: str | None = None,
    seen: int | None = None,
    actor: User,
    now: datetime,
) -> list[str]:
    """`seen` is the version that the admin was looking at, so that an old page cannot restore a role."""
    with act(actor=actor, now=now, reason="Access changed"):
        require_user_manager(actor, user)
        if seen not in (None, people().values_list("version", flat=True).get(pk=user.pk)):
            raise Stale(f"The access of {user} has changed since you opened it. Load it again.")
        if email is not None:
            set_email(user, email, actor=actor, now=now)
        return assign(user, roles, company=company, actor=actor, now=now)


def roles_of(user: User) -> dict[str, list[str]]:
    return dict(Grant.objects.filter(user=user, active=True).order_by("role").values_list("role", "markets"))


def _check_markets(markets: Sequence[str]) -> None:
    """A misspelt market would silently open nothing."""
    scopes = series_scopes() if markets else set()
    names = [*market_names(scopes), *(scope.series for scope in scopes)]
    unknown = [
        f"'{market}' matches none.{suggest(market, names)}"
        for market in dict.fromkeys(clean_text(market, "a market", limit=200) for market in markets)
        if not any(scope.within([market]) for scope in scopes)
    ]
    if unknown:
        raise Refused(
            "A market is a methodology, a methodology/region or a pattern of series codes:", unknown
        )


def _set_company(user: User, company: str, actor: User, now: datetime) -> None:
    known = source_of(user)
    if not (company or known):
        raise Refused("Name the company for which the contributor submits.")
    if not company or (known and known.key == name_key(company)):
        return
    if former := Contact.objects.filter(user=user).first():
        former.user, former.active = None, False
        former.save()
    note(user, Kind.COMPANY, link_contributor(user, company, actor=actor, now=now).party.name)
