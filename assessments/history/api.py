"""The sealed record: each row's changes, and the signed checkpoint."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.errors import NOT_ALLOWED, Forbidden
from accounts.models import STAFF
from assessments.common.api.call import Call
from assessments.common.api.fields import ResponseSerializer
from assessments.common.api.routing import PUBLIC, get
from assessments.common.filters import At, Filters, Is
from assessments.core.numbers import text
from assessments.history.services import may_read_changes
from ledger.checkpoints import latest_checkpoint, verifier_key
from ledger.models import Checkpoint, Entry, Recorded, recorded_models


class FieldChange(serializers.Serializer):
    field = serializers.CharField()
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)


class Version(ResponseSerializer):
    index = serializers.IntegerField(help_text="Its place in the ledger.")
    reason = serializers.SerializerMethodField()
    created = serializers.SerializerMethodField()
    changes = serializers.SerializerMethodField()

    class Meta:
        model = Entry
        fields = ("index", "time", "actor", "reason", "created", "changes")

    @classmethod
    def context_for(cls, call: Call, rows: Sequence[Entry]) -> dict[str, Any]:
        if not rows:
            return {}
        history = list(_model(rows[0].model).history.filter(id=rows[0].row_id).order_by("pk"))
        return {"versions": {row.pk: (old, row) for old, row in zip([None, *history], history, strict=False)}}

    def get_reason(self, entry: Entry) -> str:
        return self.context["versions"][entry.pk][1].history_change_reason

    def get_created(self, entry: Entry) -> bool:
        return self.context["versions"][entry.pk][0] is None

    @extend_schema_field(FieldChange(many=True))
    def get_changes(self, entry: Entry) -> list[dict[str, Any]]:
        old, new = self.context["versions"][entry.pk]
        meta = new.instance_type._meta
        hidden = ("id", *new.instance_type.secret_fields)
        pairs = {
            field.name: [_plain(getattr(row, field.attname, None)) for row in (old, new)]
            for field in meta.concrete_fields
            if field.name not in hidden
        }
        return [
            {"field": name, "before": was, "after": now} for name, (was, now) in pairs.items() if was != now
        ]


class VersionFilters(Filters):
    actor = Is("actor__username")
    since = At("time", "gte")


class CheckpointSerializer(ResponseSerializer):
    verifier_key = serializers.SerializerMethodField(help_text="The public key that checks the note.")

    class Meta:
        model = Checkpoint
        fields = ("size", "root", "note", "signed_at", "verifier_key")

    def get_verifier_key(self, _: Checkpoint) -> str:
        return verifier_key()


def _model(label: str) -> type[Recorded]:
    for model in recorded_models():
        if model._meta.label_lower == label.lower():
            return model
    raise Http404


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return text(value)
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return value.isoformat() if isinstance(value, date) else value


@get("changes/<str:label>/<int:row>/", STAFF, gives=Version, filters=VersionFilters)
def list_changes(call: Call, label: str, row: int) -> QuerySet[Entry]:
    """Who changed a record, when and why, with each field before and after.

    `label` names the kind of record, as in `assessments.submission`.
    """
    record = get_object_or_404(_model(label), pk=row)
    if not may_read_changes(call.rights, record):
        raise Forbidden(NOT_ALLOWED)
    versions = type(record).history.filter(id=row).values("history_id")
    return Entry.objects.filter(index__in=versions).defer("leaf", "hashes")


@get("checkpoint/", PUBLIC, gives=CheckpointSerializer)
def read_checkpoint(call: Call) -> Checkpoint:
    """The latest signed checkpoint.

    Keep it somewhere else: `pricedesk verify --checkpoint` proves that the record still extends it.
    """
    if (latest := latest_checkpoint()) is None:
        raise Http404
    return latest
