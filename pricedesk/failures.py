"""The page for a request that failed."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from ledger.room import storage_error
from pricedesk import outages
from pricedesk.api.errors import outage_body
from pricedesk.logs import request_id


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
