"""The order of day and month, and the decimal mark: settled once for a file, from all of its evidence.

A file is searched only when a cell needs the answer, so one in ISO dates and plain numbers is read once.
"""

import re
from collections.abc import Callable
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from assessments.core.errors import InputError
from assessments.core.numbers import PLACES, WHOLE_DIGITS
from assessments.core.periods import Period
from assessments.intake.binding import Binding
from assessments.intake.cells import Figure
from assessments.intake.evidence import Evidence, Witnesses
from assessments.intake.layout import Layout
from assessments.intake.numbers import Amount, parse_amount
from assessments.intake.periods import Yearless, parse_period
from assessments.intake.problems import Remedy, Unsettled, quoted
from assessments.intake.questions import NUMBERED_MONTHS
from assessments.intake.two_way import TwoWay, parse_two_way

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_BY_ORDER = [Remedy(f"Dates are {words}", Layout(date_order=order)) for order, words in _ORDERS.items()]
_BY_MARK = [Remedy(f"The decimal mark is a {mark}", Layout(decimal=mark)) for mark in ("point", "comma")]


class Conventions:
    """With `alone`, the options were given for this very file, and so hold even against its evidence."""

    def __init__(self, binding: Binding, alone: bool) -> None:
        self.evidence, self.layout, self.alone = Evidence(binding), binding.layout, alone
        self.sheet = binding.table.sheet
        self.remarks: dict[str, str] = {}
        self.warnings: dict[str, str] = {}

    def period(self, cell: str) -> Period | Yearless:
        return parse_period(cell, self.order, NUMBERED_MONTHS.answer(self.layout))

    def order(self, days: dict[str, date]) -> str:
        """Answers `dates.AskOrder`."""
        given, (witnesses, year_may_lead) = self.layout.date_order, self.evidence.date_orders
        if given and (self.alone or len(witnesses) != 1 or year_may_lead):
            self.remarks["order"] = f"Dates: {_ORDERS[given]}, by --date-order."
            return given
        if year_may_lead:
            raise Unsettled(
                "The dates are ambiguous: the year may be first. Give --date-order ymd, dmy or mdy.",
                _BY_ORDER,
            )
        if len(witnesses) == 1:
            [(order, (row, cell))] = witnesses.items()
            self.remarks["order"] = f"Dates: {_ORDERS[order]}, as {quoted(cell)} in row {row} shows."
            return order
        if witnesses:
            mixed = _mixed(witnesses, _ORDERS.__getitem__)
            raise Unsettled(f"The file mixes date orders: {mixed}. Use one (--date-order).")
        if days.get("dmy") == days.get("mdy"):
            return "dmy"
        raise Unsettled(
            "The dates are ambiguous: nothing in the file shows whether the day or the month is first. "
            "Give --date-order dmy or --date-order mdy.",
            _BY_ORDER[:2],
        )

    def mark(self, digits: str, either_way: bool) -> str:
        """Answers `numbers.AskMark`."""
        given = self.layout.decimal
        if not (given or either_way or "," in digits or digits.count(".") > 1):
            return "point"  # Any cell that disagrees will ask for itself.
        witnesses = {} if given and self.alone else self.evidence.decimal_marks
        if len(witnesses) == 1:
            [(mark, (row, cell))] = witnesses.items()
            self.remarks["mark"] = f"Decimal mark: {mark}, as {quoted(cell)} in row {row} shows."
            return mark
        if given:
            self.remarks["mark"] = f"Decimal mark: {given}, by --decimal."
            return given
        if witnesses:
            mixed = _mixed(witnesses, lambda mark: f"with a decimal {mark}")
            raise Unsettled(f"The file mixes decimal marks: {mixed}. Use one (--decimal).")
        if self._is_point_by_default(digits):
            self.remarks["mark"] = "Decimal mark: point, as nothing suggests a comma."
            return "point"
        raise Unsettled(
            "The numbers are ambiguous: nothing in the file shows whether this mark is the decimal one or "
            "separates thousands. Give --decimal point or --decimal comma.",
            _BY_MARK,
        )

    def amount(self, cell: str) -> Amount:
        if not isinstance(cell, Figure):
            return parse_amount(cell, self.mark)
        digits = re.split("[% ]", cell)[0]
        if self.sheet.form == "workbook" and len(digits.partition(".")[2]) > PLACES:
            cell = self._rounded(digits) + cell[len(digits) :]
        return parse_amount(cell, lambda digits, either_way: "point")

    def price(self, cell: str) -> Amount | TwoWay:
        try:
            return self.amount(cell)
        except InputError as error:
            if isinstance(error, Unsettled) or not (both := parse_two_way(cell, self.amount)):
                raise
            return both

    def _rounded(self, cell: str) -> str:
        """A formula's result has as many places as a double holds. Nobody typed them."""
        exact = Decimal(cell)
        rounded = exact.quantize(Decimal(10) ** -PLACES, ROUND_HALF_UP).normalize()
        if abs(exact - rounded) > Decimal(10) ** (3 - WHOLE_DIGITS):
            if not rounded:
                return cell
            self.warnings.setdefault(
                "places", f"Numbers such as {cell} were rounded to the limit of {PLACES} places."
            )
        return format(rounded, "f")

    def _is_point_by_default(self, digits: str) -> bool:
        commas = self.sheet.separator == ","
        if "," in digits:
            # Between commas, a volume of "20,500" is whole tonnes. A price of "1,250" is anyone's guess.
            return commas and self.evidence.only_volumes_are_marked
        continental = self.sheet.separator == ";" or self.evidence.has_dotted_dates
        typed_in_a_locale = self.sheet.form != "records" and not commas
        return not continental and not (typed_in_a_locale and self.evidence.volumes_are_marked)


def _mixed(witnesses: Witnesses, described: Callable[[str], str]) -> str:
    return " and ".join(
        f"{quoted(cell)} in row {row} is {described(key)}" for key, (row, cell) in witnesses.items()
    )
