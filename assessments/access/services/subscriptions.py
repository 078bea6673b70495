"""What a person may read of the published record. A grant may cover only some markets."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from accounts.models import STAFF, Role
from accounts.rights import Rights
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.rulebooks.services.versions import scope_of
from assessments.runs.models import Price, PriceQuerySet

READERS = (*STAFF, Role.SUBSCRIBER)


def current_version(catalogue: Catalogue, code: str, day: date) -> Methodology:
    """The one in force, or the first if the day is earlier than any."""
    return catalogue.version_on(code, day) or catalogue.versions(code)[0]


def readable_series(rights: Rights, catalogue: Catalogue, day: date) -> dict[str, tuple[Methodology, Series]]:
    """Each as the day's version describes it, or its last one if it has been dropped."""
    found: dict[str, tuple[Methodology, Series]] = {}
    for code in catalogue.methodologies:
        for rules in (current_version(catalogue, code, day), *reversed(catalogue.versions(code))):
            for series in _covered(rights, rules):
                found.setdefault(series.code, (rules, series))
    return found


def readable_prices(rights: Rights, catalogue: Catalogue) -> PriceQuerySet:
    """Every revision."""
    if any(rights.markets.get(role) == [] for role in READERS):
        return Price.objects.all()
    allowed = Q(pk__in=[])
    for code in catalogue.methodologies:
        series = {series.code for rules in catalogue.versions(code) for series in _covered(rights, rules)}
        allowed |= Q(methodology=code, series__in=series)
    return Price.objects.filter(allowed)


def _covered(rights: Rights, rules: Methodology) -> Iterator[Series]:
    return (series for series in rules.series.values() if rights.has(*READERS, scope=scope_of(rules, series)))
