"""Staff's side of a change to a methodology: drafts, approvals and the decision."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.methodologies.plain_text import difference_text
from compliance.consultations.filters import ProposalFilters
from compliance.consultations.models.consultations import UNDECIDED, Consultation
from compliance.consultations.services import announcing as publishing
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.extensions import extend
from compliance.consultations.services.rules import DRAFTERS, Proposal
from compliance.consultations.views.proposals import methodologies_of


class ProposalSerializer(fields.ResponseSerializer):
    class Meta:
        model = Consultation
        fields = (
            *("id", "methodology", "stage", "round", "title", "informal_review", "change", "rationale"),
            *("opens_on", "closes_on", "shortened_because", "short_path", "returned_because", "started_by"),
            *("started_at", "announced_at", "announcement", "adopt", "decision", "ended_at", "outcome"),
            "extension",
        )


class ProposalDraft(serializers.Serializer):
    number = serializers.IntegerField(source="draft.number")
    version = serializers.CharField(source="draft.version")
    effective = serializers.DateField(source="draft.effective")
    affects_prices = serializers.BooleanField(source="draft.affects_prices")
    source = serializers.CharField(source="draft.source")  # type: ignore[assignment]
    difference = serializers.CharField(help_text="From the version that it follows, in words.")
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="To the next step.")


class ProposalBegun(fields.RequestSerializer):
    methodology = fields.Code()
    title = fields.Code()
    effective = fields.DayField()


class ProposalWritten(fields.RequestSerializer):
    title = fields.Code()
    informal_review = fields.Note()
    change = fields.Note()
    rationale = fields.Note()
    opens_on = fields.DayField()
    closes_on = fields.DayField(default=None, allow_null=True)
    shortened_because = fields.Note()
    short_path = serializers.BooleanField(default=False)


class DraftSaved(fields.RequestSerializer):
    source = serializers.CharField(help_text="The whole TOML file.")  # type: ignore[assignment]
    after = fields.Id(help_text="The number of the draft that you edited.")
    overrule = serializers.BooleanField(
        default=False, help_text="Keep the draft's value where a version decided since changes the same key."
    )


class ProposalApproval(fields.RequestSerializer):
    round = fields.Id(help_text="The proposal's `round` as you read it.")


class RoundSeen(fields.RequestSerializer):
    round = fields.Id(
        required=False, help_text="The proposal's `round` as you read it. A later one is refused."
    )


class SentBack(fields.Reason, RoundSeen):
    pass


class DeadlineExtended(fields.Reason):
    closes_on = fields.DayField()
    effective = fields.DayField(
        default=None, allow_null=True, help_text="A later effective date, if it needs one."
    )


class ProposedDecision(fields.RequestSerializer):
    adopt = serializers.BooleanField()
    reasons = fields.Text()
    draft = fields.Id(
        required=False, help_text="The number of the draft that you read. A later one is refused."
    )


@get("proposals/", STAFF, gives=ProposalSerializer, filters=ProposalFilters)
def list_proposals(call: Call) -> QuerySet[Consultation]:
    """Changes to methodologies, at every stage. One that is announced is the consultation of the same id."""
    return Consultation.objects.filter(methodology__in=dict(methodologies_of(call.rights, *STAFF)))


@create("proposals/", DRAFTERS, takes=ProposalBegun, gives=ProposalSerializer)
def start_proposal(call: Call) -> Consultation:
    """Begin an informal review. Its first draft is a copy of the version that it replaces."""
    return consultations.start(**call.body, **call.by)


@get("proposals/<int:pk>/", STAFF, gives=ProposalSerializer)
def read_proposal(call: Call, pk: int) -> Consultation:
    """One proposal."""
    return get_object_or_404(list_proposals(call), pk=pk)


@post("proposals/<int:pk>/describe/", DRAFTERS, takes=ProposalWritten, gives=ProposalSerializer)
def describe_proposal(call: Call, pk: int) -> Consultation:
    """Write its words and its timetable, in place of the earlier ones."""
    return consultations.describe(read_proposal(call, pk), **call.body, **call.by)


@get("proposals/<int:pk>/draft/", STAFF, gives=ProposalDraft)
def read_draft(call: Call, pk: int) -> dict[str, Any]:
    """The latest draft, and what it changes."""
    found = Proposal(read_proposal(call, pk))
    obstacles = found.obstacles(timezone.now()) if found.consultation.stage in UNDECIDED else []
    return {"draft": found.draft, "difference": difference_text(found.difference), "obstacles": obstacles}


@post("proposals/<int:pk>/draft/", DRAFTERS, takes=DraftSaved, gives=ProposalDraft)
def save_draft(call: Call, pk: int) -> dict[str, Any]:
    """Check a new draft, and save it."""
    consultations.save_draft(read_proposal(call, pk), **call.body, **call.by)
    return read_draft(call, pk)


@post("proposals/<int:pk>/submit/", DRAFTERS, gives=ProposalSerializer)
def submit_proposal(call: Call, pk: int) -> Consultation:
    """Send it to the directors."""
    return consultations.submit(read_proposal(call, pk), **call.by)


@post("proposals/<int:pk>/approve/", (Role.DIRECTOR,), takes=ProposalApproval, gives=ProposalSerializer)
def approve_proposal(call: Call, pk: int) -> Consultation:
    """Approve the proposal or, later, the decision and the final text."""
    return consultations.approve(read_proposal(call, pk), **call.body, **call.by)


@post("proposals/<int:pk>/send-back/", publishing.PUBLISHERS, takes=SentBack, gives=ProposalSerializer)
def send_proposal_back(call: Call, pk: int) -> Consultation:
    """Return it to its drafters. Its approvals lapse."""
    return consultations.send_back(read_proposal(call, pk), **call.body, **call.by)


@post("proposals/<int:pk>/announce/", publishing.PUBLISHERS, takes=RoundSeen, gives=ProposalSerializer)
def announce_proposal(call: Call, pk: int) -> Consultation:
    """Announce it on its day, without waiting for the desk to."""
    return publishing.announce(read_proposal(call, pk), **call.body, **call.by)


@post("proposals/<int:pk>/extend/", DRAFTERS, takes=DeadlineExtended, gives=ProposalSerializer)
def extend_deadline(call: Call, pk: int) -> Consultation:
    """Announce a later deadline for comments. The reason is public."""
    return extend(read_proposal(call, pk), **call.body, **call.by)


@post("proposals/<int:pk>/decide/", DRAFTERS, takes=ProposedDecision, gives=ProposalSerializer)
def propose_decision(call: Call, pk: int) -> Consultation:
    """Send a decision to the directors, once comments have closed."""
    return consultations.propose_decision(read_proposal(call, pk), **call.body, **call.by)


@post("proposals/<int:pk>/publish/", publishing.PUBLISHERS, takes=RoundSeen, gives=ProposalSerializer)
def publish_decision(call: Call, pk: int) -> Consultation:
    """Publish the approved decision, with the comments and responses."""
    return publishing.publish_decision(read_proposal(call, pk), **call.body, **call.by)


@post("proposals/<int:pk>/withdraw/", publishing.PUBLISHERS, takes=fields.Reason, gives=ProposalSerializer)
def withdraw_proposal(call: Call, pk: int) -> Consultation:
    """Withdraw it. After the announcement that takes a director, and is published."""
    return publishing.withdraw(read_proposal(call, pk), **call.body, **call.by)
