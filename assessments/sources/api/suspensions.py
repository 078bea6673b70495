"""Suspending or removing a source, which takes a director."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.common.api.call import Call
from assessments.common.api.fields import DayField, Id, Reason, ResponseSerializer, Review, named
from assessments.common.api.routing import create, get, post
from assessments.sources.filters import SuspensionFilters
from assessments.sources.models.parties import Party, Suspension
from assessments.sources.services import suspensions


class SuspensionSerializer(ResponseSerializer):
    kind = serializers.ChoiceField(("suspension", "removal"))
    state = serializers.ChoiceField(("waiting", "approved", "declined", "withdrawn", "lifted"))

    class Meta:
        model = Suspension
        fields = (
            *("id", "party", "kind", "state", "start", "end", "reason", "requested_by", "requested_at"),
            *("approved_by", "declined_by", "reviewed_at", "review"),
            *("lifted_from", "lifted_by", "lifted_at", "lifted_because"),
        )


class Suspending(Reason):
    party = Id()
    start = DayField()
    end = DayField(allow_null=True, help_text="Null for a removal.")


class Lifting(Reason):
    start = DayField(default=None, allow_null=True, help_text="The first day that counts again.")


class ChangingLift(Reason):
    start = DayField(allow_null=True, help_text="The first day that counts again. Null cancels the lift.")
    seen = DayField(default=None, allow_null=True, help_text="Its `lifted_from` as you read it.")


@get("suspensions/", STAFF, gives=SuspensionSerializer, filters=SuspensionFilters)
def list_suspensions(call: Call) -> QuerySet[Suspension]:
    """Suspensions and removals, and requests for them."""
    return Suspension.objects.all()


@create("suspensions/", suspensions.REQUESTERS, takes=Suspending, gives=SuspensionSerializer)
def request_suspension(call: Call) -> Suspension:
    """Ask for a source to be suspended or removed.

    Nothing changes until a director approves.
    """
    party = named(Party.objects.all(), call.body, "party")
    return suspensions.request_suspension(**call.body | {"party": party}, **call.by)


@post("suspensions/<int:pk>/review/", (Role.DIRECTOR,), takes=Review, gives=SuspensionSerializer)
def review_suspension(call: Call, pk: int) -> Suspension:
    """Approve or decline someone else's request."""
    return suspensions.review_suspension(get_object_or_404(Suspension, pk=pk), **call.body, **call.by)


@post("suspensions/<int:pk>/lift/", (Role.DIRECTOR,), takes=Lifting, gives=SuspensionSerializer)
def lift_suspension(call: Call, pk: int) -> Suspension:
    """Let the source's data count again."""
    return suspensions.lift_suspension(get_object_or_404(Suspension, pk=pk), **call.body, **call.by)


@post("suspensions/<int:pk>/withdraw/", suspensions.REQUESTERS, takes=Reason, gives=SuspensionSerializer)
def withdraw_suspension(call: Call, pk: int) -> Suspension:
    """Withdraw your own request, while it waits."""
    return suspensions.withdraw_suspension(get_object_or_404(Suspension, pk=pk), **call.body, **call.by)


@post("suspensions/<int:pk>/change-lift/", (Role.DIRECTOR,), takes=ChangingLift, gives=SuspensionSerializer)
def change_lift(call: Call, pk: int) -> Suspension:
    """Move or cancel a lift that has not begun."""
    return suspensions.change_lift(get_object_or_404(Suspension, pk=pk), **call.body, **call.by)
