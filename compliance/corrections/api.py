"""Corrections of published prices. Requests are for staff: the public have the notices."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.submissions.models import Submission, Value
from compliance.corrections.filters import CorrectionFilters
from compliance.corrections.models import GROUNDS, Correction
from compliance.corrections.services import publishing
from compliance.corrections.services import requests as corrections
from compliance.corrections.services.requests import APPROVERS
from compliance.corrections.services.review import Review
from reports.revisions.api import RevisedPrice
from reports.revisions.services.fixes import Figure, Fix, LateDay, MistypedField, MistypedValue, Wording
from reports.revisions.services.late_publication import REQUESTERS
from reports.revisions.services.mistyped import FIELDS

Kind = Correction.Kind
# The keys that each kind of fix needs, and those that it may have as well.
_KEYS: dict[str, tuple[set[str], set[str]]] = {
    Kind.FIGURE: (set(), {"value", "low", "high"}),
    Kind.SUBMISSION: ({"submission", "field", "text"}, set()),
    Kind.VALUE: ({"entered", "value"}, {"low", "high"}),
    Kind.RATIONALE: ({"text"}, set()),
    Kind.LATE_DAY: ({"day"}, set()),
}


class CorrectionSerializer(fields.ResponseSerializer):
    class Meta:
        model = Correction
        fields = (
            *("id", "methodology", "day", "series", "period", "ground", "reason", "kind", "submission"),
            *("field", "entered", "low", "high", "value", "text", "was", "state", "refusal", "requested_by"),
            *("requested_at", "approved_by", "approved_at", "closed_by", "closed_at", "closing", "notice"),
        )


class CorrectionFix(fields.RequestSerializer):
    kind = serializers.ChoiceField(Kind.values)
    value = fields.Exact(required=False, help_text="For `figure` and `value`.")
    low = fields.Exact(required=False)
    high = fields.Exact(required=False)
    submission = fields.Id(required=False, help_text="For `submission`, with `field` and `text`.")
    field = serializers.ChoiceField(list(FIELDS), required=False)
    entered = fields.Id(required=False, help_text="For `value`: the id of the value that was mistyped.")
    text = fields.Text(required=False, help_text="What the field, or the rationale, should have said.")
    day = fields.DayField(required=False, help_text="For `late-day`: the day that the averages left out.")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        (needed, optional), keys = _KEYS[given["kind"]], set(given) - {"kind"}
        faults = {key: ["This kind of fix needs it."] for key in needed - keys}
        faults |= {key: ["This kind of fix has no use for it."] for key in keys - needed - optional}
        if faults:
            raise serializers.ValidationError(faults)
        return given


class CorrectionAsked(fields.Reason):
    methodology = fields.Code()
    day = fields.DayField()
    series = fields.Code()
    period = fields.PeriodField(default=None, allow_null=True)
    ground = serializers.ChoiceField(list(GROUNDS))
    fix = CorrectionFix()


class CorrectionApproval(fields.RequestSerializer):
    seal = fields.Code(help_text="From the impact as you read it.")


class CorrectionImpact(serializers.Serializer):
    seal = serializers.CharField(allow_null=True, help_text="To approve it with. Null unless it can be made.")
    lapsed = serializers.BooleanField(help_text="It has changed since its approval, and needs another.")
    obstacle = serializers.CharField(allow_blank=True, help_text="Why it can no longer be made.")
    prices = RevisedPrice(many=True)
    hidden = serializers.IntegerField(help_text="How many more lie outside your markets.")
    kept = serializers.ListField(
        child=serializers.CharField(), help_text="Deals that would fail a test, and stay as they were."
    )
    conflicts = serializers.ListField(
        child=serializers.CharField(), help_text="Curves' strips that would contradict their months."
    )


def _fix(call: Call, given: dict[str, Any]) -> Fix:
    low, high = given.get("low"), given.get("high")
    if given["kind"] == Kind.SUBMISSION:
        deal = fields.named(Submission.objects.restrict(call.rights, company=False), given, "submission")
        return MistypedField(deal, given["field"], given["text"])
    if given["kind"] == Kind.VALUE:
        return MistypedValue(fields.named(Value.objects.all(), given, "entered"), given["value"], low, high)
    if given["kind"] == Kind.LATE_DAY:
        return LateDay(given["day"])
    return (
        Wording(given["text"]) if given["kind"] == Kind.RATIONALE else Figure(given.get("value"), low, high)
    )


@get("corrections/", STAFF, gives=CorrectionSerializer, filters=CorrectionFilters)
def list_corrections(call: Call) -> QuerySet[Correction]:
    """Requests for corrections, whatever became of them."""
    return Correction.objects.restrict(call.rights)


@create("corrections/", REQUESTERS, takes=CorrectionAsked, gives=CorrectionSerializer)
def request_correction(call: Call) -> Correction:
    """Ask for a correction.

    One that the methodology's rule forbids is stored too: its `state` is `refused`, and `refusal` says why.
    """
    body = call.body
    price = corrections.published_price(body["methodology"], body["day"], body["series"], body["period"])
    return corrections.request_correction(
        price, ground=body["ground"], fix=_fix(call, body["fix"]), reason=body["reason"], **call.by
    )


@get("corrections/<int:pk>/", STAFF, gives=CorrectionSerializer)
def read_correction(call: Call, pk: int) -> Correction:
    """One correction."""
    return get_object_or_404(list_corrections(call), pk=pk)


@get("corrections/<int:pk>/impact/", STAFF, gives=CorrectionImpact)
def read_correction_impact(call: Call, pk: int) -> dict[str, Any]:
    """Every price that a correction would change, or did."""
    review = Review(read_correction(call, pk), call.rights)
    return {
        "seal": review.impact and review.impact.digest,
        "lapsed": review.lapsed,
        "obstacle": review.obstacle,
        "prices": review.readable,
        "hidden": review.hidden,
        "kept": [f"{day.date} {deal.source} {deal.ref}: {deal.outcome}" for day, deal in review.kept],
        "conflicts": review.conflicts,
    }


@post("corrections/<int:pk>/approve/", APPROVERS, takes=CorrectionApproval, gives=CorrectionSerializer)
def approve_correction(call: Call, pk: int) -> Correction:
    """Approve someone else's request, with the impact that you read."""
    return corrections.approve_correction(read_correction(call, pk), seen=call.body["seal"], **call.by)


@post("corrections/<int:pk>/publish/", (Role.ADMIN,), gives=CorrectionSerializer)
def publish_correction(call: Call, pk: int) -> Correction:
    """Publish an approved correction, and its notices."""
    return publishing.publish_correction(read_correction(call, pk), **call.by)


@post(
    "corrections/<int:pk>/close/",
    (*REQUESTERS, Role.DIRECTOR, Role.ADMIN),
    takes=fields.Reason,
    gives=CorrectionSerializer,
)
def close_correction(call: Call, pk: int) -> Correction:
    """Withdraw your own request, or decline another's."""
    return corrections.drop_correction(read_correction(call, pk), **call.body, **call.by)
