"""Forward curves, and an analyst's answers to their doubts."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from rest_framework import serializers

from accounts.models import READERS, STAFF, Role
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.common.filters import OfPrice
from assessments.curves.models import Confirmation
from assessments.curves.services import review as curves
from assessments.curves.services.monitoring import monitor
from assessments.curves.services.review import ANALYSTS, SIDES, Seen
from assessments.curves.views.display import CurveDay
from assessments.judgments.api import JudgmentSerializer, WhichDay
from assessments.judgments.models import Judgment

DAY = "curves/<str:methodology>/<day:day>/"
_MOST = 2000


class PointSerializer(serializers.Serializer):
    period = serializers.CharField()
    value = fields.Exact(allow_null=True)
    origin = serializers.CharField(help_text="How it was made. Empty with no value.")
    doubts = serializers.ListField(child=serializers.CharField(), help_text="conflict, move or wide.")


class CorrelationSerializer(serializers.Serializer):
    against = serializers.CharField()
    basis = serializers.CharField(help_text="front or spot (daily changes), or levels (an anchor's test).")
    days = serializers.IntegerField()
    r = fields.Exact(allow_null=True)
    r2 = fields.Exact(allow_null=True)


class CurveSerializer(serializers.Serializer):
    series = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()
    published = serializers.BooleanField()
    points = PointSerializer(many=True)
    correlations = CorrelationSerializer(many=True, help_text="For staff only.")


class ModelRecord(serializers.Serializer):
    series = serializers.CharField(source="series.code")
    hidden = serializers.IntegerField()
    compared = serializers.IntegerField(source="miss.points")
    model_error = fields.Exact(source="miss.model", allow_null=True, help_text="Mean absolute error.")
    flat_error = fields.Exact(source="miss.flat", allow_null=True)
    bias = fields.Exact(source="miss.bias", allow_null=True)
    worst = fields.Exact(source="miss.worst", allow_null=True)


class Trying(fields.RequestSerializer):
    days = serializers.IntegerField(min_value=1, max_value=60, default=10)
    keep = serializers.IntegerField(min_value=1, max_value=24, default=2, help_text="Months left unhidden.")


class ConfirmationSerializer(fields.ResponseSerializer):
    class Meta:
        model = Confirmation
        fields = (
            *("id", "methodology", "day", "series", "period", "doubt", "value"),
            *("reason", "confirmed_by", "confirmed_at"),
        )


class SeenPoint(fields.RequestSerializer):
    series = fields.Code()
    period = fields.PeriodField()
    value = fields.Exact(help_text="As you read it. The request is refused if it has changed.")


class RevisedPoint(SeenPoint):
    revised = fields.Exact()


class Confirming(WhichDay):
    points = serializers.ListField(child=SeenPoint(), min_length=1, max_length=_MOST)
    reason = fields.Text()


class Revising(WhichDay):
    points = serializers.ListField(child=RevisedPoint(), min_length=1, max_length=_MOST)
    reason = fields.Text(help_text="It is printed, so it may name no source.")


class Resolving(WhichDay, SeenPoint):
    keep = serializers.ChoiceField(list(SIDES), help_text="The side that stands.")
    reason = fields.Text(help_text="It is printed, so it may name no source.")


class ReviewingRevisions(WhichDay, fields.Review):
    judgments = serializers.ListField(child=fields.Id(), min_length=1, max_length=_MOST)
    run = fields.Id(default=None, allow_null=True, help_text="The id of the day's run that you read.")


class PointCount(serializers.Serializer):
    points = serializers.IntegerField()


def _seen(body: dict[str, Any]) -> Seen:
    return Seen(*(body.pop(name) for name in Seen._fields))


@get(DAY, READERS, gives=[CurveSerializer])
def read_curves(call: Call, methodology: str, day: date) -> list[dict[str, Any]]:
    """A day's curves, each point with its origin.

    Until the day is published they are for staff alone.
    """
    shown = CurveDay(call.rights, methodology, day)
    if not shown.run:
        raise Http404
    found = [each for each in shown.run.assessment.correlations if each.series in shown.staff]
    return [
        {
            "series": code,
            "name": curve.series.name,
            "unit": curve.series.unit,
            "published": shown.published,
            "points": [p._asdict() | {"doubts": [check.code for check in p.checks]} for p in curve.points],
            "correlations": [each for each in found if each.series == code],
        }
        for code, curve in shown.curves.items()
    ]


@get(DAY + "monitoring/", STAFF, query=Trying, gives=[ModelRecord])
def monitor_curves(call: Call, methodology: str, day: date) -> list[Any]:
    """Each model's error on hidden periods, beside that of flat extrapolation."""
    shown = CurveDay(call.rights, methodology, day)
    if not shown.run:
        raise Http404
    return [record for record in monitor(shown.run, **call.query) if record.series.code in shown.staff]


@get("confirmations/", STAFF, gives=ConfirmationSerializer, filters=OfPrice)
def list_confirmations(call: Call) -> QuerySet[Confirmation]:
    """Large moves and wide ranges that an analyst has confirmed."""
    return Confirmation.objects.restrict(call.rights)


@post("confirmations/", ANALYSTS, takes=Confirming, gives=PointCount)
def confirm_points(call: Call) -> dict[str, int]:
    """Confirm large moves and wide ranges, all or none."""
    points = [_seen(point) for point in call.body.pop("points")]
    return {"points": curves.confirm_points(points=points, **call.body, **call.by)}


@create("curve-revisions/", ANALYSTS, takes=Revising, gives=[JudgmentSerializer])
def revise_points(call: Call) -> list[Judgment]:
    """Propose new values for points.

    Each is a judgment, and counts once an editor agrees.
    """
    revisions = [(_seen(point), point["revised"]) for point in call.body.pop("points")]
    return curves.revise_points(revisions=revisions, **call.body, **call.by)


@create("curve-revisions/conflict/", ANALYSTS, takes=Resolving, gives=[JudgmentSerializer])
def resolve_conflict(call: Call) -> list[Judgment]:
    """Propose that a strip take the mean of its months, or that they move to meet it."""
    strip = _seen(call.body)
    return curves.resolve_conflict(strip=strip, **call.body, **call.by)


@post("curve-revisions/review/", (Role.EDITOR,), takes=ReviewingRevisions, gives=PointCount)
def review_revisions(call: Call) -> dict[str, int]:
    """Agree to several of someone else's judgments, or turn them down, all or none."""
    ids, agree = set(call.body.pop("judgments")), call.body.pop("approve")
    return {"points": curves.review_revisions(ids=ids, agree=agree, **call.body, **call.by)}
