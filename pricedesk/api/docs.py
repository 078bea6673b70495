"""The OpenAPI schema, and the page that browses it."""

import json
from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from accounts.access import public, unguarded
from assessments.common.api.errors import NOT_FOUND, error_body


def generate() -> dict[str, Any]:
    from drf_spectacular.generators import SchemaGenerator  # slow to import, and seldom needed

    return SchemaGenerator().get_schema(public=True)


@cache
def schema_text() -> str:
    return json.dumps(generate(), default=str)


@public
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(schema_text(), content_type="application/json")


@public
@require_safe
def browse(request: HttpRequest) -> HttpResponse:
    return render(request, "api/docs.html")


@unguarded
@csrf_exempt
def nowhere(request: HttpRequest) -> HttpResponse:
    hint = "" if request.path.endswith("/") else " Addresses end with a slash."
    return JsonResponse(error_body(404, NOT_FOUND + hint), status=404)
