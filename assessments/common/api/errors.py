"""One shape for every error."""

import logging
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.core.signals import got_request_exception
from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from accounts.errors import Refused, Stale
from assessments.common import outages
from assessments.common.logs import request_id, route_of
from assessments.core.errors import InputError
from assessments.core.words import counted
from assessments.intake.problems import LISTED, IntakeError, shortened
from ledger.disk_full import storage_error
from ledger.errors import DamagedRecordError, RecordError, UnsealableValueError

log = logging.getLogger(__name__)

CODES = {
    400: "invalid",
    401: "unauthenticated",
    403: "forbidden",
    404: "not-found",
    405: "method-not-allowed",
    409: "stale",
    413: "too-large",
    415: "unsupported-media-type",
    422: "refused",
    429: "too-many-requests",
    500: "server-error",
    503: "damaged",
    507: "cannot-store",
}
_UNAVAILABLE = "unavailable"  # the other 503
NOT_FOUND = "There is nothing at this address that you may see."
_LONGEST = 1500
# The first that fits, so subclasses come before their bases.
_STATUSES = (
    (PermissionDenied, 403),
    (Stale, 409),
    (DamagedRecordError, 503),
    ((InputError, UnsealableValueError), 400),
    ((Refused, RecordError), 422),
)


class Fault(serializers.Serializer):
    message = serializers.CharField()
    field = serializers.CharField(required=False, help_text="The key, parameter or column at fault.")
    row = serializers.IntegerField(required=False, help_text="From 1 in a list, or as a file numbers it.")
    found = serializers.CharField(required=False)


class Problem(serializers.Serializer):
    code = serializers.ChoiceField([*CODES.values(), _UNAVAILABLE])
    message = serializers.CharField()
    details = Fault(many=True)
    request_id = serializers.CharField(help_text="Finds this request in the server's log.")


class Error(serializers.Serializer):
    error = Problem()


class TooLarge(exceptions.APIException):
    status_code = 413


def error_body(status: int, message: str, details: Any = ()) -> dict[str, Any]:
    faults = [fault | {"message": shortened(fault["message"], _LONGEST)} for fault in islice(details, LISTED)]
    code = CODES.get(status, "invalid")
    problem = {"code": code, "message": shortened(message, _LONGEST), "details": faults}
    return {"error": problem | {"request_id": request_id.get()}}


def outage_body() -> dict[str, Any]:
    words = f"{outages.WORDS} An act is stored whole or not at all, and a submission is safe to send again."
    return {"error": error_body(503, words)["error"] | {"code": _UNAVAILABLE}}


def handle(error: Exception, context: dict[str, Any]) -> Response:
    status, message, details = _describe(error)
    if status == 500 and outages.is_outage(error):
        log.error("The database could not be reached: %s", error)
        return Response(outage_body(), 503, headers=outages.HEADERS)
    if status == 500:
        got_request_exception.send(None, request=context["request"])
        log.error("The API failed at %s.", route_of(context["request"]), exc_info=error)
    headers = {}
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    if wait := getattr(error, "wait", None):
        headers["Retry-After"] = str(wait)
    return Response(error_body(status, message, details), status, headers=headers)


def _describe(error: Exception) -> tuple[int, str, Any]:
    if isinstance(error, IntakeError):
        faults = (
            {"message": problem.expected}
            | {k: v for k, v in (("row", problem.row), ("field", shortened(problem.column))) if v}
            | ({"found": shortened(problem.found)} if problem.found else {})
            for problem in error.problems
        )
        return 400, f"Nothing was stored: {counted(len(error.problems), 'problem')}.", faults
    if isinstance(error, exceptions.ValidationError):
        return 400, "The request is not valid.", _flattened(error.detail, "")
    if isinstance(error, exceptions.APIException):
        return error.status_code, str(error.detail), ()
    if isinstance(error, Http404):
        return 404, NOT_FOUND, ()
    if isinstance(error, SuspiciousOperation):
        return 400, "The request has too many fields, or is malformed.", ()
    if full := storage_error(error):
        return 507, str(full), ()
    for kinds, status in _STATUSES:
        if isinstance(error, kinds):
            items = [{"message": item} for item in getattr(error, "items", ())]
            return status, getattr(error, "message", str(error)), items
    # Its own words could hold a source's name or an unpublished price.
    return 500, "The fault is ours, and it is in the server's log.", ()


def _flattened(detail: Any, field: str) -> Iterator[dict[str, Any]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            whole = name in ("non_field_errors", "__all__")
            yield from _flattened(inner, field if whole else f"{field}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for at, inner in enumerate(detail):
            yield from _flattened(inner, field if isinstance(inner, str) else f"{field}.{at}")
    else:
        yield {"message": str(detail)} | ({"field": shortened(field)} if field else {})
