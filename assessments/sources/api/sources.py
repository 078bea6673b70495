"""Companies, their groups and credibility, and the policy that scores them."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from accounts.models import STAFF
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.common.filters import Dated
from assessments.sources.filters import OfParty, SourceFilters
from assessments.sources.models.parties import Membership, Party
from assessments.sources.models.policy import PARAMETERS, Policy
from assessments.sources.models.records import Credibility
from assessments.sources.services import contacts as sources
from assessments.sources.services import policy
from assessments.sources.services.parties import KEEPERS, record_memberships, set_short_names
from assessments.sources.services.pool import Pool, pool_for
from assessments.submissions.api import rows


class SourceSerializer(fields.ResponseSerializer):
    verified = serializers.BooleanField()
    suspended = serializers.BooleanField()
    score = serializers.IntegerField(allow_null=True, help_text="Its latest credibility score, out of 100.")

    class Meta:
        model = Party
        fields = ("id", "name", "short_names", "business", "verified", "suspended", "score")


class MembershipSerializer(fields.ResponseSerializer):
    group = serializers.CharField(allow_null=True)

    class Meta:
        model = Membership
        fields = ("id", "party", "group", "start", "end")


class CredibilitySerializer(fields.ResponseSerializer):
    class Meta:
        model = Credibility
        fields = ("id", "party", "day", "score", "components", "computed_at")


class PolicySerializer(fields.ResponseSerializer):
    id = serializers.SerializerMethodField(help_text="0 while the defaults stand.")

    class Meta:
        model = Policy
        fields = ("id", *PARAMETERS)

    def get_id(self, row: Policy) -> int:
        return row.pk or 0


class Balance(serializers.Serializer):
    name = serializers.CharField()
    total = serializers.IntegerField(help_text="Of reports.")
    buying_percent = serializers.IntegerField(allow_null=True)
    selling_percent = serializers.IntegerField(allow_null=True)
    leans = serializers.CharField(help_text="To buyers or sellers, or empty.")
    sources = serializers.DictField(child=serializers.IntegerField())


class PoolSerializer(serializers.Serializer):
    days = serializers.IntegerField()
    whole = Balance()
    regions = Balance(many=True)
    businesses = Balance(many=True)


class CredibilityFilters(OfParty, Dated):
    pass


class Business(fields.RequestSerializer):
    business = serializers.ChoiceField(Party.Business.values, allow_blank=True)


class ShortNames(fields.RequestSerializer):
    short_names = fields.Text(allow_blank=True, help_text="One a line. They replace those on record.")


class NewSource(fields.RequestSerializer):
    name = fields.Code()
    business = serializers.ChoiceField(Party.Business.values, allow_blank=True, default="")


class Joining(fields.Reason):
    group = fields.Code(allow_blank=True, help_text="Empty for no group.")
    start = fields.DayField(
        default=None, allow_null=True, help_text="The same start again amends that membership."
    )
    end = fields.DayField(default=None, allow_null=True)


PolicyChanges = type(
    "PolicyChanges",
    (fields.RequestSerializer,),
    {
        name: (fields.Exact if name == "major_percent" else fields.Id)(
            required=False,
            help_text=f"{Policy._meta.get_field(name).verbose_name}.",  # type: ignore[union-attr]
        )
        for name in PARAMETERS
    },
)


class SettingPolicy(fields.Reason):
    seen = fields.Id(help_text="The id of the policy that you read.")
    changes = PolicyChanges()


@get("sources/", STAFF, gives=SourceSerializer, filters=SourceFilters)
def list_sources(call: Call) -> QuerySet[Party]:
    """Companies: sources and counterparties. Other records name one as `party`."""
    return sources.companies(timezone.now())


@create("sources/", KEEPERS, takes=NewSource, gives=SourceSerializer)
def add_source(call: Call) -> Party:
    """Add a company."""
    return read_source(call, sources.add_company(**call.body, **call.by).pk)


@get("sources/<int:pk>/", STAFF, gives=SourceSerializer)
def read_source(call: Call, pk: int) -> Party:
    """One company."""
    return get_object_or_404(list_sources(call), pk=pk)


@post("sources/<int:pk>/", KEEPERS, takes=Business, gives=SourceSerializer)
def set_business(call: Call, pk: int) -> Party:
    """Set a company's line of business."""
    sources.set_business(read_source(call, pk), **call.body, **call.by)
    return read_source(call, pk)


@post("sources/<int:pk>/short-names/", KEEPERS, takes=ShortNames, gives=SourceSerializer)
def record_short_names(call: Call, pk: int) -> Party:
    """Record what else a company is called, for the check of public text."""
    set_short_names(read_source(call, pk), **call.body, **call.by)
    return read_source(call, pk)


@get("memberships/", STAFF, gives=MembershipSerializer, filters=OfParty)
def list_memberships(call: Call) -> QuerySet[Membership]:
    """Companies' groups over time."""
    return Membership.objects.select_related("group")


@post("sources/<int:pk>/memberships/", KEEPERS, takes=Joining, gives=rows.Stored)
def join_group(call: Call, pk: int) -> dict[str, Any]:
    """Put a company in a group, or end its membership."""
    asked = call.body
    row = {
        "name": read_source(call, pk).name,
        "group": asked["group"],
        "from": asked["start"],
        "to": asked["end"],
    }
    batch = rows.read(call, [row], "parties")
    return rows.receipt(
        batch, record_memberships(batch.memberships, reason=asked["reason"], **call.by), False
    )


@get("credibility/", STAFF, gives=CredibilitySerializer, filters=CredibilityFilters)
def list_credibility(call: Call) -> QuerySet[Credibility]:
    """Credibility scores over time, with their components."""
    return Credibility.objects.all()


@get("pool/", STAFF, gives=PoolSerializer)
def read_pool(call: Call) -> Pool:
    """How the sources in your markets are balanced between buyers and sellers."""
    return pool_for(call.rights, timezone.now())


@get("policy/", STAFF, gives=PolicySerializer)
def read_policy(call: Call) -> Policy:
    """The clocks and thresholds for cases and credibility."""
    return policy.current_policy()


@post("policy/", policy.SETTERS, takes=SettingPolicy, gives=PolicySerializer)
def change_policy(call: Call) -> Policy:
    """Change some of the clocks and thresholds."""
    return policy.set_policy(**call.body, **call.by)
