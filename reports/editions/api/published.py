"""What has gone out: prices, reports and the deal board."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import READERS, STAFF
from accounts.rights import Scope
from assessments.common.api.call import Call
from assessments.common.api.fields import ResponseSerializer
from assessments.common.api.routing import get, post
from assessments.common.files import download
from assessments.common.filters import DAYS, At, OfPrice, OneOf
from assessments.runs.models import Price, PriceQuerySet
from assessments.signoff.api.days import DAY
from ledger.files import read_file
from reports.editions.filters import EditionFilters
from reports.editions.models import Edition
from reports.editions.services import publishing
from reports.editions.services.publishing import PUBLISHERS
from reports.revisions.api import RevisedPrice
from reports.revisions.services.late_publication import averages_to_correct
from reports.revisions.services.reassessing import Revision

_EDITION = "editions/<str:methodology>/<day:day>/"


class PriceSerializer(ResponseSerializer):
    corrected = serializers.BooleanField(help_text="Whether it replaces an earlier revision.")

    class Meta:
        model = Price
        fields = (
            *("id", "methodology", "day", "series", "period", "unit", "low", "high", "value"),
            *("not_assessed", "revision", "corrected", "published_at"),
        )


class PriceFilters(OfPrice):
    stretches = (*DAYS, "published_since", "known_at")

    published_since = At("published_at", "gte")
    known_at = At("published_at", "lte", help_text="The prices as they stood at this time.")
    revisions = OneOf(
        "revision", ("latest", "all"), method=lambda rows, *_: rows, help_text="By default, latest."
    )

    def filter_queryset(self, rows: PriceQuerySet) -> QuerySet[Price]:
        rows, asked = super().filter_queryset(rows), self.form.cleaned_data
        if asked["revisions"] == "all":
            return rows
        known = Price.objects.filter(published_at__lte=asked["known_at"]) if asked["known_at"] else None
        return rows.current(known)


class EditionSerializer(ResponseSerializer):
    sha256 = serializers.CharField(source="pdf.sha256", help_text="Of the PDF.")

    class Meta:
        model = Edition
        fields = ("id", "methodology", "day", "sha256", "checkpoint", "published_at")


class IssuedEdition(EditionSerializer):
    averages_to_correct = serializers.SerializerMethodField(
        help_text="Published prices that left this day out."
    )

    class Meta:
        model = Edition
        fields = (*EditionSerializer.Meta.fields, "averages_to_correct")

    @extend_schema_field(RevisedPrice(many=True))
    def get_averages_to_correct(self, edition: Edition) -> Any:
        rows = averages_to_correct(edition.methodology, edition.day, self.context["call"].rights)
        return RevisedPrice(rows, many=True).data


@get("prices/", READERS, gives=PriceSerializer, filters=PriceFilters)
def list_prices(call: Call) -> QuerySet[Price]:
    """Published prices.

    A correction is a new revision with a new id. To follow changes, poll `feed/`.
    """
    return Price.objects.restrict(call.rights, *READERS)


@get("editions/", READERS, gives=EditionSerializer, filters=EditionFilters)
def list_editions(call: Call) -> QuerySet[Edition]:
    """Daily reports."""
    return Edition.objects.restrict(call.rights, *READERS).select_related("pdf")


@get(_EDITION, READERS, gives=EditionSerializer)
def read_edition(call: Call, methodology: str, day: date) -> Edition:
    """One daily report."""
    return get_object_or_404(list_editions(call), methodology=methodology, day=day)


@get(_EDITION + "pdf/", READERS, gives="application/pdf")
def download_edition(call: Call, methodology: str, day: date) -> HttpResponse:
    """The very PDF that was issued.

    It holds every market of the report, so your role must cover them all.
    """
    edition = read_edition(call, methodology, day)
    call.rights.require(*READERS, scope=Scope(methodology))
    return download(read_file(edition.pdf), edition.filename)


@get(DAY + "averages-to-correct/", STAFF, gives=[RevisedPrice])
def list_averages_to_correct(call: Call, methodology: str, day: date) -> list[Revision]:
    """The published prices that are wrong because this day was published after them.

    One correction, whose fix is of the kind `late-day`, mends them all.
    """
    read_edition(call, methodology, day)
    return averages_to_correct(methodology, day, call.rights)


@post(DAY + "publish/", PUBLISHERS, gives=IssuedEdition)
def publish(call: Call, methodology: str, day: date) -> Edition:
    """Publish a day whose regions are all signed off, without waiting for the worker.

    Twice publishes once.
    """
    return publishing.publish(methodology, day, **call.by)
