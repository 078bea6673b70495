"""A decimal column that both databases keep exactly."""

from decimal import Decimal, InvalidOperation
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from ledger.errors import UnsealableValueError

# Written out in full, a few characters such as 1E+999999999 would fill the memory.
_MAX_EXPONENT = 100

_Set = TypeVar("_Set")
_Get = TypeVar("_Get")

if TYPE_CHECKING:

    class _Field(models.Field[_Set, _Get]): ...

else:
    # Django's Field takes type parameters only in its stubs.
    class _Field(models.Field, Generic[_Set, _Get]): ...


def decimal_text(value: object) -> str:
    """A number in plain notation, with the digits it was given."""
    if not isinstance(value, Decimal):
        if isinstance(value, bool) or not isinstance(value, int | str):
            raise UnsealableValueError(f"expected a Decimal, not a {type(value).__name__}")
        try:
            value = Decimal(value)
        except InvalidOperation:
            raise UnsealableValueError("expected a number") from None
    if not value.is_finite():
        raise UnsealableValueError("expected a finite number")
    if abs(value.adjusted()) > _MAX_EXPONENT:
        raise UnsealableValueError(f"expected a number within {_MAX_EXPONENT} digits of the point")
    return format(value, "f")


class ExactDecimalField(_Field[_Set, _Get]):
    """A Decimal in Python and text in the database, since SQLite keeps a DecimalField as a float.

    The database sees text, so 1.5 and 1.50 differ there. Compare, sort and add in Python.
    """

    _pyi_private_set_type: Decimal | int | str
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal | int | str

    description = "Exact decimal number"
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def get_lookup(self, lookup_name: str) -> Any:
        # As text, 9 is greater than 10.
        return super().get_lookup(lookup_name) if lookup_name in {"exact", "in", "isnull"} else None

    def get_prep_value(self, value: object) -> str | None:
        return None if value is None else decimal_text(value)

    def from_db_value(self, value: str | None, expression: object, connection: object) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: object) -> Decimal | None:
        try:
            return None if value is None else Decimal(decimal_text(value))
        except UnsealableValueError as error:
            raise ValidationError(f"Not an exact number: {error}.", code="invalid") from None

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(*args, **{"form_class": forms.DecimalField, **kwargs})
