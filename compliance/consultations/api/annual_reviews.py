"""Annual reviews of methodologies."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Moment, RequestSerializer, ResponseSerializer, Text
from assessments.common.api.routing import create, get, post
from compliance.consultations.filters import AnnualReviewFilters
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services import annual_reviews
from compliance.consultations.services.rules import DRAFTERS
from compliance.consultations.views.proposals import methodologies_of


class AnnualReviewSerializer(ResponseSerializer):
    class Meta:
        model = AnnualReview
        fields = (
            *("id", "methodology", "due_on", "opened_at", "first", "last", "figures", "findings"),
            *("changes_needed", "reviewed_by", "reviewed_at", "approved_by", "approved_at"),
        )


class AnnualReviewBegun(RequestSerializer):
    methodology = Code()


class AnnualReviewFindings(RequestSerializer):
    findings = Text()
    changes_needed = serializers.BooleanField()


class AnnualReviewApproval(RequestSerializer):
    written_at = Moment(help_text="The `reviewed_at` of the findings that you read.")


@get("annual-reviews/", STAFF, gives=AnnualReviewSerializer, filters=AnnualReviewFilters)
def list_annual_reviews(call: Call) -> QuerySet[AnnualReview]:
    """Reviews, with each assessed series' liquidity and data quality."""
    return AnnualReview.objects.filter(methodology__in=dict(methodologies_of(call.rights, *STAFF)))


@create("annual-reviews/", DRAFTERS, takes=AnnualReviewBegun, gives=AnnualReviewSerializer)
def open_annual_review(call: Call) -> AnnualReview:
    """Begin a review before it falls due. If one is under way, that is the answer."""
    return annual_reviews.open_review(**call.body, **call.by)


@post("annual-reviews/<int:pk>/write/", DRAFTERS, takes=AnnualReviewFindings, gives=AnnualReviewSerializer)
def write_annual_review(call: Call, pk: int) -> AnnualReview:
    """Write or rewrite the findings."""
    review = get_object_or_404(list_annual_reviews(call), pk=pk)
    return annual_reviews.write_findings(review, **call.body, **call.by)


@post(
    "annual-reviews/<int:pk>/approve/",
    (Role.DIRECTOR,),
    takes=AnnualReviewApproval,
    gives=AnnualReviewSerializer,
)
def approve_annual_review(call: Call, pk: int) -> AnnualReview:
    """Approve the findings, which completes the review."""
    review = get_object_or_404(list_annual_reviews(call), pk=pk)
    return annual_reviews.approve_review(review, **call.body, **call.by)
