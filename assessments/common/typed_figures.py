"""Figures as a person types them into a form: 95,000, 1,234.50, 95 000 or 402,5."""

import re
from decimal import Decimal
from typing import Any

from django import forms

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.intake.numbers import marks_of, parse_amount

TWO_WAYS = "This number could be read two ways. Write it with a point, and no thousands separator."

# The one shape whose comma could be either a decimal mark or a thousands separator.
_ONE_COMMA = re.compile(r"(?<![0-9.,])([1-9][0-9]{0,2}),([0-9]{3})(?![0-9.,])(?! ?%)")
_PER_SMALL_UNIT = re.compile(r"(/|\bper\b)(?! ?m?t)", re.IGNORECASE)
# The two readings are a thousand times apart, so at most one is within this factor of a known level.
_NEAR = 10


def without_thousands(typed: str, series: Series | None, level: Decimal | None = None) -> str:
    """Drop the comma of 95,000 where it cannot be a decimal mark.

    Where one reading is near `level`, the series' last figure, that decides. Otherwise it is dropped if the
    series is never quoted to three decimals, or is priced by the tonne and the figure is a round thousand.
    Any other such comma stays, and is refused as ambiguous.
    """

    def read(found: re.Match[str]) -> str:
        whole = found[1] + found[2]
        if level and abs(level) / _NEAR < int(whole) < abs(level) * _NEAR:
            is_thousands = True
        elif series is None or (level and abs(level) / _NEAR < Decimal(whole) / 1000 < abs(level) * _NEAR):
            is_thousands = False
        elif series.round is None:
            is_thousands = series.unit.endswith("/t")
        else:
            is_thousands = series.places < 3 or (series.unit.endswith("/t") and found[2] == "000")
        return whole if is_thousands else found[0]

    return typed if _PER_SMALL_UNIT.search(typed) else _ONE_COMMA.sub(read, typed)


class FigureField(forms.DecimalField):
    """Set `series` if the figure is a price, and `level` to its present value, so that 95,000 can be read."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def __init__(self, *, series: Series | None = None, level: Decimal | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.series, self.level = series, level

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str) and re.search("[,' \u00a0\u202f\u2212]", value.strip()):
            try:
                amount = parse_amount(
                    without_thousands(value.strip(), self.series, self.level), _decimal_mark
                )
            except InputError as error:
                raise forms.ValidationError(str(error), code="invalid") from None
            value = value if amount.units else amount.number
        return super().to_python(value)


def _decimal_mark(digits: str, either: bool) -> str:
    if either and "," in digits:
        raise InputError(TWO_WAYS)
    return marks_of(digits)[0]
