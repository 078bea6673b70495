"""The public notices."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from accounts.access import public
from accounts.pages import page_of
from assessments.rulebooks.catalogue import desk_versions
from ledger.files import read_file
from reports.notices.filters import NoticeFilters
from reports.notices.models import Notice


def methodology_choices() -> list[tuple[str, str]]:
    return list(desk_versions().order_by("code").values_list("code", "code").distinct())


@public
@require_safe
def notices(request: HttpRequest, kind: str = "") -> HttpResponse:
    rows = Notice.objects.filter(replacement=None).defer("body").order_by("-pk")
    filters = NoticeFilters(
        request.GET, rows.filter(kind=kind) if kind else rows, methodology=methodology_choices()
    )
    if kind:
        del filters.filters["kind"]
    context = {"filters": filters, "page": page_of(request, filters.qs), "noun": kind or "notice"}
    return render(request, "reports/notices/notices.html", context)


@public
@require_safe
def notice(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Notice, pk=pk).latest_issue
    return render(request, "reports/notices/notice.html", {"notice": found})


@public
@require_safe
def notice_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    return pdf_of(get_object_or_404(Notice, pk=pk).latest_issue)


def pdf_of(found: Notice) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=False, filename=found.filename)
    return HttpResponse(
        read_file(found.pdf), content_type="application/pdf", headers={"Content-Disposition": disposition}
    )
