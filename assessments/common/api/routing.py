"""Declaring an endpoint once gives its route, its roles, its checks and its part of the schema."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from importlib import import_module
from inspect import cleandoc
from typing import Any, TypeVar

from django.http import HttpResponseBase
from django.urls import URLPattern, path
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import unguarded
from accounts.models import Role
from assessments.common.api.authentication import AuthenticatedAPIView
from assessments.common.api.call import Call
from assessments.common.api.errors import Error
from assessments.common.api.fields import ConfirmedNames, RequestSerializer, ResponseSerializer
from assessments.common.api.paging import Pages, narrowed
from assessments.common.confirmed_names import FIELD, confirming
from assessments.common.filters import Filters

Handler = TypeVar("Handler", bound=Callable[..., Any])
Roles = tuple[str, ...] | None

EVERYONE: Roles = tuple(Role.values)
PUBLIC: Roles = None


@dataclass(frozen=True, kw_only=True)
class Operation:
    run: Callable[..., Any]
    roles: Roles
    gives: Any  # a serializer, a list of one for many, or a file's media type or a tuple of them
    takes: Any = None
    query: type[RequestSerializer] | None = None
    filters: type[Filters] | None = None  # with these, it returns a query set to be narrowed and paged
    statuses: tuple[int, ...] = (200,)
    upload: bool = False

    def answer(self, view: AuthenticatedAPIView, request: Request, **parts: Any) -> HttpResponseBase:
        call = Call(request, view.rights, self.statuses[0])
        if self.filters:
            rows = narrowed(self.filters(request.query_params, self.run(call, **parts)), request)
            if people := self.gives.people():
                rows = rows.select_related(*people)
            pages = Pages()
            return pages.get_paginated_response(self._shown(call, pages.paginate_queryset(rows, request)))
        call.query = _checked(self.query or RequestSerializer, request.query_params.dict())
        names: list[str] = []
        if request.method == "POST":
            body, names = _without_confirmed_names(request.data)
            call.body = _checked(self.takes or RequestSerializer, body)
        with confirming(lambda: names, f'To confirm, send "{FIELD}": a list of the full names.'):
            result = self.run(call, **parts)
        if isinstance(result, HttpResponseBase):
            return result
        many = isinstance(self.gives, list)
        return Response(self._shown(call, result) if many else self._shown(call, [result])[0], call.status)

    def _shown(self, call: Call, rows: Any) -> Any:
        shape = self.gives[0] if isinstance(self.gives, list) else self.gives
        context = shape.context_for(call, rows) if issubclass(shape, ResponseSerializer) else {}
        return shape(rows, many=True, context={"call": call, **context}).data

    def handler(self, tag: str) -> Callable[..., Any]:
        def handle(view: AuthenticatedAPIView, request: Request, **parts: Any) -> HttpResponseBase:
            return self.answer(view, request, **parts)

        summary, _, more = cleandoc(self.run.__doc__ or "").partition("\n\n")
        who = "Open to anyone." if self.roles is None else f"Roles: {', '.join(self.roles)}."
        return extend_schema(
            operation_id=self.run.__name__,
            summary=summary.rstrip("."),
            description=f"{more}\n\n{who}".strip(),
            tags=[tag],
            parameters=[self.query] if self.query else [],
            request=self.takes,
            responses=self._responses(),
            auth=[] if self.roles is None else None,
        )(handle)

    def _responses(self) -> dict[Any, Any]:
        failed = {kind: OpenApiResponse(Error, "Nothing was stored.") for kind in ("4XX", "5XX")}
        if isinstance(self.gives, str | tuple):
            kinds = (self.gives,) if isinstance(self.gives, str) else self.gives
            # The schema would take JSON that is called binary for one long string.
            shapes = {
                kind: OpenApiTypes.ANY if kind.endswith("/json") else OpenApiTypes.BINARY for kind in kinds
            }
            return {(200, kind): OpenApiResponse(shapes[kind], "The file.") for kind in kinds} | failed
        if self.filters:
            # Left bare, since that is how the schema knows a list and describes its filters and pages.
            return {200: self.gives(many=True), **failed}
        shape = self.gives[0](many=True) if isinstance(self.gives, list) else self.gives
        return {code: OpenApiResponse(shape, HTTPStatus(code).phrase) for code in self.statuses} | failed


_routes: dict[str, dict[str, Operation]] = {}


def get(route: str, roles: Roles, **options: Any) -> Callable[[Handler], Handler]:
    """The options are Operation's. The function takes a Call and the route's parts."""
    return _declare("GET", route, roles, options)


def post(route: str, roles: Roles, **options: Any) -> Callable[[Handler], Handler]:
    return _declare("POST", route, roles, options)


def create(route: str, roles: Roles, **options: Any) -> Callable[[Handler], Handler]:
    return _declare("POST", route, roles, {"statuses": (201,)} | options)


def _declare(method: str, route: str, roles: Roles, options: dict[str, Any]) -> Callable[[Handler], Handler]:
    def add(run: Handler) -> Handler:
        _routes.setdefault(route, {})[method] = Operation(run=run, roles=roles, **options)
        return run

    return add


def _checked(shape: Any, data: Any) -> dict[str, Any]:
    serializer = shape(data=data)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def _without_confirmed_names(body: Any) -> tuple[Any, list[str]]:
    """Any JSON object may confirm that its public text names sources."""
    if type(body) is not dict or FIELD not in body:
        return body, []
    rest = {key: value for key, value in body.items() if key != FIELD}
    return rest, _checked(ConfirmedNames, {FIELD: body[FIELD]})[FIELD]


def patterns(tags: Mapping[str, str]) -> list[URLPattern]:
    """Of the modules in `tags`. A route is named after its first operation: `api-list-submissions`."""
    tag_of = {import_module(module).__name__: tag for tag, module in tags.items()}
    found = []
    for route, operations in _routes.items():
        members: dict[str, Any] = {
            method.lower(): each.handler(tag_of[each.run.__module__]) for method, each in operations.items()
        }
        members["roles"] = {method: each.roles for method, each in operations.items()}
        members["http_method_names"] = [*map(str.lower, operations), *["head"] * ("GET" in operations)]
        for each in operations.values():
            if each.upload:
                members["parser_classes"] = (MultiPartParser,)
            if each.filters:
                # For the schema, which reads a list's parameters off its view.
                members["queryset"] = each.gives.Meta.model._default_manager.none()
                members["filter_backends"], members["filterset_class"] = [DjangoFilterBackend], each.filters
                members["pagination_class"] = Pages
        name = next(iter(operations.values())).run.__name__
        view: Any = type(name.title().replace("_", ""), (AuthenticatedAPIView,), members)
        found.append(path(route, unguarded(view.as_view()), name=f"api-{name.replace('_', '-')}"))
    return found
