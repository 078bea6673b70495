"""An id for each request, and its line in the log."""

import logging
import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from django.conf import settings
from django.core.signals import request_finished
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject, empty

from assessments.common.logs import request_id, route_of

log = logging.getLogger("pricedesk.requests")

HEADER = "X-Request-ID"
_WELL_FORMED = re.compile(r"[A-Za-z0-9_-]{8,64}")
_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
# Machines ask for these every few seconds.
_PROBES = ("/healthz", "/metrics")


def id_from(given: object) -> str:
    """The one given if it is well formed, or else a new one."""
    return given if isinstance(given, str) and _WELL_FORMED.fullmatch(given) else uuid.uuid4().hex


class RequestLogMiddleware:
    """It comes first, so that it sees every answer and every other line has the id."""

    def __init__(self, get_response: Callable[[HttpRequest], Any]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> Any:
        began = time.perf_counter()
        request_id.set(id_from(request.headers.get(HEADER) if settings.TRUSTED_PROXIES else None))
        response = self.get_response(request)
        response[HEADER] = request_id.get()
        if response.streaming and not getattr(response, "file_to_stream", None):
            response.streaming_content = _watched(response.streaming_content)
        _log(request, response.status_code, time.perf_counter() - began)
        return response


@receiver(request_finished)
def _forget(**_: Any) -> None:
    """Clear the request's id only now, since a download is still streaming after the middleware returns."""
    request_id.set("")


def _watched(chunks: Iterable[bytes]) -> Iterator[bytes]:
    try:
        yield from chunks
    except Exception:
        log.exception("A download failed part way.")
        # The server must still break the connection, and may print what it is given.
        raise RuntimeError(f"The download of request {request_id.get()} failed.") from None


def _log(request: HttpRequest, status: int, seconds: float) -> None:
    method, route = request.method if request.method in _METHODS else "OTHER", route_of(request)
    user, took = _user_id(request), round(seconds * 1000, 1)
    level = logging.DEBUG if route in _PROBES and status == 200 else logging.INFO
    log.log(
        logging.ERROR if status >= 500 else level,
        "%s %s %s in %.0f ms%s",
        *(method, route, status, took, f", user {user}" if user else ""),
        extra={"fields": {"method": method, "route": route, "status": status, "ms": took, "user": user}},
    )


def _user_id(request: HttpRequest) -> int | None:
    """Only if the request has already looked the user up: the database may be what failed."""
    user: Any = getattr(request, "user", None)
    if type(user) is SimpleLazyObject and vars(user)["_wrapped"] is empty:
        return None
    return getattr(user, "pk", None)
