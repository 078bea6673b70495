"""Back-tests of proposals' drafts."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF
from assessments.common.api.call import Call
from assessments.common.api.fields import DayField, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import create, get
from assessments.common.files import download
from assessments.common.filters import Filters, IdIs
from compliance.consultations.api.proposals import list_proposals, read_proposal
from compliance.consultations.models.consultations import Backtest
from compliance.consultations.services import backtests


class BacktestSerializer(ResponseSerializer):
    proposal = serializers.IntegerField(source="draft.consultation_id")
    draft = serializers.IntegerField(source="draft.number")
    days_done = serializers.IntegerField(source="progress.done", allow_null=True, help_text="While it runs.")
    days = serializers.IntegerField(source="progress.total", allow_null=True)
    held = serializers.SerializerMethodField(help_text="Prices that would have been held for an editor.")

    def get_held(self, row: Backtest) -> int | None:
        return backtests.summary_of(row).held if row.summary else None

    class Meta:
        model = Backtest
        fields = (
            *("id", "proposal", "draft", "first", "last", "requested_by", "requested_at", "days_done"),
            *("days", "finished_at", "failure", "held"),
        )


class BacktestFilters(Filters):
    proposal = IdIs("draft__consultation")


class BacktestAsked(RequestSerializer):
    first = DayField(default=None, allow_null=True)
    last = DayField(default=None, allow_null=True)


@create("proposals/<int:pk>/backtests/", backtests.TESTERS, takes=BacktestAsked, gives=BacktestSerializer)
def request_backtest(call: Call, pk: int) -> Backtest:
    """Queue a back-test of the latest draft, by default over the latest year."""
    return backtests.request_backtest(read_proposal(call, pk), **call.body, **call.by)


@get("backtests/", STAFF, gives=BacktestSerializer, filters=BacktestFilters)
def list_backtests(call: Call) -> QuerySet[Backtest]:
    """Back-tests, with the progress of those that are running."""
    rows = Backtest.objects.filter(draft__consultation__in=list_proposals(call))
    return rows.select_related("draft", "progress", "summary").defer("draft__source")


@get("backtests/<int:pk>/csv/", STAFF, gives="text/csv")
def read_backtest_csv(call: Call, pk: int) -> HttpResponse:
    """Every price of a finished back-test, beside the replaced version's and the one published."""
    found = get_object_or_404(list_backtests(call), pk=pk, rows__isnull=False)
    return download(backtests.rows_of(found), f"backtest-{pk}.csv")
