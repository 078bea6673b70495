"""Searching by the names that methodologies give."""

from django.db.models import Q

from assessments.core.methodology import Methodology
from assessments.rulebooks.catalogue import desk_catalogue


def _versions() -> list[Methodology]:
    catalogue = desk_catalogue()
    return [version for code in catalogue.methodologies for version in catalogue.versions(code)]


def series_named(text: str, field: str = "series") -> Q:
    every = (series for version in _versions() for series in version.series.values())
    return Q((f"{field}__in", {s.code for s in every if text.casefold() in f"{s.name} {s.code}".casefold()}))


def methodology_named(text: str) -> Q:
    names = ((each.code, f"{each.name} {each.report.title} {each.code}") for each in _versions())
    return Q(methodology__in={code for code, name in names if text.casefold() in name.casefold()})
