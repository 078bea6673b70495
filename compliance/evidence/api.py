"""Evidence packs, receipts and consistency proofs."""

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import READERS
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, DayField, Note, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import PUBLIC, get, post
from assessments.runs.models import Price
from compliance.evidence.filters import EvidencePackFilters
from compliance.evidence.models import EvidencePack
from compliance.evidence.services.packs import EXPORTERS, export_pack
from compliance.evidence.views.packs import readable_packs, send_consistency, send_pack, send_receipt


class EvidencePackSerializer(ResponseSerializer):
    class Meta:
        model = EvidencePack
        fields = (
            *("id", "first_day", "last_day", "methodologies", "purpose", "channel"),
            *("editions", "prices", "entries", "exported_by", "exported_at"),
        )


class PackWanted(RequestSerializer):
    day = DayField()
    to = DayField(required=False, help_text="The last day of a period.")
    methodology = Code(required=False)
    purpose = Note(help_text="Who or what it is for.")


class TwoCheckpoints(RequestSerializer):
    earlier = serializers.IntegerField(min_value=0, max_value=2**62, help_text="A checkpoint's size.")
    later = serializers.IntegerField(
        required=False, min_value=0, max_value=2**62, help_text="By default, the latest's."
    )


@get("evidence-packs/", EXPORTERS, gives=EvidencePackSerializer, filters=EvidencePackFilters)
def list_evidence_packs(call: Call) -> QuerySet[EvidencePack]:
    """Who exported evidence, for which days and why."""
    return readable_packs(call.rights)


@post("evidence-packs/", EXPORTERS, takes=PackWanted, gives="application/zip")
def export_evidence_pack(call: Call) -> FileResponse:
    """Export a pack, which `pricedesk verify-pack` checks. It names sources, and the export is recorded."""
    asked, channel = call.body, EvidencePack.Channel.API
    first, last = asked["day"], asked.get("to", asked["day"])
    about = {name: asked.get(name, "") for name in ("methodology", "purpose")}
    return send_pack(lambda out: export_pack(out, first, last, channel=channel, **about, **call.by))


@get("receipts/<int:pk>/", READERS, gives="application/json")
def read_receipt(call: Call, pk: int) -> HttpResponse:
    """A JSON file that proves one published price, by its id. It reveals no source."""
    return send_receipt(get_object_or_404(Price, pk=pk), call.rights)


@get("checkpoint/consistency/", PUBLIC, query=TwoCheckpoints, gives="application/json")
def read_consistency_proof(call: Call) -> HttpResponse:
    """A JSON file that proves that one checkpoint extends another."""
    return send_consistency(call.query["earlier"], call.query.get("later"))
