"""Surveillance: alerts, the scans that raise them, and the thresholds."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from assessments.cases.models import Channel
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from assessments.common.filters import Filters
from assessments.sources.services.policy import SETTERS
from compliance.surveillance.filters import AlertFilters, ScanFilters
from compliance.surveillance.models import READERS, Alert, AlertNote, AlertThresholds, Occurrence, Scan
from compliance.surveillance.patterns.thresholds import PARAMETERS
from compliance.surveillance.services import alerts, scans, settings
from compliance.surveillance.services.alerts import HANDLERS


class AlertSerializer(fields.ResponseSerializer):
    class Meta:
        model = Alert
        fields = (
            *("id", "pattern", "methodology", "market", "subject", "first_day", "last_day"),
            *("raised_at", "due_at", "closed_at", "closed_by", "conclusion", "reasons"),
        )


class OccurrenceSerializer(fields.ResponseSerializer):
    class Meta:
        model = Occurrence
        fields = ("id", "alert", "first_day", "last_day", "summary", "evidence", "thresholds", "found_at")


class AlertNoteSerializer(fields.ResponseSerializer):
    class Meta:
        model = AlertNote
        fields = ("id", "alert", "kind", "who", "channel", "text", "written_by", "written_at")


class ScanSerializer(fields.ResponseSerializer):
    class Meta:
        model = Scan
        fields = (
            *("id", "first_day", "last_day", "nightly", "asked_by", "asked_at", "started_at", "finished_at"),
            *("markets", "raised", "failed"),
        )


class NotingAlert(fields.RequestSerializer):
    kind = serializers.ChoiceField(AlertNote.Kind.choices)
    who = fields.Code(
        default="", allow_blank=True, help_text="The company and person. A plain note needs none."
    )
    channel = serializers.ChoiceField(Channel.choices, required=False)
    text = fields.Text()


class ClosingAlert(fields.RequestSerializer):
    conclusion = serializers.ChoiceField(Alert.Conclusion.choices)
    reasons = fields.Text()
    seen = fields.Id(help_text="How many occurrences you read.")


class Scanning(fields.RequestSerializer):
    first_day = fields.DayField()
    last_day = fields.DayField()


ThresholdFigures = type(
    "ThresholdFigures",
    (fields.RequestSerializer,),
    {name: fields.Exact(required=False, help_text=f"{rule.label}.") for name, rule in PARAMETERS.items()},
)


class StandingThresholds(serializers.Serializer):
    id = serializers.IntegerField(help_text="0 while the defaults stand.")
    figures = serializers.DictField(child=serializers.CharField())


class SettingThresholds(fields.Reason):
    seen = fields.Id(help_text="The id of the thresholds that you read.")
    changes = ThresholdFigures()


@get("alerts/", READERS, gives=AlertSerializer, filters=AlertFilters)
def list_alerts(call: Call) -> QuerySet[Alert]:
    """Patterns found in the markets' data. An alert accuses no one and changes no price."""
    return Alert.objects.restrict(call.rights, *READERS)


@get("alerts/<int:pk>/", READERS, gives=AlertSerializer)
def get_alert(call: Call, pk: int) -> Alert:
    """One alert."""
    return get_object_or_404(list_alerts(call), pk=pk)


@get("alerts/<int:pk>/occurrences/", READERS, gives=OccurrenceSerializer, filters=Filters)
def list_occurrences(call: Call, pk: int) -> QuerySet[Occurrence]:
    """Each time that the alert's pattern was seen, with the evidence."""
    return get_alert(call, pk).occurrences.all()


@get("alerts/<int:pk>/notes/", READERS, gives=AlertNoteSerializer, filters=Filters)
def list_alert_notes(call: Call, pk: int) -> QuerySet[AlertNote]:
    """Questions to the source, its explanations, and compliance's notes."""
    return get_alert(call, pk).notes.all()


@create("alerts/<int:pk>/notes/", HANDLERS, takes=NotingAlert, gives=AlertNoteSerializer)
def add_alert_note(call: Call, pk: int) -> AlertNote:
    """Record a question, an explanation or a note. Nothing is sent to the source."""
    return alerts.add_note(get_alert(call, pk), **call.body, **call.by)


@post("alerts/<int:pk>/close/", HANDLERS, takes=ClosingAlert, gives=AlertSerializer)
def close_alert(call: Call, pk: int) -> Alert:
    """Close an alert with a conclusion."""
    return alerts.close_alert(get_alert(call, pk), **call.body, **call.by)


@get("scans/", READERS, gives=ScanSerializer, filters=ScanFilters)
def list_scans(call: Call) -> QuerySet[Scan]:
    """The nightly scans, and those that were asked for."""
    return Scan.objects.all()


@create("scans/", scans.ASKERS, takes=Scanning, gives=ScanSerializer)
def request_scan(call: Call) -> Scan:
    """Run the patterns over a period.

    It is done in the background, and then has a `finished_at`.
    """
    return scans.request_scan(call.body["first_day"], call.body["last_day"], **call.by)


def _standing(row: AlertThresholds | None) -> dict[str, Any]:
    return {"id": row.pk if row else 0, "figures": settings.figures_of(settings.thresholds_in(row))}


@get("alert-thresholds/", READERS, gives=StandingThresholds)
def get_alert_thresholds(call: Call) -> dict[str, Any]:
    """The patterns' thresholds."""
    return _standing(settings.standing_row())


@post("alert-thresholds/", SETTERS, takes=SettingThresholds, gives=StandingThresholds)
def set_alert_thresholds(call: Call) -> dict[str, Any]:
    """Change some of the thresholds."""
    return _standing(settings.set_thresholds(**call.body, **call.by))
