"""Offers to move a methodology to the latest rule set."""

from typing import Any

from django.utils import timezone
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, RequestSerializer
from assessments.common.api.routing import create, get
from assessments.methodologies.difference import difference
from assessments.methodologies.plain_text import difference_text
from assessments.rulebooks.models import MethodologyVersion
from compliance.consultations.api.proposals import ProposalSerializer
from compliance.consultations.models.consultations import Consultation
from compliance.consultations.services import upgrade_texts as upgrades
from compliance.consultations.services import upgrades as proposing
from compliance.consultations.services.rules import DRAFTERS
from compliance.consultations.services.upgrade_offers import Offer, offers_for
from compliance.methodologies.api import MethodologySerializer


class LackSerializer(serializers.Serializer):
    where = serializers.CharField()
    what = serializers.CharField()
    own = serializers.CharField()
    builtin = serializers.CharField()


class UpgradeSerializer(serializers.Serializer):
    methodology = serializers.CharField()
    follows = serializers.CharField(help_text="Its latest version.")
    needs_consultation = serializers.BooleanField()
    proposal = serializers.IntegerField(allow_null=True, help_text="The one that has taken it up.")
    builtin = serializers.BooleanField(help_text="The draft is the mended built-in, not the agency's text.")
    version = serializers.CharField()
    effective = serializers.DateField()
    source = serializers.CharField()  # type: ignore[assignment]
    difference = serializers.CharField()
    lacks = LackSerializer(many=True, help_text="What the agency's text lacks of the built-in.")
    obstacles = serializers.ListField(child=serializers.CharField())


class UpgradeTaken(RequestSerializer):
    methodology = Code()
    follows = Code(help_text="The offer's `follows` as you read it.")


def _described(offer: Offer) -> dict[str, Any]:
    draft = offer.draft(now := timezone.now())
    return {
        "methodology": offer.code,
        "follows": offer.base.version,
        "needs_consultation": offer.needs_consultation,
        "proposal": offer.proposal.pk if offer.proposal else None,
        "builtin": offer.upgrade.is_builtin,
        "version": draft.version,
        "effective": draft.effective,
        "source": draft.source,
        "difference": difference_text(difference(offer.base, draft)),
        "lacks": offer.upgrade.lacks(),
        "obstacles": offer.obstacles(now),
    }


@get("upgrades/", STAFF, gives=[UpgradeSerializer])
def list_upgrades(call: Call) -> list[dict[str, Any]]:
    """Each methodology whose latest version is on an earlier rule set, with the draft that is offered."""
    return [_described(offer) for offer in offers_for(call.rights)]


@create("upgrades/propose/", DRAFTERS, takes=UpgradeTaken, gives=ProposalSerializer)
def propose_upgrade(call: Call) -> Consultation:
    """Begin the ready-made proposal, and queue its back-test."""
    return proposing.propose_upgrade(call.body["methodology"], follows=call.body["follows"], **call.by)


@create("upgrades/adopt/", (Role.ADMIN,), takes=UpgradeTaken, gives=MethodologySerializer)
def adopt_upgrade(call: Call) -> MethodologyVersion:
    """Put the draft into force, for a methodology that has published nothing."""
    return upgrades.adopt_upgrade(call.body["methodology"], follows=call.body["follows"], **call.by)
