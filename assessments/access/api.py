"""The markets that a caller may read, as filters on records."""

from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Q
from rest_framework.exceptions import NotFound

from accounts.errors import Forbidden
from accounts.models import STAFF
from accounts.rights import Rights, Scope
from assessments.core.methodology import Methodology
from assessments.rulebooks.services.versions import desk_catalogue, scope_of
from assessments.runs.services.days import Day, latest_day


def _versions() -> list[Methodology]:
    catalogue = desk_catalogue()
    return [version for code in catalogue.methodologies for version in catalogue.versions(code)]


def series_covered(rights: Rights, version: Methodology, roles: tuple[str, ...] = STAFF) -> set[str]:
    return {code for code, one in version.series.items() if rights.has(*roles, scope=scope_of(version, one))}


def by_series(rights: Rights, roles: tuple[str, ...] = STAFF) -> Q:
    if any(rights.markets.get(role) == [] for role in roles):
        return Q()
    return _any([Q(methodology=v.code, series__in=series_covered(rights, v, roles)) for v in _versions()])


def by_region(rights: Rights) -> Q:
    scopes = {Scope(version.code, region) for version in _versions() for region in version.regions}
    return _any(
        [Q(methodology=s.methodology, region=s.region) for s in scopes if rights.has(*STAFF, scope=s)]
    )


def by_methodology(rights: Rights, roles: tuple[str, ...] = STAFF) -> Q:
    return Q(methodology__in={v.code for v in _versions() if series_covered(rights, v, roles)})


def _any(filters: list[Q]) -> Q:
    return reduce(or_, filters, Q(pk__in=[]))


def opened(rights: Rights, methodology: str, day: date) -> Day:
    """The day as it was last run, for staff who cover some of it."""
    found = latest_day(methodology, day)
    if found is None:
        raise NotFound("That methodology has not been run for that day.")
    if not series_covered(rights, found.methodology):
        raise Forbidden(f"{rights.user} is not authorised for {methodology}.")
    return found
