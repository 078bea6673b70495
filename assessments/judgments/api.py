"""Judgments, gaps closed without a price, and single-source analyses."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF, Role
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.common.filters import OfPrice, OneOf
from assessments.common.models import State
from assessments.judgments.filters import AnalysisFilters
from assessments.judgments.models import GapClosure, Judgment
from assessments.judgments.services import rulings as judgments
from assessments.judgments.services.rulings import PROPOSERS
from assessments.signoff.models import Analysis
from assessments.signoff.services.single_source import record_analysis

_ABOUT = ("id", "methodology", "day", "series", "period")
_RUN = "The id of the day's run that you read."


class JudgmentSerializer(fields.ResponseSerializer):
    class Meta:
        model = Judgment
        fields = (
            *(*_ABOUT, "low", "high", "basis", "percent", "metric", "reason", "state"),
            *("proposed_by", "proposed_at", "reviewed_by", "reviewed_at", "review"),
        )


class GapClosureSerializer(fields.ResponseSerializer):
    class Meta:
        model = GapClosure
        fields = (*_ABOUT, "reason", "closed_by", "closed_at")


class AnalysisSerializer(fields.ResponseSerializer):
    class Meta:
        model = Analysis
        fields = (*_ABOUT, "group", "value", "text", "run", "written_by", "written_at")


class JudgmentFilters(OfPrice):
    state = OneOf("state", State.values)


class WhichDay(fields.RequestSerializer):
    methodology = fields.Code()
    day = fields.DayField()


class WhichPrice(fields.RequestSerializer):
    series = fields.Code()
    period = fields.PeriodField(default=None, allow_null=True)


class Judging(WhichDay, WhichPrice):
    low = fields.Exact(default=None, allow_null=True)
    high = fields.Exact(default=None, allow_null=True)
    basis = fields.Code(
        default="", allow_blank=True, help_text="With `percent`, in place of a low and a high."
    )
    percent = fields.Exact(default=None, allow_null=True)
    metric = serializers.ChoiceField(Judgment.Metric.values)
    reason = fields.Text(help_text="It is printed, so it may name no source.")
    seen = fields.Id(default=0, help_text="The id of the price's latest judgment, if it has one.")


class ReviewingJudgment(fields.Review):
    run = fields.Id(
        default=None, allow_null=True, help_text=f"{_RUN} Needed to agree once its deals have changed."
    )
    day = fields.DayField(
        default=None, allow_null=True, help_text="The open day, if it holds from an earlier one."
    )


class ClosingGaps(WhichDay):
    run = fields.Id(
        default=None, allow_null=True, help_text=f"{_RUN} Needed for a gap that a deal has reopened."
    )
    gaps = serializers.ListField(child=WhichPrice(), min_length=1, max_length=2000)
    reword = serializers.BooleanField(default=False, help_text="Gaps closed already take this reason too.")
    reason = fields.Text(help_text="It is printed, so it may name no source.")


class GapsClosed(serializers.Serializer):
    closed = serializers.IntegerField(help_text="Those left as they were are not counted.")


class Analysing(WhichDay, WhichPrice):
    text = fields.Text()
    seal = fields.Code(source="seen", help_text="From the price as you read it.")


@get("judgments/", STAFF, gives=JudgmentSerializer, filters=JudgmentFilters)
def list_judgments(call: Call) -> QuerySet[Judgment]:
    """Judgments, whatever became of them."""
    return Judgment.objects.restrict(call.rights)


@create("judgments/", PROPOSERS, takes=Judging, gives=JudgmentSerializer)
def propose_judgment(call: Call) -> Judgment:
    """Propose a price by judgment.

    It counts once an editor agrees.
    """
    return judgments.propose_judgment(**call.body, **call.by)


@get("judgments/<int:pk>/", STAFF, gives=JudgmentSerializer)
def read_judgment(call: Call, pk: int) -> Judgment:
    """One judgment."""
    return get_object_or_404(list_judgments(call), pk=pk)


@post("judgments/<int:pk>/review/", (Role.EDITOR,), takes=ReviewingJudgment, gives=JudgmentSerializer)
def review_judgment(call: Call, pk: int) -> Judgment:
    """Agree to someone else's judgment, or turn it down.

    That includes one that later deals have reopened. Agreeing on changed deals gives a new judgment.
    """
    agree = call.body.pop("approve")
    return judgments.review_judgment(read_judgment(call, pk), agree=agree, **call.body, **call.by)


@post("judgments/<int:pk>/withdraw/", PROPOSERS, takes=fields.Reason, gives=JudgmentSerializer)
def withdraw_judgment(call: Call, pk: int) -> Judgment:
    """Take back your proposal or, as an editor, lift a judgment.

    Whoever lifts an agreed judgment cannot sign its region off.
    """
    judgments.withdraw_judgment(read_judgment(call, pk), **call.body, **call.by)
    return read_judgment(call, pk)


@get("gap-closures/", STAFF, gives=GapClosureSerializer, filters=OfPrice)
def list_gap_closures(call: Call) -> QuerySet[GapClosure]:
    """Missing prices that an editor closed as not assessed.

    The gaps that are still open are among a day's open items.
    """
    return GapClosure.objects.restrict(call.rights)


@post("gap-closures/", (Role.EDITOR,), takes=ClosingGaps, gives=GapsClosed)
def close_gaps(call: Call) -> dict[str, Any]:
    """Close gaps as not assessed, all or none."""
    gaps = [(gap["series"], gap["period"]) for gap in call.body.pop("gaps")]
    return {"closed": judgments.close_gaps(gaps=gaps, **call.body, **call.by)}


@get("analyses/", STAFF, gives=AnalysisSerializer, filters=AnalysisFilters)
def list_analyses(call: Call) -> QuerySet[Analysis]:
    """Editors' analyses of prices that rest on one source."""
    return Analysis.objects.restrict(call.rights)


@create("analyses/", (Role.EDITOR,), takes=Analysing, gives=AnalysisSerializer)
def analyse(call: Call) -> Analysis:
    """Record the analysis of a single-source price."""
    return record_analysis(**call.body, **call.by)
