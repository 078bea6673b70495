"""The one rule of who may see what: each role in its markets, and a contributor their own company's."""

from functools import reduce
from operator import or_
from typing import Any, ClassVar, Self, TypeVar, cast

from django.contrib.auth.models import User
from django.db.models import Model, Q

from accounts.models import STAFF, Role
from accounts.rights import Rights, Scope
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.sources.models.parties import Contact, Party
from ledger.models import Recorded, RecordedQuerySet

Row = TypeVar("Row", bound=Model, covariant=True)


def scopes_of(catalogue: Catalogue, code: str) -> list[Scope]:
    """Each place that a series has, in any version of any methodology."""
    versions = catalogue.every_version()
    return [scope_of(version, version.series[code]) for version in versions if code in version.series]


def series_within(rights: Rights, catalogue: Catalogue, *roles: str) -> list[str]:
    """The series in which one of the roles is held."""
    if not rights.has(*roles):
        return []
    if rights.everywhere(*roles):
        return list(catalogue.series_codes)
    return [
        code
        for code in catalogue.series_codes
        if any(rights.has(*roles, scope=scope) for scope in scopes_of(catalogue, code))
    ]


def own_company(rights: Rights) -> Party | None:
    """The company for which this person contributes, if they do."""
    user = rights.user
    return source_of(user) if user.is_authenticated and rights.has(Role.CONTRIBUTOR) else None


def source_of(user: User) -> Party | None:
    """The company for which a contributor submits."""
    contact = Contact.objects.filter(user=user, active=True).select_related("party").first()
    return contact.party if contact else None


def covered(rights: Rights, methodology: Methodology, *roles: str) -> set[str]:
    """The series for which the person holds one of the roles."""
    held = [role for role in roles if rights.has(role)]
    return {
        code
        for code, series in methodology.series.items()
        if held and rights.has(*held, scope=scope_of(methodology, series))
    }


class RestrictedQuerySet(RecordedQuerySet[Row]):
    def restrict(self, rights: Rights, *roles: str, company: bool = True) -> Self:
        """The rows that this person may read: in the markets of those roles, by default the staff's, and
        their own company's."""
        if rights.everywhere(*(roles := roles or STAFF)):
            return self
        allowed, field = self.allowed(rights, roles), cast(type[Restricted], self.model).company_field
        own = company and field and own_company(rights)
        return self.filter(allowed | Q(**{field: own}) if own else allowed)

    def allowed(self, rights: Rights, roles: tuple[str, ...]) -> Q:
        """Return the rows for someone whose roles cover only some markets, or none."""
        return _within(cast(type[Restricted], self.model).market_fields, rights, roles)


def _within(fields: tuple[str, ...], rights: Rights, roles: tuple[str, ...]) -> Q:
    catalogue = desk_catalogue()
    if fields[0] != "methodology":
        codes = series_within(rights, catalogue, *roles)
        return Q(**{f"{field}__in": codes for field in fields})
    parts = [Q(pk__in=[])]
    for version in catalogue.every_version():
        if "region" in fields:
            regions = [
                each for each in version.regions if rights.has(*roles, scope=Scope(version.code, each))
            ]
            parts.append(Q(methodology=version.code, region__in=regions))
        elif series := covered(rights, version, *roles):
            parts.append(
                Q(methodology=version.code, **({"series__in": series} if "series" in fields else {}))
            )
    return reduce(or_, parts)


class Restricted(Recorded):
    """A record that belongs to a market. Pages, the API and files read it through `objects.restrict`."""

    # "methodology", alone or with "region" or "series"; or else fields that each hold a series' code.
    market_fields: ClassVar[tuple[str, ...]] = ("market",)
    company_field: ClassVar[str] = ""  # that company's contributors may read it too

    objects: ClassVar[Any] = RestrictedQuerySet.as_manager()

    class Meta(Recorded.Meta):
        abstract = True
