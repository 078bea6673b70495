"""Consultations as the public sees them. Their full text is in their notices."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import Throttled

from accounts.limits import client_address, seconds_to_wait
from accounts.rights import system_user
from assessments.common.api.call import Call
from assessments.common.api.fields import RequestSerializer, ResponseSerializer, Text
from assessments.common.api.routing import PUBLIC, create, get
from compliance.consultations.filters import ConsultationFilters
from compliance.consultations.models.consultations import Comment, Consultation
from compliance.consultations.services.comments import add_comment
from compliance.consultations.services.wording import announced, public_comments, standing


class ConsultationSerializer(ResponseSerializer):
    standing = serializers.SerializerMethodField(
        help_text="open, closed, decided, in-force, rejected or withdrawn."
    )
    proposed_from = serializers.DateField()
    version = serializers.CharField(source="version.version", allow_null=True, help_text="Once adopted.")
    effective = serializers.DateField(source="version.effective", allow_null=True)

    class Meta:
        model = Consultation
        fields = (
            *("id", "methodology", "title", "change", "rationale", "standing", "announced_at", "closes_on"),
            *("shortened_because", "proposed_from", "announcement", "ended_at", "outcome", "version"),
            *("effective", "extension"),
        )

    def get_standing(self, row: Consultation) -> str:
        return standing(row, timezone.now())


class PublishedCommentSerializer(ResponseSerializer):
    class Meta:
        model = Comment
        # No id: a gap between ids would show where a confidential comment lies.
        fields = ("name", "organisation", "received_on", "late", "text", "response")


class CommentSent(RequestSerializer):
    name = serializers.CharField(max_length=200)
    organisation = serializers.CharField(max_length=200, allow_blank=True, default="")
    email = serializers.CharField(max_length=254, allow_blank=True, default="", help_text="Never published.")
    text = Text()
    confidential = serializers.BooleanField()


class ReceiptSerializer(ResponseSerializer):
    class Meta:
        model = Comment
        fields = ("receipt", "received_on", "late", "confidential")


@get("consultations/", PUBLIC, gives=ConsultationSerializer, filters=ConsultationFilters)
def list_consultations(call: Call) -> QuerySet[Consultation]:
    """Changes to methodologies that have been announced. `announcement` and `outcome` are notices."""
    return announced()


@get("consultations/<int:pk>/", PUBLIC, gives=ConsultationSerializer)
def read_consultation(call: Call, pk: int) -> Consultation:
    """One consultation."""
    return get_object_or_404(announced(), pk=pk)


@get("consultations/<int:pk>/comments/", PUBLIC, gives=[PublishedCommentSerializer])
def list_published_comments(call: Call, pk: int) -> list[Comment]:
    """The comments that are not confidential, with their responses, once the decision is published."""
    return list(public_comments(read_consultation(call, pk)))


@create("consultations/<int:pk>/comments/", PUBLIC, takes=CommentSent, gives=ReceiptSerializer)
def send_comment(call: Call, pk: int) -> Comment:
    """Comment on a consultation. After its deadline, a comment is marked as late."""
    consultation, now = read_consultation(call, pk), timezone.now()
    if seconds := seconds_to_wait("comment", client_address(call.request), now):
        raise Throttled(seconds)
    return add_comment(consultation, **call.body, actor=system_user(), now=now)
