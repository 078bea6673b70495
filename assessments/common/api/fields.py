"""The parts that requests and answers are made of."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.texts import MAX_TEXT
from assessments.common.api.call import Call
from assessments.core.errors import InputError, suggest
from assessments.core.numbers import text, within_limits
from assessments.core.periods import WITHIN_YEARS, YEARS, Period
from assessments.intake.limits import TOO_MANY_DIGITS
from ledger.fields import ExactDecimalField

MAX_ID = 2**31 - 1
OUT_OF_YEARS = f"Expected a year {WITHIN_YEARS}."

Id = partial(serializers.IntegerField, min_value=0, max_value=MAX_ID)
Code = partial(serializers.CharField, max_length=300)
Text = partial(serializers.CharField, max_length=MAX_TEXT)
Note = partial(Text, allow_blank=True, default="")


@extend_schema_field(
    {"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$", "example": "403.50"}
)
class Exact(serializers.Field):
    """A decimal with its own digits. It goes out as a string, and may come in as one or as a JSON number."""

    def to_representation(self, value: Decimal) -> str:
        return text(Decimal(value))

    def to_internal_value(self, data: Any) -> Decimal:
        try:
            number = Decimal(data) if type(data) is int or isinstance(data, str) else None
        except InvalidOperation:
            number = None
        if number is None or not number.is_finite():
            raise serializers.ValidationError('Expected a number, such as "403.50".')
        if not within_limits(number):
            raise serializers.ValidationError(TOO_MANY_DIGITS)
        return Decimal(text(number))


@extend_schema_field({"type": "string", "example": "2019-08"})
class PeriodField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "2019-08, 2019-08-H1, 2019-Q4, 2020 or 2019-07-11/2019-07-21.")
        super().__init__(max_length=21, **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        label = super().run_validation(data)
        try:
            return Period.parse(label) if label else None
        except InputError as error:
            raise serializers.ValidationError(str(error)) from None


class DayField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if (day := super().to_internal_value(value)).year not in YEARS:
            raise serializers.ValidationError(OUT_OF_YEARS)
        return day


class Moment(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        if value.tzinfo is None:
            raise serializers.ValidationError("Give the time's zone, as in 2019-07-01T15:30:00Z.")
        if value.year not in YEARS:
            raise serializers.ValidationError(OUT_OF_YEARS)
        return super().enforce_timezone(value)


class RequestSerializer(serializers.Serializer):
    # A misspelt key is refused: left out in silence, it could change what an act means.

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            raise unknown_names(unknown, self.fields)
        return super().to_internal_value(data)


class Reason(RequestSerializer):
    reason = Text()


class ConfirmedNames(RequestSerializer):
    confirm_names = serializers.ListField(
        child=Code(),
        required=False,
        max_length=100,
        help_text="The full names of sources that the text may name. The confirmation is recorded.",
    )


class Review(RequestSerializer):
    approve = serializers.BooleanField()
    note = Note(help_text="Needed for a refusal.")


def unknown_names(names: Sequence[str], known: Any) -> serializers.ValidationError:
    return serializers.ValidationError(
        {name: [f"Not known here.{suggest(name, known)}"] for name in names[:20]}
    )


class ResponseSerializer(serializers.ModelSerializer):
    # A record as it goes out. People appear by user name, and other records by id.

    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        ExactDecimalField: Exact
    }

    # Only an answer to the secret's own holder sets this. Elsewhere a secret field is null.
    shows_secrets = False

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return shown | {name: None for name in self._secrets() if name in shown}

    def _secrets(self) -> tuple[str, ...]:
        meta: Any = self.Meta
        return () if self.shows_secrets else getattr(meta.model, "secret_fields", ())

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        if kind is Exact:
            return Exact, {"allow_null": model_field.null}
        # An id is a plain integer, whichever field this release of DRF has for 64 bits.
        return (serializers.IntegerField, {}) if model_field.primary_key else (kind, options)

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        options = {"allow_null": relation_info.model_field.null}
        if relation_info.related_model is User:
            return serializers.CharField, options
        return serializers.IntegerField, options | {"source": f"{field_name}_id"}

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for name, field in fields.items():
            field.allow_null = field.allow_null or name in self._secrets()
            # Set now, and not by the constructor, which would forget that a field can be null.
            field.read_only = True
        return fields

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}

    @classmethod
    def people(cls) -> list[str]:
        """The users that a list must fetch along with its rows."""
        meta: Any = cls.Meta
        return [f.name for f in meta.model._meta.fields if f.related_model is User and f.name in meta.fields]

    @classmethod
    def context_for(cls, call: Call, rows: Sequence[Any]) -> dict[str, Any]:
        """Return any further data that the rows need, read once for all of them."""
        return {}


def named(rows: QuerySet[Any], body: Mapping[str, Any], key: str) -> Any:
    """The row whose id the body gives under this key, or None if it gives none."""
    if body[key] is None:
        return None
    if (found := rows.filter(pk=body[key]).first()) is None:
        raise serializers.ValidationError({key: ["There is none with this id."]})
    return found
