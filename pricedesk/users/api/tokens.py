"""API tokens."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from accounts import tokens
from accounts.errors import Forbidden
from accounts.limits import last_uses
from accounts.models import OVERSEERS, Role, Token
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Id, RequestSerializer, ResponseSerializer, named
from assessments.common.api.routing import EVERYONE, create, get, post
from assessments.common.filters import Filters, Happened, Is
from pricedesk.users.services import people


class TokenSerializer(ResponseSerializer):
    state = serializers.SerializerMethodField(help_text="live, expired or revoked.")
    last_used = serializers.SerializerMethodField(help_text="To the minute.")

    class Meta:
        model = Token
        fields = (
            *("id", "user", "name", "prefix", "read_only", "state", "last_used"),
            *("issued_by", "issued_at", "expires_at", "revoked_by", "revoked_at"),
        )

    @classmethod
    def context_for(cls, call: Call, rows: Sequence[Token]) -> dict[str, Any]:
        return {"used": last_uses(row.pk for row in rows)}

    def get_state(self, token: Token) -> str:
        return token.state(timezone.now())

    def get_last_used(self, token: Token) -> datetime | None:
        return self.context.get("used", {}).get(token.pk)


class IssuedToken(serializers.Serializer):
    token = TokenSerializer()
    secret = serializers.CharField(help_text="Shown this once.")


class TokenFilters(Filters):
    user = Is("user__username")
    revoked = Happened("revoked_at")


class NewToken(RequestSerializer):
    name = Code(help_text="What will use it.")
    user = Id(default=None, allow_null=True, help_text="An admin may name a contributor or a subscriber.")
    read_only = serializers.BooleanField(default=False)  # type: ignore[assignment]
    days = Id(default=None, allow_null=True, help_text="By default it lasts until it is revoked.")


@get("tokens/", EVERYONE, gives=TokenSerializer, filters=TokenFilters)
def list_tokens(call: Call) -> QuerySet[Token]:
    """Your tokens, or everyone's if you oversee users."""
    return Token.objects.all() if call.rights.has(*OVERSEERS) else Token.objects.filter(user=call.user)


@create("tokens/", EVERYONE, takes=NewToken, gives=IssuedToken)
def issue_token(call: Call) -> dict[str, Any]:
    """Issue a token.

    It takes a signed-in session: a token that could issue another would outlive its own revocation.
    """
    if call.request.auth:
        raise Forbidden("A token cannot issue another. Sign in to the desk.")
    user = call.user
    if call.body["user"] not in (None, user.pk):
        call.rights.require(Role.ADMIN)
        user = named(people(), call.body, "user")
    call.body["user"] = user
    token, secret = tokens.issue_token(**call.body, **call.by)
    return {"token": token, "secret": secret}


@post("tokens/<int:pk>/revoke/", EVERYONE, gives=TokenSerializer)
def revoke_token(call: Call, pk: int) -> Token:
    """Revoke your token or, as an admin, anyone's."""
    return tokens.revoke_token(get_object_or_404(list_tokens(call), pk=pk), **call.by)
