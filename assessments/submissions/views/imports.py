"""The files that have been imported, and their originals."""

from io import BytesIO

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import long_page_of
from assessments.intake.layout import Layout
from assessments.intake.problems import printable
from assessments.submissions.filters import ImportFilters
from assessments.submissions.models import READERS, Import
from assessments.submissions.views.uploads import UPLOADERS
from ledger.errors import DamagedRecordError
from ledger.files import read_file

# Whether someone may see an import can take a reading of its rows.
_COUNTED = 200


@allow(*READERS)
def imports(request: DeskRequest) -> HttpResponse:
    filters = ImportFilters(request.GET, Import.objects.restrict(request.rights))
    rows = filters.qs.order_by("-pk")
    page = long_page_of(request, rows.select_related("file", "imported_by"), rows, _COUNTED)
    originals = Import.objects.originals(request.rights).filter(pk__in=[row.pk for row in page])
    context = {
        "filters": filters,
        "page": page,
        "lines": [(row, str(Layout.from_json(row.layout))) for row in page],
        "originals": set(originals.values_list("pk", flat=True)),
        "may_upload": request.rights.has(*UPLOADERS),
        "staff": request.rights.has(*STAFF),
    }
    return render(request, "assessments/submissions/imports.html", context)


@allow(*READERS)
def original(request: DeskRequest, pk: int) -> HttpResponseBase:
    imported = get_object_or_404(Import.objects.originals(request.rights), pk=pk)
    try:
        content = read_file(imported.file)
    except DamagedRecordError as error:
        messages.error(request, str(error))
        return redirect("imports")
    # Never by its name's type: a browser must not run what a source sent.
    return FileResponse(
        BytesIO(content),
        as_attachment=True,
        filename=printable(imported.name),
        content_type="application/octet-stream",
    )
