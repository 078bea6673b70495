"""Which roles may open which page. A view that does not say is closed to everyone."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth.models import AnonymousUser, User
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from accounts.errors import NOT_ALLOWED, Forbidden
from accounts.limits import client_address, seconds_to_wait
from accounts.rights import Rights
from accounts.sessions import step_owed

View = TypeVar("View", bound=Callable[..., Any])


class DeskRequest(HttpRequest):
    """A request that has passed `allow`."""

    user: User
    rights: Rights
    step_owed: str


def allow(*roles: str, post: tuple[str, ...] = ()) -> Callable[[View], View]:
    """Open a view to these roles for reading, and to those in `post` for writing.

    This only guards the door: the service behind a form checks the right again, for the market.
    """

    def mark(view: View) -> View:
        view.access = (roles, post)  # type: ignore[attr-defined]
        return view

    return mark


def public(view: View) -> View:
    """Open to anyone. The view must show nothing confidential, or do its own checks."""
    view.access = None  # type: ignore[attr-defined]
    return view


def unguarded(view: View) -> View:
    """Open a view to anyone, with no rate limit and no pending sign-in step. The API checks those itself."""
    view.unguarded = True  # type: ignore[attr-defined]
    return public(view)


def too_many_requests(request: HttpRequest, seconds: int) -> HttpResponse:
    response = render(request, "accounts/too_many.html", {"seconds": seconds}, status=429)
    response["Retry-After"] = seconds
    return response


class AccessMiddleware(MiddlewareMixin):
    def process_request(self, request: DeskRequest) -> None:
        request.step_owed = step_owed(request)
        request.rights = Rights(AnonymousUser() if request.step_owed else request.user)

    def process_view(self, request: DeskRequest, view: Any, *_: Any) -> HttpResponse | None:
        if getattr(view, "unguarded", False):
            return None
        signed_in = request.user.is_authenticated
        limit, who = ("pages", request.user.pk) if signed_in else ("public", client_address(request))
        if seconds := seconds_to_wait(limit, who, timezone.now()):
            return too_many_requests(request, seconds)
        # PostgreSQL cannot even look for a NUL.
        if "\0" in request.path:
            raise Http404
        if request.step_owed:
            step = reverse(request.step_owed)
            return None if request.path == step else redirect_to_login(request.get_full_path(), step)
        access = getattr(view, "access", ((), ()))
        if access is None:
            return None
        if not signed_in:
            return redirect_to_login(request.get_full_path())
        if not request.rights.has(*access[request.method not in ("GET", "HEAD")]):
            raise Forbidden(NOT_ALLOWED)
        return None
