"""A day's runs, and what is still open."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import serializers

from accounts.models import STAFF, Role
from accounts.rights import Scope
from assessments.access.restriction import covered
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Reason, ResponseSerializer
from assessments.common.api.routing import get, post
from assessments.common.due_days import is_published
from assessments.common.filters import OfDay
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.api import opened
from assessments.runs.models import Run
from assessments.runs.services.days import Day
from assessments.runs.services.running import RUNNERS, request_run
from assessments.runs.services.unpublished_days import data_version, standing_closure
from assessments.signoff.models import DayClosure
from assessments.signoff.services import day_closures
from assessments.signoff.services.open_items import KINDS, OpenItem, open_items
from assessments.signoff.services.signing import standing_sign_offs
from assessments.submissions.models import Submission

DAY = "days/<str:methodology>/<day:day>/"


class RunSerializer(ResponseSerializer):
    version = serializers.CharField(source="version.version")

    class Meta:
        model = Run
        fields = ("id", "methodology", "day", "version", "engine", "digest", "made_at")


class OpenItemSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(list(KINDS))
    region = serializers.CharField()
    text = serializers.CharField()
    series = serializers.CharField()
    period = serializers.CharField(allow_null=True)
    record = serializers.IntegerField(allow_null=True, help_text="The submission, decision or judgment.")
    earlier = serializers.DateField(allow_null=True, help_text="The day to publish or close first.")


class DayClosureSerializer(ResponseSerializer):
    class Meta:
        model = DayClosure
        fields = ("id", "methodology", "day", "reason", "closed_by", "closed_at")


class DayClosureState(serializers.Serializer):
    seal = serializers.CharField(help_text="It stands for the day's market data. Send it to close the day.")
    submissions = serializers.IntegerField()
    closure = DayClosureSerializer(allow_null=True, help_text="Null too if it has lapsed.")


class ClosingDay(Reason):
    seal = Code(source="seen", help_text="From the day's closure as you read it.")


class RegionState(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    closes_at = serializers.DateTimeField()
    signed_off = serializers.BooleanField()


class DaySerializer(serializers.Serializer):
    run = RunSerializer()
    published = serializers.BooleanField()
    run_due = serializers.BooleanField(help_text="Something has come in since this run.")
    regions = RegionState(many=True)
    open_items = OpenItemSerializer(many=True)


def still_open(day: Day) -> list[OpenItem]:
    return [] if is_published(**day.key) else open_items(day, timezone.now())


def _state(call: Call, day: Day) -> dict[str, Any]:
    own, signed = covered(call.rights, day.methodology, *STAFF), standing_sign_offs(day)
    regions = {day.series(code).region for code in own}
    whole = {code for code in regions if call.rights.has(*STAFF, scope=Scope(day.run.methodology, code))}
    return {
        "run": day.run,
        "published": is_published(**day.key),
        "run_due": day.is_outdated,
        "regions": [
            {"code": code, "name": day.region(code), "closes_at": closes, "signed_off": code in signed}
            for code, closes in day.closes.items()
            if code in regions
        ],
        "open_items": [item for item in still_open(day) if item.series in own or item.region in whole],
    }


@get("runs/", STAFF, gives=RunSerializer, filters=OfDay)
def list_runs(call: Call) -> QuerySet[Run]:
    """Every stored run."""
    runs = Run.objects.restrict(call.rights)
    return runs.select_related("version").defer("version__source")


@get(DAY, STAFF, gives=DaySerializer)
def read_day(call: Call, methodology: str, day: date) -> dict[str, Any]:
    """A day as it was last run, and what stands between it and its sign-off."""
    return _state(call, opened(call.rights, methodology, day))


@post(DAY + "run/", RUNNERS, gives=DaySerializer)
def run_day(call: Call, methodology: str, day: date) -> dict[str, Any]:
    """Run a day now, without waiting for the worker.

    A new run is stored only if something that it reads has changed.
    """
    return _state(call, request_run(methodology, day, **call.by))


@get(DAY + "closure/", STAFF, gives=DayClosureState)
def read_day_closure(call: Call, methodology: str, day: date) -> dict[str, Any]:
    """Whether a day is closed unpublished, and the seal to close it with."""
    call.rights.require(*STAFF, scope=Scope(methodology))
    desk_catalogue().in_force(methodology, day)
    return {
        "seal": data_version(methodology, day),
        "submissions": Submission.objects.filter(methodology=methodology, day=day).count(),
        "closure": standing_closure(methodology, day),
    }


@post(DAY + "closure/", (Role.EDITOR,), takes=ClosingDay, gives=DayClosureSerializer)
def close_day(call: Call, methodology: str, day: date) -> DayClosure:
    """Close a day unpublished, as one of the report's supervisors.

    Later days then no longer wait for it. If its data has changed since you read the seal, the answer is 409.
    """
    return day_closures.close_day(methodology, day, **call.body, **call.by)
