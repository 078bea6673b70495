"""Staff's side of comments on consultations."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from accounts.models import STAFF
from assessments.common.api.call import Call
from assessments.common.api.fields import DayField, Reason, RequestSerializer, ResponseSerializer, Text
from assessments.common.api.routing import create, get, post
from compliance.consultations.api.consultations import CommentSent
from compliance.consultations.api.proposals import list_proposals, read_proposal
from compliance.consultations.filters import CommentFilters
from compliance.consultations.models.consultations import Comment
from compliance.consultations.services import comments


class CommentSerializer(ResponseSerializer):
    class Meta:
        model = Comment
        fields = (
            *("id", "consultation", "receipt", "name", "organisation", "email", "text", "confidential"),
            *("withheld_because", "received_on", "late", "entered_by", "response", "responded_by"),
        )


class CommentEntered(CommentSent):
    received_on = DayField()


class CommentResponse(RequestSerializer):
    response = Text()


@create("proposals/<int:pk>/comments/", comments.CLERKS, takes=CommentEntered, gives=CommentSerializer)
def enter_comment(call: Call, pk: int) -> Comment:
    """Enter a comment that came by mail."""
    return comments.add_comment(read_proposal(call, pk), **call.body, **call.by)


@get("comments/", STAFF, gives=CommentSerializer, filters=CommentFilters)
def list_comments(call: Call) -> QuerySet[Comment]:
    """Comments on consultations, confidential ones too."""
    return Comment.objects.filter(consultation__in=list_proposals(call))


@post("comments/<int:pk>/respond/", comments.RESPONDERS, takes=CommentResponse, gives=CommentSerializer)
def respond_to_comment(call: Call, pk: int) -> Comment:
    """Write or rewrite the agency's response."""
    return comments.respond(get_object_or_404(list_comments(call), pk=pk), **call.body, **call.by)


@post("comments/<int:pk>/withhold/", comments.WITHHOLDERS, takes=Reason, gives=CommentSerializer)
def withhold_comment(call: Call, pk: int) -> Comment:
    """Make a comment confidential after all. A decision that printed it is issued again without it."""
    return comments.withhold(get_object_or_404(list_comments(call), pk=pk), **call.body, **call.by)
