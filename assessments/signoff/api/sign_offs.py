"""A region's commentary and its sign-off."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from accounts.models import STAFF, Role
from accounts.rights import Scope
from assessments.board.api import DayPrice, listed
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Id, RequestSerializer, ResponseSerializer, Text
from assessments.common.api.routing import get, post
from assessments.common.filters import Is, OfDay
from assessments.runs.api import opened
from assessments.runs.services.prices import publishable_prices
from assessments.signoff.api.days import DAY, OpenItemSerializer, RunSerializer, still_open
from assessments.signoff.models import Commentary, SignOff
from assessments.signoff.services import signing as signoffs
from assessments.signoff.services.commentary import WRITERS, commentary_on, write_commentary
from ledger.database import snapshot

_REGION = DAY + "regions/<str:region>/"
_ABOUT = ("id", "methodology", "day", "region")


class CommentarySerializer(ResponseSerializer):
    class Meta:
        model = Commentary
        fields = (*_ABOUT, "text", "written_by", "written_at")


class SignOffSerializer(ResponseSerializer):
    class Meta:
        model = SignOff
        fields = (*_ABOUT, "run", "digest", "commentary", "signed_by", "signed_at")


class OfRegion(OfDay):
    region = Is("region")


class Region(serializers.Serializer):
    name = serializers.CharField()
    run = RunSerializer()
    seal = serializers.CharField(help_text="It stands for all that is shown here. Send it to sign off.")
    prices = DayPrice(many=True)
    commentary = CommentarySerializer(allow_null=True)
    open_items = OpenItemSerializer(many=True)
    sign_off = SignOffSerializer(allow_null=True, help_text="Null too if a later change has voided it.")


class Writing(RequestSerializer):
    text = Text(allow_blank=True, help_text="It is printed, so it may name no source. Empty takes it out.")
    replaces = Id(default=None, allow_null=True, help_text="The id of the text that you started from.")


class Signing(RequestSerializer):
    seal = Code(source="seen", help_text="From the region as you read it.")


@get(_REGION, STAFF, gives=Region)
def read_region(call: Call, methodology: str, day: date, region: str) -> dict[str, Any]:
    """What a region will publish, and its seal."""
    call.rights.require(*STAFF, scope=Scope(methodology, region))
    # The seal must be that of the very commentary which is shown beside it.
    with snapshot():
        found = opened(call.rights, methodology, day)
        prices = publishable_prices(found.methodology, found.assessment)
        return {
            "name": found.region(region),
            "run": found.run,
            "seal": signoffs.version_token(found, region),
            "prices": listed(found, (p for p in prices if found.series(p.series).region == region)),
            "commentary": commentary_on(found).get(region),
            "open_items": [item for item in still_open(found) if item.region == region],
            "sign_off": signoffs.standing_sign_offs(found).get(region),
        }


@post(_REGION + "commentary/", WRITERS, takes=Writing, gives=CommentarySerializer)
def comment(call: Call, methodology: str, day: date, region: str) -> Commentary:
    """Write or replace a region's market commentary."""
    return write_commentary(methodology, day, region, **call.body, **call.by)


@post(_REGION + "sign-off/", (Role.EDITOR,), takes=Signing, gives=SignOffSerializer)
def sign_off(call: Call, methodology: str, day: date, region: str) -> SignOff:
    """Sign off a region, as one of the report's supervisors.

    If anything has changed since you read the seal, the answer is 409. The report follows the last region.
    """
    return signoffs.sign_off(methodology, day, region, **call.body, **call.by)


@get("commentary/", STAFF, gives=CommentarySerializer, filters=OfRegion)
def list_commentary(call: Call) -> QuerySet[Commentary]:
    """Every draft of the commentary. A region's latest is printed."""
    return Commentary.objects.restrict(call.rights)


@get("sign-offs/", STAFF, gives=SignOffSerializer, filters=OfRegion)
def list_sign_offs(call: Call) -> QuerySet[SignOff]:
    """Every sign-off, including those that a later change voided."""
    return SignOff.objects.restrict(call.rights)
