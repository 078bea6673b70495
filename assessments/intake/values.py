"""Rows of reference values and price history."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.core.facts import Value
from assessments.core.methodology import Series
from assessments.core.numbers import PLACES, as_decimal, places_of, text
from assessments.core.periods import Period
from assessments.core.units import price_factor
from assessments.intake.batch import Batch
from assessments.intake.binding import Binding
from assessments.intake.cells import folded
from assessments.intake.conventions import Conventions
from assessments.intake.dates import parse_stamp
from assessments.intake.numbers import within_limits
from assessments.intake.periods import delivered, parse_period
from assessments.intake.problems import FieldError
from assessments.intake.rows import Faults, Given, Parser
from assessments.intake.times import calendar_day
from assessments.intake.units import Units, parse_units, price_unit
from assessments.intake.words import code_parser, codes_of

_NUMBERS = ("value", "low", "high")


class ValueMaker:
    def __init__(self, binding: Binding, conventions: Conventions, catalogue: Catalogue) -> None:
        self.binding = binding
        self.describe = lru_cache(maxsize=20_000)(catalogue.describe)
        self.seen: dict[tuple[str, date, Period | None], int] = {}  # each key's place in the batch
        codes = codes_of(catalogue)
        self.parsers: dict[str, Parser] = {
            **dict.fromkeys(_NUMBERS, conventions.amount),
            **dict.fromkeys(("unit", "currency"), parse_units),
            "date": lambda cell: parse_stamp(cell, conventions.order),
            "period": lambda cell: parse_period(cell, conventions.order),
            "series": code_parser(catalogue, catalogue.describe),
            "labelled": lambda cell: codes.get(folded(cell)),
        }

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        if given.keys().isdisjoint(_NUMBERS) and faults.keys().isdisjoint((*_NUMBERS, "date")):
            return False
        for name, expected in (("date", "Expected a date."), ("series", "Expected a series' code.")):
            if name not in given:
                faults.setdefault(name, InputError(expected))
        if "date" in faults or "series" in faults:
            return True
        try:
            series = self.describe(given["series"], calendar_day(given["date"], None, "date"))
            day = calendar_day(given["date"], series, "date")
            if given.get("labelled", series.code) != series.code:
                raise FieldError(
                    "labelled", f"Expected {series.code}, which --series names. Pick its rows with --where."
                )
            period = None if "period" in faults else _period(given, day, series)
            if not faults:
                self._keep(
                    Value(day=day, series=series.code, period=period, **self._numbers(given, series)), batch
                )
        except FieldError as error:
            faults.setdefault(error.field, error)
        return True

    def _keep(self, value: Value, batch: Batch) -> None:
        at = self.seen.setdefault(value.key, len(batch.values))
        if at < len(batch.values) and batch.values[at] != value:
            earlier = f"row {batch.rows[at]} gives {text(batch.values[at].value)}"
            raise FieldError("value", f"Expected one value for a series, date and period, but {earlier}.")
        batch.values.append(value)

    def _numbers(self, given: Given, series: Series) -> dict[str, Any]:
        numbers = {name: self._converted(name, given, series) for name in _NUMBERS if name in given}
        low, high = numbers.get("low"), numbers.get("high")
        if low is not None and high is not None:
            if low > high:
                raise FieldError("high", "Expected a high that is not below the low.")
            midpoint = as_decimal((Fraction(low) + Fraction(high)) / 2, max(places_of(low), places_of(high)))
            numbers.setdefault("value", midpoint)
        if "value" not in numbers:
            raise FieldError("value", "Expected a value, or both a low and a high.")
        if (
            not numbers.get("low", numbers["value"])
            <= numbers["value"]
            <= numbers.get("high", numbers["value"])
        ):
            raise FieldError("value", "Expected a value from the low to the high.")
        return numbers

    def _converted(self, name: str, given: Given, series: Series) -> Decimal:
        amount = given[name]
        currency = given.get("currency")
        headed = self.binding.units.get(name) or self.binding.units.get("value")
        sources = (
            ("unit", given.get("unit")),
            ("currency", currency and Units(currency.currency or currency.quantity, currency.per)),
            (name, headed),
            (name, amount.units),
        )
        stated = [(field, units) for field, units in sources if units]
        if "/" not in series.unit:
            # An exchange rate's column is headed by a currency, or a pair of them, that is no unit.
            stated = [(field, units) for field, units in stated if field == "unit" or not units.currency]
        if not stated:
            return amount.number
        try:
            unit = price_unit([units for _, units in stated], series)
            factor = price_factor(unit, series.unit, series.usg_per_tonne) if unit else None
            return _times(amount.number, factor) if factor else amount.number
        except InputError as error:
            hint = " The unit is the header's; --unit overrides it." if stated[-1][1] is headed else ""
            raise FieldError(stated[-1][0], f"{error}{hint}") from None


def _period(given: Given, day: date, series: Series) -> Period | None:
    if "period" not in given:
        if not (series.has_one_period or series.front_by_default):
            raise FieldError(
                "period", f"Expected a period, such as 2019-08: {series.code} has several each day."
            )
        return None
    try:
        return delivered(given["period"], day, series)
    except InputError as error:
        raise FieldError("period", str(error)) from None


def _times(number: Decimal, factor: Fraction) -> Decimal:
    """Keeps the digits given: 0.470 dollars is 47.0 cents."""
    shift = len(str(int(factor))) - 1 if factor >= 1 else 1 - len(str(int(1 / factor)))
    return within_limits(
        as_decimal(Fraction(number) * factor, min(PLACES, max(0, places_of(number) - shift)))
    )
