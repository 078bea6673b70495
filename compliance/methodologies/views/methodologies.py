"""The methodologies, which are public."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import DeskRequest, public
from accounts.models import Agency, Role
from accounts.pages import page_of
from assessments.common.files import download
from assessments.common.filters import Searched
from assessments.core.methodology import Methodology
from assessments.methodologies.difference import difference
from assessments.methodologies.specification import Line, specification
from assessments.rulebooks.services import versions as rulebooks
from compliance.consultations.services.upgrade_offers import offers_for

# Anyone may ask for these, and a version never changes, so each is made once.
_specification = lru_cache(maxsize=16)(specification)
_difference = lru_cache(maxsize=16)(difference)

_STANDINGS = [("", "All"), *((each, each) for each in ("In force", "Announced", "Superseded"))]


def _standing(version: Methodology, versions: Sequence[Methodology]) -> str:
    today = timezone.now().date()
    if version.effective > today:
        return "Announced"
    return "Superseded" if any(version.effective < v.effective <= today for v in versions) else "In force"


@public
def methodologies(request: DeskRequest) -> HttpResponse:
    catalogue, filters = rulebooks.desk_catalogue(), Searched(request.GET, standing=_STANDINGS)
    rows = [
        (version, _standing(version, versions), version is not versions[0])
        for versions in map(catalogue.versions, catalogue.methodologies)
        for version in reversed(versions)
        if filters.finds(version.name, version.code, version.version)
        and filters.value("standing") in ("", _standing(version, versions))
    ]
    context = {
        "filters": filters,
        "page": page_of(request, rows),
        "may_adopt": request.rights.has(Role.ADMIN),
    }
    return render(request, "compliance/methodologies/methodologies.html", context)


def _frame(code: str, version: str) -> dict[str, Any]:
    catalogue = rulebooks.desk_catalogue()
    versions = catalogue.versions(code) if code in catalogue.methodologies else []
    for before, found in zip([None, *versions], versions, strict=False):
        if found.version == version:
            return {
                "rules": found,
                "before": before,
                "versions": versions,
                "standing": _standing(found, versions),
            }
    raise Http404("There is no such version.")


def _words(lines: Sequence[Line]) -> str:
    return " ".join(f"{line.label} {line.text}" for line in lines)


@public
def methodology(request: DeskRequest, code: str, version: str) -> HttpResponse:
    frame = _frame(code, version)
    found = _specification(frame["rules"])
    filters = Searched(request.GET, section=[("", "All"), *((s.code, s.title) for s in found.sections)])
    rows = [
        {"section": section.title, "series": series}
        for section in found.sections
        for series in section.series
        if filters.finds(series.name, series.code, series.description, _words(series.lines))
        and filters.value("section") in ("", section.code)
    ]
    page = page_of(request, rows)
    topics = [t for t in found.overview if filters.finds(t.title, *t.paragraphs, _words(t.lines))]
    context = {
        "filters": filters,
        "page": page,
        "sections": found.sections,
        "offers": [offer for offer in offers_for(request.rights) if offer.code == code],
        "topics": topics if page.number == 1 and not request.GET.get("section") else [],
    }
    return render(request, "compliance/methodologies/methodology.html", frame | context)


@public
def changes(request: DeskRequest, code: str, version: str) -> HttpResponse:
    frame = _frame(code, version)
    found = _difference(frame["before"], frame["rules"]) if frame["before"] else None
    return render(request, "compliance/methodologies/methodology_changes.html", frame | {"difference": found})


@lru_cache(maxsize=8)
def _pdf(rules: Methodology, agency: str) -> bytes:
    from reports.pdf.specifications import specification_pdf  # slow to import

    return specification_pdf(rules, agency)


@public
def pdf(request: DeskRequest, code: str, version: str) -> HttpResponse:
    return download(_pdf(_frame(code, version)["rules"], Agency.objects.get().name), f"{code}-{version}.pdf")


@public
def toml(request: DeskRequest, code: str, version: str) -> HttpResponse:
    return download(_frame(code, version)["rules"].source.encode(), f"{code}-{version}.toml")
