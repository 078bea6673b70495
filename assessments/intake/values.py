"""Rows of reference values and price history."""

import re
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
from assessments.intake.deliveries import delivery, named
from assessments.intake.headers import header_key
from assessments.intake.layout import Layout
from assessments.intake.measures import SAYS_UNITS, against_title, is_left_to_title
from assessments.intake.numbers import Amount, within_limits
from assessments.intake.periods import delivered
from assessments.intake.problems import FieldError, Remedy, remedies_of
from assessments.intake.rows import Faults, Given, Parser
from assessments.intake.times import calendar_day
from assessments.intake.two_way import checked
from assessments.intake.units import Units, parse_units, price_unit
from assessments.intake.words import aliased, code_parser, codes_of

_NUMBERS = ("value", "low", "high")
_QUOTED = {"bid": "low", "offer": "high"}
_PRICED = (*_NUMBERS, *_QUOTED)
# Beside such a column, the low and high are of the day's trades, and a settlement may lie outside them.
_TRADED = re.compile("open|clos(?:e|ing)|settle|last|vol|oi$")
_VALUE_ALONE = Remedy("Read the value alone", Layout(set=(("low", ""), ("high", ""))))


class ValueMaker:
    def __init__(
        self, binding: Binding, conventions: Conventions, catalogue: Catalogue, batch: Batch
    ) -> None:
        self.binding = binding
        self.describe = lru_cache(maxsize=20_000)(catalogue.describe)
        self.seen = {value.key: at for at, value in enumerate(batch.values)}  # each key's place in the batch
        self.is_traded = binding.table.from_file and any(
            _TRADED.match(header_key(header)) for header in binding.table.last_headers
        )
        codes = codes_of(catalogue)
        self.parsers: dict[str, Parser] = {
            **dict.fromkeys(_PRICED, conventions.amount),
            "value": conventions.price if binding.table.from_file else conventions.amount,
            **dict.fromkeys(("unit", "currency"), parse_units),
            **dict.fromkeys(("date", "start", "end"), lambda cell: parse_stamp(cell, conventions.order)),
            "period": conventions.period,
            "series": aliased(code_parser(catalogue, catalogue.describe), binding.layout.alias),
            "labelled": lambda cell: codes.get(folded(cell)),
        }

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        if given.keys().isdisjoint(_PRICED) and faults.keys().isdisjoint((*_PRICED, "date")):
            return False
        if type(given.get("value")) is not Amount and not _as_range(given, faults) and not faults:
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
            period = (
                None if faults and {"period", "start", "end"} & faults.keys() else _period(given, day, series)
            )
            if not faults:
                numbers = self._numbers(given, series)
                self._keep(Value(day=day, series=series.code, period=period, **numbers), batch)
                batch.rows.append(row)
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
            if self.is_traded:
                return {"value": numbers["value"]}
            raise FieldError(
                "value",
                "Expected a value from the low to the high. To read it alone, give --set low= --set high=.",
                [_VALUE_ALONE],
            )
        return numbers

    def _converted(self, name: str, given: Given, series: Series) -> Decimal:
        amount = given[name]
        if not (amount.units or self.binding.units) and given.keys().isdisjoint(SAYS_UNITS):
            return amount.number
        currency = given.get("currency")
        in_headers = self.binding.units
        headed = given.get("column_units")
        if in_headers and not headed:
            headed = next(filter(None, map(in_headers.get, (name, "value", "bid", "offer"))), None)
        sources = (
            ("unit", given.get("unit")),
            ("currency", currency and Units(currency.currency or currency.quantity, currency.per)),
            (name, headed),
            (name, amount.units),
        )
        stated = [(field, units) for field, units in sources if units]
        titled = in_headers.get("titled_price")
        if stated and "/" in series.unit:
            stated = _with_quantity_as_per(stated, series)
        if titled and is_left_to_title([units for _, units in stated], titled):
            stated.insert(0, (name, titled))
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
            if stated[0][1] is titled:
                raise against_title(name, error) from None
            if stated[-1][1] is not headed:
                raise FieldError(stated[-1][0], str(error)) from None
            by_series = self.binding.layout.series
            options = Layout(unit=series.unit) if by_series else Layout(set=(("unit", series.unit),))
            hint = f"The unit is the header's; {'--unit' if by_series else '--set unit=UNIT'} overrides it."
            remedy = Remedy(f"The values are in {series.unit}", options)
            raise FieldError(stated[-1][0], f"{error} {hint}", [remedy]) from None


def _as_range(given: Given, faults: Faults) -> bool:
    """Reads a bid and an offer as a low and a high. False if one side is all there is, which is no value."""
    try:
        both = given.pop("value", None) or checked(given.get("bid"), given.get("offer"))
    except InputError as error:
        faults["bid"] = error
        return True
    if not all(both):
        return "low" in given or "high" in given
    given["low"], given["high"] = both
    return True


def _with_quantity_as_per(stated: list[tuple[str, Units]], series: Series) -> list[tuple[str, Units]]:
    """A value has no volume, so a unit of MT is what the price is per. Alone, it must be the series' own."""
    field, unit = stated[0]
    if field != "unit" or unit.currency or unit.per:
        return stated
    currency = next((units.currency for _, units in stated if units.currency and not units.per), "")
    if not currency and unit.quantity != parse_units(series.unit).per:
        return stated
    return [(field, Units(currency, unit.quantity)), *stated[1:]]


def _period(given: Given, day: date, series: Series) -> Period | None:
    if "start" in given and series.rolls and ("period" in given or not series.has_one_period):
        period = delivery(given.get("period"), given["start"], given.get("end"), series, day)
        return period and named(period)
    if "period" not in given:
        if not (series.has_one_period or series.front_by_default):
            raise FieldError(
                "period", f"Expected a period, such as 2019-08: {series.code} has several each day."
            )
        return None
    try:
        return delivered(given["period"], day, series)
    except InputError as error:
        raise FieldError("period", str(error), remedies_of(error)) from None


def _times(number: Decimal, factor: Fraction) -> Decimal:
    """Keeps the digits given: 0.470 dollars is 47.0 cents."""
    shift = len(str(int(factor))) - 1 if factor >= 1 else 1 - len(str(int(1 / factor)))
    return within_limits(
        as_decimal(Fraction(number) * factor, min(PLACES, max(0, places_of(number) - shift)))
    )
