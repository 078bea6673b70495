"""The page for a request that failed."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from ledger.room import storage_error
from pricedesk.logs import request_id


def server_error(request: HttpRequest) -> HttpResponse:
    """Drawn without the request, since its session may be what cannot be read."""
    full = storage_error(sys.exception())
    page = render_to_string("500.html", {"cause": full, "request_id": request_id.get()})
    return HttpResponse(page, status=507 if full else 500)
