"""Users, their roles, and the record of what was done to their accounts."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts import factors, lockout, passwords, services
from accounts.models import OVERSEERS, AccountEvent, Role
from accounts.rights import require_other
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Id, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import EVERYONE, create, get, post
from pricedesk.users.filters import EventFilters, UserFilters
from pricedesk.users.services import change_access, deactivate, people, take_on

_ADMIN = (Role.ADMIN,)


class Holding(RequestSerializer):
    role = serializers.ChoiceField(Role.values)
    markets = serializers.ListField(
        child=Code(),
        default=list,
        max_length=200,
        help_text="Methodologies, regions or series. Empty for all.",
    )


class UserSerializer(ResponseSerializer):
    email = serializers.CharField()
    roles = Holding(many=True, source="held")
    company = serializers.SerializerMethodField()
    second_factor = serializers.BooleanField(source="has_factor")
    version = serializers.IntegerField()

    class Meta:
        model = User
        fields = (
            *("id", "username", "email", "is_active", "is_superuser", "roles", "company"),
            *("second_factor", "last_login", "version"),
        )

    def get_company(self, user: User) -> str | None:
        contact = getattr(user, "contact", None)
        return contact.party.name if contact and contact.active else None


class WithPassword(serializers.Serializer):
    user = UserSerializer()
    password = serializers.CharField(help_text="Shown this once. It must be changed on signing in.")


class AccountEventSerializer(ResponseSerializer):
    concern = serializers.CharField(help_text="Why it could let one person act as two, if it could.")

    class Meta:
        model = AccountEvent
        fields = ("id", "user", "kind", "detail", "done_by", "done_at", "concern")


class Access(RequestSerializer):
    roles = serializers.ListField(child=Holding(), max_length=len(Role), help_text="Any other is taken away.")
    company = Code(default="", allow_blank=True, help_text="For a contributor.")
    email = Code(required=False, allow_blank=True)

    def validate_roles(self, held: list[dict[str, Any]]) -> dict[str, list[str]]:
        if len(roles := {each["role"]: each["markets"] for each in held}) < len(held):
            raise serializers.ValidationError("A role is given twice.")
        return roles


class NewUser(Access):
    username = Code()


class AccessChange(Access):
    version = Id(source="seen", help_text="The version that you read.")


class SecondFactorRule(RequestSerializer):
    required = serializers.BooleanField()  # type: ignore[assignment]


@get("me/", EVERYONE, gives=UserSerializer)
def read_me(call: Call) -> User:
    """Whom this token or session stands for."""
    return read_user(call, call.user.pk)


@get("users/", OVERSEERS, gives=UserSerializer, filters=UserFilters)
def list_users(call: Call) -> QuerySet[User]:
    """Users and their roles."""
    return people()


@create("users/", _ADMIN, takes=NewUser, gives=WithPassword)
def add_user(call: Call) -> dict[str, Any]:
    """Add a user, with a temporary password."""
    password = passwords.readable_secret()
    user = take_on(**call.body, password=password, temporary=True, **call.by)
    return {"user": read_user(call, user.pk), "password": password}


@get("users/<int:pk>/", OVERSEERS, gives=UserSerializer)
def read_user(call: Call, pk: int) -> User:
    """One user."""
    return get_object_or_404(people(), pk=pk)


@post("users/<int:pk>/", _ADMIN, takes=AccessChange, gives=UserSerializer)
def change_user(call: Call, pk: int) -> User:
    """Set a user's roles and markets, company and email address."""
    change_access(read_user(call, pk), **call.body, **call.by)
    return read_user(call, pk)


@post("users/<int:pk>/deactivate/", _ADMIN, gives=UserSerializer)
def deactivate_user(call: Call, pk: int) -> User:
    """End a user's roles, password, sessions and tokens."""
    deactivate(read_user(call, pk), **call.by)
    return read_user(call, pk)


@post("users/<int:pk>/reactivate/", _ADMIN, gives=WithPassword)
def reactivate_user(call: Call, pk: int) -> dict[str, Any]:
    """Let a user back in, with a temporary password and no role."""
    services.reactivate_user(read_user(call, pk), password := passwords.readable_secret(), **call.by)
    return {"user": read_user(call, pk), "password": password}


@post("users/<int:pk>/reset-password/", _ADMIN, gives=WithPassword)
def reset_password(call: Call, pk: int) -> dict[str, Any]:
    """Give someone else a temporary password."""
    require_other(call.user, [pk], "reset their own password")
    passwords.reset_password(read_user(call, pk), password := passwords.readable_secret(), **call.by)
    return {"user": read_user(call, pk), "password": password}


@post("users/<int:pk>/reset-second-factor/", _ADMIN, gives=UserSerializer)
def reset_second_factor(call: Call, pk: int) -> User:
    """Remove someone else's second factor."""
    require_other(call.user, [pk], "reset their own second factor")
    factors.reset(read_user(call, pk), **call.by)
    return read_user(call, pk)


@post("users/<int:pk>/unlock/", _ADMIN, gives=UserSerializer)
def unlock_user(call: Call, pk: int) -> User:
    """Lift a lockout."""
    lockout.unlock(user := read_user(call, pk), **call.by)
    return user


@get("account-events/", OVERSEERS, gives=AccountEventSerializer, filters=EventFilters)
def list_account_events(call: Call) -> QuerySet[AccountEvent]:
    """What was done to each account, and by whom."""
    return AccountEvent.objects.all()


@get("second-factor/", OVERSEERS, gives=SecondFactorRule)
def read_second_factor_rule(call: Call) -> dict[str, bool]:
    """Whether everyone who signs in must have a second factor."""
    return {"required": factors.is_required()}


@post("second-factor/", _ADMIN, takes=SecondFactorRule, gives=SecondFactorRule)
def set_second_factor_rule(call: Call) -> dict[str, bool]:
    """Require a second factor of everyone, or not."""
    factors.set_required(**call.body, **call.by)
    return read_second_factor_rule(call)
