"""/healthz and /metrics. Neither counts requests, so both answer with the database down."""

import time
from functools import lru_cache

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache

from accounts.access import unguarded
from pricedesk.operations.monitoring.status import open_since, run_checks

_KEPT_SECONDS = 10


@unguarded
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Anyone may ask, so it names the checks that fail and says nothing more."""
    if open_since() is None:
        return JsonResponse({"status": "unavailable", "failing": ["database"]}, status=503)
    failing = failing_lately(int(time.monotonic() // _KEPT_SECONDS))
    return JsonResponse({"status": "degraded" if failing else "ok", "failing": failing})


@lru_cache(maxsize=1)
def failing_lately(period: int) -> list[str]:
    return [check.name for check in run_checks(timezone.now()) if not check.ok]


@unguarded
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    from pricedesk.operations.monitoring.metrics import exposition  # slow to import

    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    wanted = settings.METRICS_TOKEN
    if not (wanted and scheme.lower() == "bearer" and constant_time_compare(token.strip(), wanted)):
        words = "Send the desk's PRICEDESK_METRICS_TOKEN in the header 'Authorization: Bearer ...'.\n"
        return HttpResponse(words, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(exposition(run_checks(timezone.now())), "text/plain; version=0.0.4; charset=utf-8")
