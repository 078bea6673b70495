"""The methodologies in force on this desk."""

from datetime import date
from functools import lru_cache

from django.db.models import QuerySet

from accounts.models import Agency
from accounts.rights import Scope
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.methodologies.loading import parse_methodology, parse_sealed
from assessments.rulebooks.models import MethodologyVersion
from ledger.marks import latest_mark


@lru_cache(maxsize=32)
def parsed(source: str, name: str) -> Methodology:
    return parse_methodology(source, name)


@lru_cache(maxsize=32)
def sealed(source: str, name: str) -> Methodology:
    return parse_sealed(source, name)


def methodology_of(version: MethodologyVersion) -> Methodology:
    return sealed(version.source, str(version))


def desk_catalogue() -> Catalogue:
    return _catalogue(latest_mark(MethodologyVersion, Agency))


@lru_cache(maxsize=2)
def _catalogue(mark: bytes) -> Catalogue:
    return Catalogue(map(methodology_of, standing_versions().order_by("pk")))


def removed_methodologies() -> list[str]:
    return Agency.objects.values_list("removed_methodologies", flat=True).first() or []


def desk_versions() -> QuerySet[MethodologyVersion]:
    return MethodologyVersion.objects.exclude(code__in=removed_methodologies())


def standing_versions() -> QuerySet[MethodologyVersion]:
    """Without those that were replaced before they came into force."""
    return desk_versions().filter(replacement=None)


def scope_of(methodology: Methodology, series: Series) -> Scope:
    return Scope(methodology.code, series.region, series.code)


def current_version(catalogue: Catalogue, code: str, day: date) -> Methodology:
    """The one in force, or the first if the day is earlier than any."""
    return catalogue.version_on(code, day) or catalogue.versions(code)[0]
