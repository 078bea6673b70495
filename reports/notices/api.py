"""The public notices."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from assessments.common.api.call import Call
from assessments.common.api.fields import ResponseSerializer
from assessments.common.api.routing import PUBLIC, get
from reports.notices.filters import NoticeFilters
from reports.notices.models import Notice
from reports.notices.views import pdf_of


class NoticeSerializer(ResponseSerializer):
    class Meta:
        model = Notice
        fields = ("id", "kind", "methodology", "title", "summary", "body", "issued_at")


@get("notices/", PUBLIC, gives=NoticeSerializer, filters=NoticeFilters)
def list_notices(call: Call) -> QuerySet[Notice]:
    """Corrections, consultations and other announcements."""
    return Notice.objects.filter(replacement=None)


@get("notices/<int:pk>/", PUBLIC, gives=NoticeSerializer)
def read_notice(call: Call, pk: int) -> Notice:
    """One notice or, if it has been replaced, the one in its place."""
    return get_object_or_404(Notice, pk=pk).latest_issue


@get("notices/<int:pk>/pdf/", PUBLIC, gives="application/pdf")
def read_notice_pdf(call: Call, pk: int) -> HttpResponse:
    """A notice's PDF, as it was issued."""
    return pdf_of(read_notice(call, pk))
