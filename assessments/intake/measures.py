"""The units of a submission's price and volume, from all that its cells and their headers (`headed`) say."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.intake.binding import Binding
from assessments.intake.numbers import within_limits
from assessments.intake.problems import FieldError
from assessments.intake.questions import TITLE_UNITS, UNIT_COLUMN
from assessments.intake.rows import Given
from assessments.intake.units import Units, parse_units, price_unit, volume_unit

SAYS_UNITS = ("unit", "currency", "premium", "column_units")


def is_left_to_title(stated: list[Units], titled: Units) -> bool:
    """Whether a row and its header say too little of the unit to overrule a title."""
    return not any(units.per or (units.currency and not titled.per) for units in stated)


def against_title(field: str, error: InputError) -> FieldError:
    question = TITLE_UNITS.ask(f"{error} The unit is the title's, and may not be meant for this row.")
    return FieldError(field, str(question), question.remedies)


def join_unit_and_currency(
    binding: Binding, given: Given, series: Series, day: date, record: dict[str, Any]
) -> None:
    """Beside a currency, the price is per a unit such as MT or GAL, unless that is the volume's alone."""
    unit, currency = given.get("unit"), given.get("currency")
    if not (unit and currency and unit.quantity) or unit.currency or unit.per or currency.per:
        return
    own, whole = parse_units(series.unit), Units(currency.currency or currency.quantity, unit.quantity)
    is_the_price_s = "price" in binding.header("unit").lower() or "volume_unit" in binding.how
    is_the_price_s |= "volume" not in given or "volume" in binding.units
    answer = UNIT_COLUMN.answer(binding.layout)
    if answer == "volume" or unit.quantity in ("kt", "kb") or not own.per or not binding.table.from_file:
        return
    if not (answer or is_the_price_s or unit.quantity in (own.per, "ton")):
        if whole.currency == own.currency and unit.quantity == parse_units(series.volume_unit).quantity:
            return
        question = UNIT_COLUMN.ask(
            f"The price may be per this unit, or in {series.unit} with only the volume in it."
        )
        raise FieldError("unit", str(question), question.remedies)
    del given["currency"]
    given["unit"] = whole if is_the_price_s else whole._replace(quantity=unit.quantity)


def settle_price_unit(
    headed: Mapping[str, Units], given: Given, series: Series, day: date, record: dict[str, Any]
) -> None:
    price = given.get("price")
    if price and not (headed or price.units) and given.keys().isdisjoint(SAYS_UNITS):
        return
    stated: list[tuple[str, Units]] = []
    if (units := given.get("unit")) and (units.currency or units.per):
        stated.append(("unit", units._replace(quantity="")))
    if units := given.get("currency"):
        stated.append(("currency", Units(units.currency or units.quantity, units.per)))
    for name in ("price", "premium"):
        if amount := given.get(name):
            header = headed.get(name) or given.get("column_units") or headed.get(given.get("kind", ""))
            stated += [(name, units) for units in (header, amount.units) if units]
    if (titled := headed.get("titled_price")) and is_left_to_title([units for _, units in stated], titled):
        stated.insert(0, ("price", titled))
    if not stated:
        return
    try:
        record["unit"] = price_unit([units for _, units in stated], series)
    except InputError as error:
        field = stated[-1][0]
        if stated[0][1] is titled:
            raise against_title(field, error) from None
        raise FieldError(
            given.get("premium_field", field) if field == "premium" else field, str(error)
        ) from None
    names = {name for name, units in stated if units.per and units is not titled}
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
        ("volume", headed.get("volume") or headed.get(f"{given.get('kind')}_volume")),
        ("unit", given.get("unit")),
    )
    stated = [(name, units.quantity) for name, units in sources if units and units.quantity]
    if "titled_volume" in headed and not stated:
        stated = [("volume", headed["titled_volume"].quantity)]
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
