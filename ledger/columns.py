"""How a field's values pass between Python, the ledger and the database.

The database is given values made from the sealed form, so it holds what was sealed. Values are
converted a column at a time, which lets most columns of an import pass through untouched.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time
from functools import lru_cache, partial
from types import NoneType
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models

from ledger import values
from ledger.errors import UnsealableValueError
from ledger.fields import ExactDecimalField, decimal_text
from ledger.leaves import UNREADABLE, canonical_json

Convert = Callable[[Any], Any]


@dataclass(frozen=True)
class Column:
    field: "models.Field[Any, Any]"
    to_sealed: Convert
    # Values of this type are already in sealed form.
    plain: type | None = None
    to_stored: Convert | None = None
    from_stored: Convert | None = None
    # Have PostgreSQL send text, since its driver raises on a date such as 'infinity'.
    as_text: bool = False

    def seal(self, given: Sequence[Any]) -> Sequence[Any]:
        """The canonical form of values taken from model instances."""
        try:
            if not set(map(type, given)) <= {self.plain, NoneType}:
                given = _each(self.to_sealed, given)
            if self.plain is str:
                self._check_texts(list(filter(None, given)))
        except UnsealableValueError as error:
            problem = str(error)
        except (TypeError, ValueError, OverflowError, ValidationError):
            # Django's own message would quote the value.
            problem = "the value is of the wrong kind"
        else:
            return given
        raise UnsealableValueError(
            f"Cannot record the {self.field.name} of this {self.field.model._meta.verbose_name}: {problem}."
        )

    def store(self, sealed: Sequence[Any]) -> Sequence[Any]:
        """Sealed values as parameters for the database."""
        return _each(self.to_stored, sealed) if self.to_stored else sealed

    def read(self, stored: Sequence[Any]) -> Sequence[Any]:
        """The sealed form of raw database values, with UNREADABLE for any that has none."""
        if not self.from_stored:
            return stored
        try:
            return [None if value is None else self.from_stored(value) for value in stored]
        except (TypeError, ValueError, LookupError, ArithmeticError, AttributeError, RecursionError):
            if len(stored) == 1:
                return [UNREADABLE]
            return [self.read([value])[0] for value in stored]

    def _check_texts(self, texts: list[str]) -> None:
        values.check_text("".join(texts))
        limit = self.field.max_length
        # SQLite ignores the limit, and PostgreSQL silently cuts trailing spaces to fit it.
        if limit and max(map(len, texts), default=0) > limit:
            raise UnsealableValueError(f"it is longer than {limit:,} characters")


def column_for(field: "models.Field[Any, Any]", vendor: str) -> Column | None:
    """None if the ledger has no canonical form for this kind of field."""
    sqlite = vendor == "sqlite"
    kind = field.target_field if isinstance(field, models.ForeignKey) else field
    prepare = partial(_prepared, kind)
    match kind:
        case ExactDecimalField():
            return Column(field, decimal_text)
        case models.CharField() | models.TextField():
            # str.__str__ takes the text out of an enum member.
            return Column(field, lambda value: str.__str__(prepare(value)), str)
        case models.BooleanField():
            return Column(field, prepare, bool, from_stored={0: False, 1: True}.__getitem__)
        case models.IntegerField():
            return Column(field, lambda value: int(prepare(value)), int)
        case models.FloatField():
            return Column(field, lambda value: values.finite_float(prepare(value)))
        case models.DateTimeField() if sqlite:
            return Column(field, values.moment_text, None, values.sqlite_moment, _read_sqlite_moment)
        case models.DateTimeField():
            return Column(field, values.moment_text, from_stored=_read_moment, as_text=True)
        case models.DateField():
            return Column(field, values.date_text, as_text=True)
        case models.TimeField():
            return Column(field, values.time_text, from_stored=None if sqlite else _read_time, as_text=True)
        case models.UUIDField():
            read = None if sqlite else lambda stored: UUID(stored).hex
            return Column(field, lambda value: kind.to_python(value).hex, from_stored=read, as_text=True)
        case models.BinaryField():
            return Column(field, _base64, None, b64decode, _base64)
        case models.JSONField():
            encoder = (kind.encoder or json.JSONEncoder)(allow_nan=False, ensure_ascii=False)
            seal = partial(values.json_value, encoder=encoder)
            return Column(field, seal, None, _json_text, _read_json, as_text=True)
    return None


def _each(convert: Convert, column: Sequence[Any]) -> list[Any]:
    """Each object is converted once. Equality would not do: 1.5 equals 1.50, and is sealed otherwise."""
    column = list(column)
    places = list(map(id, column))
    distinct = dict(zip(places, column, strict=True))
    converted = {place: None if value is None else convert(value) for place, value in distinct.items()}
    return list(map(converted.__getitem__, places))


def _prepared(field: "models.Field[Any, Any]", value: object) -> Any:
    if hasattr(value, "resolve_expression"):
        raise UnsealableValueError("expected a value, not a database expression")
    return field.get_prep_value(value)


def _base64(content: bytes) -> str:
    return b64encode(content).decode()


@lru_cache(maxsize=256)
def _read_moment(stored: str) -> str:
    return values.moment_text(datetime.fromisoformat(stored))


@lru_cache(maxsize=256)
def _read_sqlite_moment(stored: str) -> Any:
    sealed = values.moment_text(datetime.fromisoformat(stored).replace(tzinfo=UTC))
    # The same moment spelt another way would drop out of queries.
    return sealed if values.sqlite_moment(sealed) == stored else UNREADABLE


def _read_time(stored: str) -> str:
    return time.fromisoformat(stored).isoformat()


def _json_text(sealed: Any) -> str:
    return "{}" if sealed == {} else canonical_json(sealed)


def _read_json(stored: str) -> Any:
    value = {} if stored == "{}" else values.parse_json(stored)
    # None is stored as NULL, never as JSON's null.
    return UNREADABLE if value is None else value
