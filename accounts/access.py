"""Which roles may open which page. A view that does not say is closed to everyone."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from accounts.rights import Rights

View = TypeVar("View", bound=Callable[..., Any])


class DeskRequest(HttpRequest):
    """A request that has passed `allow`."""

    user: User
    rights: Rights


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


class AccessMiddleware(MiddlewareMixin):
    def process_request(self, request: DeskRequest) -> None:
        request.rights = Rights(request.user)

    def process_view(self, request: DeskRequest, view: Any, *_: Any) -> HttpResponse | None:
        access = getattr(view, "access", ((), ()))
        if access is None:
            return None
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if not request.rights.has(*access[request.method not in ("GET", "HEAD")]):
            raise PermissionDenied("Your roles do not allow this.")
        return None
