"""Audits of the controls. Their findings are a register."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.errors import Refused
from assessments.access.models import INSPECTORS, OFFICERS
from assessments.common.api.call import Call
from assessments.common.api.fields import DayField, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import create, get
from assessments.common.files import download
from compliance.audits.controls.registry import CONTROLS
from compliance.audits.filters import AuditFilters
from compliance.audits.models import Audit
from compliance.audits.services import requests as audits
from compliance.audits.services.report import STATUSES, audit_pdf


class AuditSerializer(ResponseSerializer):
    only = serializers.ListField(
        child=serializers.CharField(), source="control_ids", help_text="Empty for every control."
    )

    class Meta:
        model = Audit
        fields = (
            "id",
            "first",
            "last",
            "only",
            "night",
            "requested_by",
            "requested_at",
            "finished_at",
            "statuses",
        )


class Breach(serializers.Serializer):
    text = serializers.CharField()
    record = serializers.CharField(allow_blank=True, help_text="A model's label and a row's id.")
    link = serializers.CharField(allow_blank=True, help_text="The record's page on the desk.")
    about = serializers.IntegerField(required=False, help_text="The id of the user at fault, if one is.")
    days = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="For a breach that can recur: when it did."
    )


class ControlResult(serializers.Serializer):
    id = serializers.CharField()
    title = serializers.CharField()
    reference = serializers.CharField()
    status = serializers.ChoiceField(list(STATUSES))
    checked = serializers.IntegerField()
    findings = Breach(many=True)


class AuditInFull(AuditSerializer):
    controls = ControlResult(many=True, help_text="Empty until it has finished.")

    class Meta:
        model = Audit
        fields = (*AuditSerializer.Meta.fields, "controls")


class AuditPeriod(RequestSerializer):
    first = DayField(required=False)
    last = DayField(required=False)
    only = serializers.ListField(
        child=serializers.ChoiceField([control.id for control in CONTROLS]),
        required=False,
        help_text="By default, every control.",
    )


@get("audits/", INSPECTORS, gives=AuditSerializer, filters=AuditFilters)
def list_audits(call: Call) -> QuerySet[Audit]:
    """Audits, for those who cover every market."""
    return Audit.objects.all() if call.rights.everywhere(*INSPECTORS) else Audit.objects.none()


@create("audits/", OFFICERS, takes=AuditPeriod, gives=AuditSerializer, statuses=(202,))
def request_audit(call: Call) -> Audit:
    """Ask the workers to run the controls. With no dates, it covers the whole record."""
    return audits.request_audit(**call.body, **call.by)


@get("audits/<int:pk>/", INSPECTORS, gives=AuditInFull)
def read_audit(call: Call, pk: int) -> Audit:
    """An audit, with each control's result. It is evidence, and does not certify compliance."""
    audit = get_object_or_404(list_audits(call), pk=pk)
    audit.controls = audits.controls_of(audit)  # type: ignore[attr-defined]
    return audit


@get("audits/<int:pk>/pdf/", INSPECTORS, gives="application/pdf")
def download_audit(call: Call, pk: int) -> HttpResponse:
    """An audit as a PDF."""
    audit = get_object_or_404(list_audits(call), pk=pk)
    if not audit.finished_at:
        raise Refused("This audit has not finished.")
    return download(audit_pdf(audit), f"audit-{pk}.pdf")
