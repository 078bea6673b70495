"""Who is calling, and whether they may."""

from collections.abc import Mapping
from typing import Any, cast

from django.contrib.auth.models import AnonymousUser, User
from django.http import Http404
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication, SessionAuthentication
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from accounts.access import DeskRequest
from accounts.limits import client_address, note_token_use, seconds_to_wait
from accounts.models import Token
from accounts.rights import Rights
from accounts.tokens import find_token
from assessments.common.api import errors
from assessments.common.api.parsing import MAX_BODY, TOO_LARGE, ExactJSONParser

_OWED = {"password": "change your password", "second-factor": "set up a second factor"}


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        if (token := find_token(secret.strip(), timezone.now())) is None:
            _pace("public", client_address(request))
            raise exceptions.AuthenticationFailed("The token is unknown, has expired or has been revoked.")
        note_token_use(token.pk, timezone.now())
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerTokenScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Issue one on your account page."}


class _AlwaysJSON(DefaultContentNegotiation):
    """A client that asks for a PDF must still be able to read why it cannot have it."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class AuthenticatedAPIView(APIView):
    """A method that `roles` does not list is refused; None opens one to anyone."""

    roles: Mapping[str, tuple[str, ...] | None] = {}
    rights: Rights

    authentication_classes = (BearerToken, SessionAuthentication)
    permission_classes = ()
    parser_classes = (ExactJSONParser,)
    renderer_classes = (JSONRenderer,)
    content_negotiation_class = _AlwaysJSON

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if str(length).isdecimal() and int(length) > MAX_BODY:
            raise errors.TooLarge(TOO_LARGE)
        super().initial(request, *args, **kwargs)
        if "\0" in request.path:
            raise Http404

    def check_permissions(self, request: Request) -> None:
        user, method = request.user, "GET" if request.method == "HEAD" else str(request.method)
        _pace(*(("api", user.pk) if user.is_authenticated else ("public", client_address(request))))
        if method not in self.roles:
            raise exceptions.MethodNotAllowed(method)
        owed = "" if request.auth else cast(DeskRequest, request).step_owed
        self.rights = Rights(AnonymousUser() if owed else user)
        if (roles := self.roles[method]) is None:
            return
        if not user.is_authenticated:
            raise exceptions.NotAuthenticated("Send a token in the header 'Authorization: Bearer ...'.")
        if owed:
            raise exceptions.PermissionDenied(f"Open the desk and {_OWED[owed]} first.")
        self.rights.require(*roles)
        if isinstance(request.auth, Token) and request.auth.read_only and method not in SAFE_METHODS:
            raise exceptions.PermissionDenied("This token is read only.")

    def get_exception_handler(self) -> Any:
        return errors.handle


def _pace(limit: str, who: object) -> None:
    if seconds := seconds_to_wait(limit, who, timezone.now()):
        raise exceptions.Throttled(seconds)
