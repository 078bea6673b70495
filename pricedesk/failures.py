"""The page for a request that failed."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

from ledger.room import storage_error


def server_error(request: HttpRequest) -> HttpResponse:
    """Drawn without the request, since its session may be what cannot be read."""
    full = storage_error(sys.exception())
    return HttpResponse(render_to_string("500.html", {"cause": full}), status=507 if full else 500)
