"""A submission's price: fixed, floating or part of each, and the unit that it is in."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from assessments.core.errors import InputError, suggest
from assessments.core.methodology import Series
from assessments.intake.cells import Figure, folded
from assessments.intake.conventions import Conventions
from assessments.intake.numbers import EXPECTED, Amount
from assessments.intake.periods import nearest
from assessments.intake.pricing import Floating, parse_percent, parse_pricing
from assessments.intake.problems import FieldError
from assessments.intake.rows import Given, Parser
from assessments.intake.two_way import TwoWay

FIELDS = ("price", "basis", "basis_period", "premium", "percent", "fixed_share")
_FLOATING = frozenset(FIELDS[1:])
_FIXED = ("fixed", "fix", "flat", "outright", "fixed price", "flat price", "none")


class Prices:
    def __init__(self, conventions: Conventions, codes: Mapping[str, str], two_way: bool) -> None:
        self.conventions, self.codes = conventions, codes
        self._number = conventions.price if two_way else conventions.amount
        self._floating: dict[tuple[str, int], Floating] = {}
        self.parsers: dict[str, Parser] = {
            "price": self._price,
            "bid": conventions.amount,
            "offer": conventions.amount,
            "basis": lambda cell: None if folded(cell) in _FIXED else cell,
            "premium": self._premium,
            "percent": self._percent,
            "fixed_share": self._percent,
        }

    def _price(self, cell: str) -> Amount | TwoWay | str:
        """Words are left until the market is known, since it says which of them are bases."""
        try:
            return self._number(cell)
        except InputError as error:
            if str(error) == EXPECTED and any(map(str.isalpha, cell)):
                return cell
            raise

    def _premium(self, cell: str) -> Amount:
        return Amount(Decimal(0)) if folded(cell) in ("flat", "par") else self.conventions.amount(cell)

    def _percent(self, cell: str) -> Decimal:
        number = parse_percent(self.conventions.amount(cell))
        is_bare = isinstance(cell, Figure) and "%" not in cell
        if is_bare and self.conventions.sheet.form == "workbook" and 0 < number < 2:
            raise InputError(
                f"This is ambiguous: {number} may stand for {number.scaleb(2):f}%. "
                "Format the cell as a percentage, or write the number of percent, such as 68."
            )
        return number

    def settle(self, given: Given, series: Series, day: date, record: dict[str, Any]) -> None:
        """Fills the record's pricing. A formula's parts join `given`, as if they had columns of their own."""
        price = given.get("price")
        if type(price) is Amount and not price.plus and given.keys().isdisjoint(_FLOATING):
            record["price"] = price.number
            return
        self._spread(given, series, day)
        price, premium = given.get("price"), given.get("premium")
        if price and price.plus and series.differential_to and "basis" not in given:
            raise FieldError(
                "price",
                "This is ambiguous: it looks like a differential. Put it under premium, or name its basis.",
            )
        if price:
            record["price"] = price.number
        parts = {name: given[name] for name in _FLOATING if name in given}
        if premium:
            parts["premium"] = premium.number
        if "basis_period" in parts:
            parts["basis_period"] = nearest(parts["basis_period"], day)
        record |= _checked(parts, bool(price), series)

    def _spread(self, given: Given, series: Series, day: date) -> None:
        found = [
            (name, self._parse(given.pop(name), name, series))
            for name in ("price", "basis")
            if isinstance(given.get(name), str)
        ]
        for name, floating in found:
            if floating.premium:
                given["premium_field"] = name
            for part, value in floating._asdict().items():
                if value is None:
                    continue
                if _plain(given.setdefault(part, value), day) != _plain(value, day):
                    raise FieldError(name, f"Expected the same {part} here as in its own column.")

    def _parse(self, cell: str, field: str, series: Series) -> Floating:
        key = (cell, id(series))
        if key not in self._floating:
            bases = {**self.codes, **{name.casefold(): name for name in series.bases}}
            try:
                floating = parse_pricing(cell, bases, self.conventions.mark, self.conventions.order)
            except InputError as error:
                raise FieldError(field, str(error)) from None
            if floating is None:
                names = ", ".join([*series.bases, "a series code"])
                what = "a number, or a floating price on a basis" if field == "price" else "a basis"
                near = suggest(cell, bases) if field == "basis" else ""
                raise FieldError(field, f"Expected {what} of {series.code} ({names}).{near}")
            self._floating[key] = floating
        return self._floating[key]


def _plain(part: Any, day: date) -> object:
    if isinstance(part, Amount):
        return part.number
    return part if isinstance(part, str | Decimal) else nearest(part, day)


def _checked(parts: dict[str, Any], has_price: bool, series: Series) -> dict[str, Any]:
    share = parts.get("fixed_share")
    if share is not None and not 0 <= share <= 100:
        raise FieldError("fixed_share", "Expected a share from 0 to 100.")
    if parts.get("percent", 100) <= 0:
        raise FieldError("percent", "Expected a percentage above zero.")
    if has_price and "basis" not in parts:
        # Exports fill these columns in for fixed prices too, with figures that change nothing.
        for name, neutral in (("premium", 0), ("percent", 100), ("fixed_share", 100), ("basis_period", None)):
            if parts.get(name, neutral) != neutral:
                raise FieldError(
                    name, f"Expected a basis for this {name} to apply to, or else the price alone."
                )
        return {}
    if has_price and share is None:
        raise FieldError(
            "fixed_share", "Expected fixed_share, from 0 to 100, as there is both a price and a basis."
        )
    if not has_price and "basis" not in parts:
        if "premium" not in parts:
            raise FieldError("price", "Expected a price, or a basis.")
        if not series.differential_to:
            raise FieldError(
                "premium", f"Expected a basis too: {series.code} is not quoted as a differential."
            )
        if parts.get("percent", 100) != 100:
            raise FieldError("percent", "Expected a basis for this percent to apply to.")
    if not has_price and share:
        raise FieldError("price", "Expected a price, as fixed_share says that part of it is fixed.")
    return parts
