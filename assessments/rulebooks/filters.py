"""Searching by the names that methodologies give."""

from django.db.models import Q

from assessments.rulebooks.catalogue import desk_catalogue


def series_named(text: str, field: str = "series") -> Q:
    every = (series for _, series in desk_catalogue().every_series())
    return Q((f"{field}__in", {s.code for s in every if text.casefold() in f"{s.name} {s.code}".casefold()}))


def methodology_named(text: str) -> Q:
    versions = desk_catalogue().every_version()
    names = ((each.code, f"{each.name} {each.report.title} {each.code}") for each in versions)
    return Q(methodology__in={code for code, name in names if text.casefold() in name.casefold()})
