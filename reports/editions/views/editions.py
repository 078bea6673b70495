"""Published reports. A reader limited to some markets sees those, and not the PDF, which has them all."""

from datetime import date
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_REPORT, Forbidden
from accounts.models import READERS, STAFF
from accounts.pages import page_of
from accounts.rights import Scope
from assessments.access.restriction import covered
from assessments.common.files import download
from assessments.rulebooks.catalogue import desk_catalogue, methodology_of
from assessments.runs.models import DayState, Price
from assessments.runs.services.days import latest_day
from assessments.signoff.services.signing import standing_sign_offs
from ledger.errors import DamagedRecordError
from ledger.files import read_file
from reports.editions.filters import EditionFilters
from reports.editions.models import Edition
from reports.editions.services.daily import issued_report
from reports.feeds.services.exports import FORMATS, export


@allow(*READERS)
def editions(request: DeskRequest) -> HttpResponse:
    catalogue = desk_catalogue()
    versions = catalogue.every_version()
    titles = {
        version.code: version.report.title
        for version in versions
        if covered(request.rights, version, *READERS)
    }
    rows = Edition.objects.filter(methodology__in=titles)
    filters = EditionFilters(request.GET, rows, methodology=titles.items())
    rows = filters.qs.select_related("run__version").defer("run__version__source")
    page = page_of(request, rows.order_by("-day", "methodology"))
    context = {
        "filters": filters,
        "page": page,
        "rows": [
            (row, titles[row.methodology], request.rights.has(*READERS, scope=Scope(row.methodology)))
            for row in page
        ],
        "unpublished": _unpublished(request, titles) if request.rights.has(*STAFF) else [],
    }
    return render(request, "reports/editions/editions.html", context)


def _unpublished(request: DeskRequest, titles: dict[str, str]) -> list[dict[str, Any]]:
    found = []
    for state in DayState.objects.filter(methodology__in=titles).order_by("day", "methodology"):
        if day := latest_day(state.methodology, state.day):
            signed = standing_sign_offs(day)
            regions = [
                (region, day.region(region), region in signed)
                for region in day.closes
                if request.rights.has(*STAFF, scope=Scope(state.methodology, region))
            ]
            if regions:
                found.append({**day.key, "title": titles[state.methodology], "regions": regions})
    return found


def _edition(request: DeskRequest, methodology: str, day: date) -> tuple[Edition, set[str]]:
    """With the codes of the series that this person may read."""
    found = get_object_or_404(
        Edition.objects.select_related("run__version", "pdf"), methodology=methodology, day=day
    )
    if not (codes := covered(request.rights, methodology_of(found.run.version), *READERS)):
        raise Forbidden(NOT_YOUR_REPORT)
    return found, codes


@allow(*READERS)
def edition(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    found, codes = _edition(request, methodology, day)
    series = methodology_of(found.run.version).series
    report = issued_report(found, lambda scope: request.rights.has(*READERS, scope=scope))
    days = Edition.objects.filter(methodology=methodology).order_by("day").values_list("day", flat=True)
    context = {
        "edition": found,
        "report": report,
        "charts": [(chart, [(line.name, line.points) for line in chart.lines]) for chart in report.charts],
        "whole": request.rights.has(*READERS, scope=Scope(methodology)),
        "has_strips": any(series[code].method == "strip" for code in codes),
        "previous": days.filter(day__lt=day).last(),
        "next": days.filter(day__gt=day).first(),
    }
    return render(request, "reports/editions/edition.html", context)


@allow(*READERS)
def edition_pdf(request: DeskRequest, methodology: str, day: date) -> HttpResponse:
    """The very bytes that were issued."""
    found, _ = _edition(request, methodology, day)
    if not request.rights.has(*READERS, scope=Scope(methodology)):
        raise Forbidden("The PDF has every market of the report, and your roles cover only some.")
    try:
        return download(read_file(found.pdf), found.filename)
    except DamagedRecordError as error:
        return render(
            request, "reports/editions/damaged.html", {"edition": found, "error": error}, status=503
        )


@allow(*READERS)
def edition_prices(request: DeskRequest, methodology: str, day: date, form: str) -> HttpResponse:
    if form not in FORMATS:
        raise Http404("Prices come as csv, xlsx, json or loader.")
    _, codes = _edition(request, methodology, day)
    prices = Price.objects.current().filter(methodology=methodology, day=day, series__in=codes)
    content = b"".join(export(prices.order_by("pk"), form))
    return download(content, f"{methodology}-prices-{day}.{FORMATS[form]}")
