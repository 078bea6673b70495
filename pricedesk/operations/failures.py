"""The page for a request that failed."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from assessments.common import outages
from assessments.common.api.errors import outage_body
from assessments.common.logs import request_id
from ledger.disk_full import storage_error


def server_error(request: HttpRequest) -> HttpResponse:
    """Drawn without the request, since its session may be what cannot be read."""
    full = storage_error(sys.exception())
    if not full and outages.is_outage(sys.exception()):
        if request.path.startswith("/api/"):
            return JsonResponse(outage_body(), status=503, headers=outages.HEADERS)
        page = render_to_string("500.html", {"cause": outages.WORDS, "request_id": request_id.get()})
        return HttpResponse(page, status=503, headers=outages.HEADERS)
    page = render_to_string("500.html", {"cause": full, "request_id": request_id.get()})
    return HttpResponse(page, status=507 if full else 500)
