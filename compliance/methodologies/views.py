"""The methodologies' public pages, and the admin's page for adopting and removing them."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow, public
from accounts.errors import Refused
from accounts.models import Agency, Role
from accounts.pages import attempt, page_of
from assessments.common.files import download
from assessments.common.filters import Searched
from assessments.common.site_address import page_address
from assessments.core.methodology import Methodology
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.difference import difference
from assessments.methodologies.loading import MAX_BYTES, parse_methodology, read_methodology
from assessments.methodologies.specification import Line, specification
from assessments.methodologies.unused import unused
from assessments.rulebooks.catalogue import desk_versions, methodology_of
from assessments.rulebooks.services import versions as rulebooks
from compliance.consultations.services.upgrade_offers import offers_for
from compliance.consultations.services.upgrade_texts import adopt_builtin
from compliance.methodologies.services import remove_methodologies, use_of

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
    # One that was replaced before its date stays public, since a decision named it.
    if not (replaced := desk_versions().filter(code=code, version=version).first()):
        raise Http404("There is no such version.")
    successor = replaced.latest_for_its_date.version
    return _frame(code, successor) | {
        "rules": methodology_of(replaced),
        "standing": "Replaced",
        "successor": successor,
    }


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

    return specification_pdf(rules, agency, page_address(f"/methodologies/{rules.code}/{rules.version}/"))


@public
def pdf(request: DeskRequest, code: str, version: str) -> HttpResponse:
    return download(_pdf(_frame(code, version)["rules"], Agency.objects.get().name), f"{code}-{version}.pdf")


@public
def toml(request: DeskRequest, code: str, version: str) -> HttpResponse:
    return download(_frame(code, version)["rules"].source.encode(), f"{code}-{version}.toml")


_SHOWN = 20


class UploadForm(forms.Form):
    file = forms.FileField(label="Methodology file", widget=forms.FileInput(attrs={"accept": ".toml"}))


@allow(Role.ADMIN, post=(Role.ADMIN,))
def adopt(request: DeskRequest) -> HttpResponse:
    """A file is checked first. The page then sends back the text that was checked, to be adopted."""
    context: dict[str, Any] = {}
    form, catalogue = UploadForm(), rulebooks.desk_catalogue()

    def check(*, actor: Any, now: Any) -> None:
        file = form.cleaned_data["file"]
        rules = read_methodology(file.read(MAX_BYTES + 1), file.name)
        known = rulebooks.check_adoption(rules, actor=actor)
        if known and rules.code in catalogue.methodologies:
            raise Refused(f"{known} is valid, and is already on record.")
        context.update(rules=rules, notes=unused(rules), first_series=list(rules.series.values())[:_SHOWN])

    def put_in_force(**by: Any) -> None:
        context["adopted"] = rulebooks.adopt(parse_methodology(request.POST["source"], "The file"), **by)

    if "source" in request.POST:
        if attempt(request, None, put_in_force, "The methodology is adopted."):
            return redirect("methodology", context["adopted"].code, context["adopted"].version)
    elif "builtin" in request.POST:
        attempt(request, None, partial(adopt_builtin, request.POST["builtin"]), "The methodology is adopted.")
        return redirect(request.path)
    elif "remove" in request.POST:
        remove = partial(remove_methodologies, request.POST.getlist("codes"))
        attempt(request, None, remove, "Removed from the desk and the public site.")
        return redirect(request.path)
    elif request.method == "POST":
        attempt(request, form := UploadForm(request.POST, request.FILES), check)
    builtin, own = builtin_catalogue(), catalogue.methodologies
    context |= {
        "form": form,
        "offers": offers_for(request.rights),
        "on_desk": [(catalogue.versions(code)[-1], use_of(code)) for code in own],
        "spare": [builtin.versions(code)[-1] for code in builtin.methodologies if code not in own],
    }
    context["may_remove"] = len(own) > 1 and not all(use for _, use in context["on_desk"])
    return render(request, "compliance/methodologies/methodology_adopt.html", context)
