"""The units of a submission's price and volume, from all that its cells and their headers (`headed`) say."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.intake.numbers import within_limits
from assessments.intake.problems import FieldError
from assessments.intake.rows import Given
from assessments.intake.units import Units, price_unit, volume_unit


def settle_price_unit(
    headed: Mapping[str, Units], given: Given, series: Series, day: date, record: dict[str, Any]
) -> None:
    price = given.get("price")
    if price and not (headed or price.units or "unit" in given or "currency" in given or "premium" in given):
        return
    stated: list[tuple[str, Units]] = []
    if (units := given.get("unit")) and (units.currency or units.per):
        stated.append(("unit", units._replace(quantity="")))
    if units := given.get("currency"):
        stated.append(("currency", Units(units.currency or units.quantity, units.per)))
    for name in ("price", "premium"):
        if amount := given.get(name):
            stated += [(name, units) for units in (headed.get(name), amount.units) if units]
    if not stated:
        return
    try:
        record["unit"] = price_unit([units for _, units in stated], series)
    except InputError as error:
        field = stated[-1][0]
        raise FieldError(
            given.get("premium_field", field) if field == "premium" else field, str(error)
        ) from None
    names = {name for name, units in stated if units.per}
    if record["unit"] and "price" in record and record.get("premium") and names in ({"price"}, {"premium"}):
        raise FieldError(names.pop(), "Expected the price and the premium in one unit. State it under unit.")


def settle_volume(
    headed: Mapping[str, Units], given: Given, series: Series, day: date, record: dict[str, Any]
) -> None:
    amount = given.get("volume")
    if amount and not (headed or amount.units or "unit" in given or "volume_unit" in given):
        record["volume"] = amount.number
        return
    sources = (
        ("volume", amount and amount.units),
        ("volume_unit", given.get("volume_unit")),
        ("volume", headed.get("volume")),
        ("unit", given.get("unit")),
    )
    stated = [(name, units.quantity) for name, units in sources if units and units.quantity]
    stated = [each for each in stated if each != ("unit", series.unit) or series.unit == series.volume_unit]
    thousands = stated[:1] == [("volume", "k")]
    stated = stated[thousands:]
    try:
        unit, scale = volume_unit([quantity for _, quantity in stated], series) if stated else ("", 1)
        if thousands and scale > 1:
            raise InputError("Expected the thousands once, in the volume or in its unit.")
        if amount:
            scale = 1000 if thousands else scale
            record["volume"] = amount.number if scale == 1 else _scaled(amount.number, scale)
            record["volume_unit"] = unit
    except InputError as error:
        raise FieldError(stated[0][0] if stated else "volume", str(error)) from None


def _scaled(number: Decimal, scale: int) -> Decimal:
    return within_limits((number * scale).normalize())
