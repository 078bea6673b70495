"""Files of submissions, values or parties."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from rest_framework import serializers

from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Note, RequestSerializer, ResponseSerializer
from assessments.common.api.parsing import parse_text
from assessments.common.api.routing import get, post
from assessments.core.errors import InputError
from assessments.intake.layout import Layout
from assessments.intake.problems import printable
from assessments.intake.reader import read_bytes
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.services.parties import KEEPERS
from assessments.submissions.api import rows
from assessments.submissions.filters import ImportFilters
from assessments.submissions.models import READERS, Import
from assessments.submissions.services import imports
from assessments.submissions.services.recording import SENDERS
from assessments.submissions.services.senders import read_from
from ledger.files import read_file

_KINDS = ("submissions", "values", "parties")


class ImportSerializer(ResponseSerializer):
    sha256 = serializers.CharField(source="file.sha256")

    class Meta:
        model = Import
        fields = (
            *("id", "name", "kind", "sha256", "layout", "new", "amended", "unchanged"),
            *("imported_by", "imported_at"),
        )


class Upload(RequestSerializer):
    file = serializers.FileField(help_text="CSV, TSV, XLSX, XLS, ODS or JSON.")
    dry_run = serializers.BooleanField(default=False)
    sender = Code(default="", allow_blank=True, help_text="The company whose saved layout reads it.")
    layout = Note(help_text='The reader\'s options as JSON, such as {"map": {"ref": "Deal no"}}.')
    remember = serializers.BooleanField(default=False, help_text="Save these options for the sender.")
    previewed = Code(required=False, help_text="A dry run's fingerprint. If the plan has changed, 409.")

    def validate_layout(self, words: str) -> Layout:
        try:
            return Layout.from_json(parse_text(words or "{}"))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from None


class Column(serializers.Serializer):
    header = serializers.CharField()
    field = serializers.CharField(help_text="Empty if it fills none.")
    how = serializers.CharField()


class Change(serializers.Serializer):
    record = serializers.CharField()
    changes = serializers.DictField(help_text="Each changed field's value before and after.")


class ImportReceipt(rows.Stored):
    kind = serializers.ChoiceField(_KINDS)
    columns = Column(many=True)
    remarks = serializers.ListField(child=serializers.CharField())
    amendments = Change(many=True, help_text=f"The first {imports.DESCRIBED}.")
    fingerprint = serializers.CharField(allow_null=True, help_text="Of a dry run's plan.")


@get("imports/", READERS, gives=ImportSerializer, filters=ImportFilters)
def list_imports(call: Call) -> QuerySet[Import]:
    """Files that changed the record."""
    return Import.objects.restrict(call.rights).select_related("file")


@post("imports/", tuple(dict.fromkeys((*SENDERS, *KEEPERS))), takes=Upload, gives=ImportReceipt, upload=True)
def import_file(call: Call) -> dict[str, Any]:
    """Import a file, all or none, or see what it would do.

    The same file again changes nothing. The original is kept.
    """
    asked, catalogue = call.body, desk_catalogue()
    content, name = asked["file"].read(), printable(asked["file"].name)
    sender = imports.sender_of(call.user, asked["sender"], asked["layout"])
    layout = asked["layout"].over(imports.saved_layout(sender))
    [batch] = read_from(sender, lambda each: [read_bytes(content, name, catalogue, each)], layout)
    if asked["dry_run"]:
        changes = imports.preview(batch, **call.by)
    else:
        previewed = [asked["previewed"]] if "previewed" in asked else None
        [changes] = imports.import_batches(
            [batch],
            sender=sender,
            remember=asked["remember"],
            previewed=previewed,
            may_be_retry=True,
            **call.by,
        )
    return rows.receipt(batch, changes, asked["dry_run"]) | {
        "kind": batch.kind,
        "columns": batch.columns,
        "remarks": batch.remarks,
        "amendments": [{"record": record, "changes": changed} for record, changed in changes.described],
        "fingerprint": changes.fingerprint() if asked["dry_run"] else None,
    }


@get("imports/<int:pk>/", READERS, gives=ImportSerializer)
def read_import(call: Call, pk: int) -> Import:
    """One import."""
    return get_object_or_404(Import.objects.restrict(call.rights), pk=pk)


@get("imports/<int:pk>/file/", READERS, gives="application/octet-stream")
def download_import(call: Call, pk: int) -> HttpResponse:
    """The file as it was sent."""
    found = get_object_or_404(Import.objects.originals(call.rights), pk=pk)
    headers = {"Content-Disposition": content_disposition_header(True, printable(found.name))}
    return HttpResponse(read_file(found.file), content_type="application/octet-stream", headers=headers)
