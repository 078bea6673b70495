"""Rows of market data. The serializers here only describe them: the one reader checks them, as for a file."""

from collections.abc import Mapping, Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from assessments.common.api.call import Call
from assessments.common.api.fields import Exact, PeriodField, unknown_names
from assessments.common.changes import Changes
from assessments.core.errors import InputError
from assessments.core.facts import KINDS, TERMS
from assessments.intake.batch import Batch, Kind
from assessments.intake.layout import Layout
from assessments.intake.reader import read_rows
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.submissions.models import Submission
from assessments.submissions.services.imports import sender_of
from assessments.submissions.services.senders import read_from

COLUMNS = (
    *("ref", "time", "source", "market", "kind", "price", "volume", "unit", "volume_unit", "period"),
    *("buyer", "seller", "port", "channel", "comment", "basis", "basis_period", "premium", "percent"),
    *("fixed_share", "incoterm", "specs", "firm", "withdrawn", "terms"),
)
_NOT_AN_OBJECT = "Expected an object, with the columns' names as its keys."


def _words(help_text: str = "") -> serializers.CharField:
    return serializers.CharField(required=False, allow_null=True, allow_blank=True, help_text=help_text)


def _figure(help_text: str = "") -> Exact:
    return Exact(required=False, allow_null=True, help_text=help_text)


class _Unread(serializers.Serializer):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        if not isinstance(data, dict) or not data:
            raise serializers.ValidationError({"non_field_errors": [_NOT_AN_OBJECT]})
        return data


class _Terms(_Unread):
    price = _figure()
    volume = _figure()
    unit = _words("Of the price, where it is not the series' own.")
    volume_unit = _words()
    period = PeriodField(required=False, allow_null=True)
    start = serializers.DateField(required=False, help_text="With `end`, in place of `period`.")
    end = serializers.DateField(required=False)
    buyer = _words()
    seller = _words()
    port = _words()
    channel = _words()
    comment = _words("Confidential.")
    basis = _words("What a floating price is linked to.")
    basis_period = PeriodField(required=False, allow_null=True)
    premium = _figure()
    percent = _figure()
    fixed_share = _figure()
    incoterm = _words()
    specs = serializers.DictField(child=Exact(), required=False, help_text="Qualities and vessel terms.")
    firm = serializers.BooleanField(required=False)
    withdrawn = serializers.DateTimeField(required=False, allow_null=True)
    terms = _words(f"With spaces between, any of: {', '.join(TERMS)}.")


class SentSubmission(_Terms):
    """Any other key is kept as a note."""

    ref = serializers.CharField(help_text="The source's own id for it.")
    time = serializers.DateTimeField(help_text="When it was done or quoted. With no zone, the market's.")
    source = _words("A contributor may leave it out.")  # type: ignore[assignment]
    market = serializers.CharField(help_text="A series code.")
    kind = serializers.ChoiceField(KINDS)


class SubmissionChanges(_Terms):
    time = serializers.DateTimeField(required=False)
    market = serializers.CharField(required=False)
    kind = serializers.ChoiceField(KINDS, required=False)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if unknown := [name for name in super().run_validation(data) if name not in self.fields]:
            raise unknown_names(unknown, self.fields)
        return data


class SentValue(_Unread):
    date = serializers.DateField(help_text="When the value was made or announced.")
    series = serializers.CharField()
    value = Exact()
    period = PeriodField(required=False, allow_null=True)
    low = _figure()
    high = _figure()


def many(shape: type[serializers.Serializer]) -> serializers.Field:
    """A list that is passed on as it came, so that the reader numbers its rows."""

    @extend_schema_field(shape(many=True))
    class Rows(serializers.Field):
        def to_internal_value(self, data: Any) -> Any:
            if not (isinstance(data, list) and data and all(isinstance(row, dict) for row in data)):
                raise serializers.ValidationError("Expected a list of one or more objects.")
            return data

    return Rows()


class Stored(serializers.Serializer):
    stored = serializers.BooleanField(help_text="False for a dry run.")
    new = serializers.IntegerField()
    amended = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())


def receipt(batch: Batch, changes: Changes[Any, Any], dry_run: bool) -> dict[str, Any]:
    return {
        "stored": not dry_run,
        "new": len(changes.new),
        "amended": len(changes.amended),
        "unchanged": changes.unchanged,
        "warnings": [*batch.warnings, *changes.warnings],
    }


def read(call: Call, rows: Sequence[Mapping[str, Any]], kind: Kind) -> Batch:
    # In JSON a point is a decimal point, in strings too.
    catalogue, layout = desk_catalogue(), Layout(decimal="point")
    sender = sender_of(call.user, "", layout)
    if sender and any("source" in row for row in rows):
        # Unlike a file's column, the key may be in some rows and not in others.
        rows = [{"source": sender, **row} for row in rows]
    [batch] = read_from(sender, lambda each: [read_rows(rows, catalogue, each)], layout)
    if batch.kind != kind:
        raise InputError(f"Expected {kind}, and these keys are those of {batch.kind}.")
    if len(batch.rows) != len(rows):
        missed = min(set(range(1, len(rows) + 1)) - set(batch.rows), default=1)
        raise InputError(f"Row {missed} holds nothing to store.")
    return batch


def amended(known: Submission, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The submission as a row, with these changes made."""
    row = {name: getattr(known, "delivery" if name == "period" else name) for name in COLUMNS}
    if "start" in changes or "end" in changes:
        del row["period"]
    return row | dict(changes)
