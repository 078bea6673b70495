"""Rows of deals, bids, offers and indications."""

import re
from datetime import date
from functools import partial
from typing import Any

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.core.facts import Submission
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.intake import prices, words
from assessments.intake.batch import Batch
from assessments.intake.binding import Binding
from assessments.intake.cells import folded, is_no, one_line, yes_or_no
from assessments.intake.conventions import Conventions
from assessments.intake.dates import Stamp, parse_stamp
from assessments.intake.measures import settle_price_unit, settle_volume
from assessments.intake.numbers import Amount
from assessments.intake.periods import BACKWARDS, Yearless, delivered, parse_period
from assessments.intake.problems import FieldError
from assessments.intake.rows import Faults, Given, Parser
from assessments.intake.times import Times, calendar_day, combined
from assessments.intake.units import parse_units
from assessments.intake.zones import parse_zone

_REQUIRED = {
    "ref": "Expected the source's own reference.",
    "source": "Expected the name of the company that reported it.",
    "market": "Expected a market's code.",
    "kind": words.EXPECTED_KIND,
}
_AS_GIVEN = frozenset(
    (
        *_REQUIRED,
        "buyer",
        "seller",
        "port",
        "channel",
        "comment",
        "incoterm",
        "specs",
        "firm",
        "terms",
        "notes",
    )
)
_UNIT_FIELDS = ("unit", "currency", "volume_unit")


class SubmissionMaker:
    def __init__(self, binding: Binding, conventions: Conventions, catalogue: Catalogue) -> None:
        self.conventions = conventions
        codes = words.codes_of(catalogue)
        self.times, self.prices = Times(binding, catalogue), prices.Prices(conventions, codes)
        self.time_field = "time" if "time" in binding.how else "date"
        self.parsers: dict[str, Parser] = {
            **dict.fromkeys(("source", "buyer", "seller", "port", "channel"), one_line),
            **dict.fromkeys(("time", "date", "start", "end"), self._stamp),
            **dict.fromkeys(("period", "basis_period"), lambda cell: parse_period(cell, conventions.order)),
            **dict.fromkeys(_UNIT_FIELDS, parse_units),
            **self.prices.parsers,
            "ref": words.parse_ref,
            "market": words.code_parser(catalogue, catalogue.market),
            "kind": words.parse_kind,
            "zone": parse_zone,
            "volume": self._volume,
            "comment": str,
            "incoterm": folded,
            "specs": lambda cell: words.parse_specs(cell, conventions.amount),
            "firm": yes_or_no,
            "withdrawn": lambda cell: None if is_no(cell) else self._stamp(cell),
            "terms": words.parse_terms,
        }
        # Each step with the fields that it reads, so that one fault does not hide another or breed more.
        self.steps = (
            (("period", "start", "end"), self._delivery),
            (prices.FIELDS, self._pricing),
            ((*prices.FIELDS, *_UNIT_FIELDS), partial(settle_price_unit, binding.units)),
            (("volume", *_UNIT_FIELDS), partial(settle_volume, binding.units)),
            (("withdrawn",), self._withdrawal),
        )

    def _stamp(self, cell: str) -> Stamp:
        return parse_stamp(cell, self.conventions.order)

    def _volume(self, cell: str) -> Amount:
        amount = self.conventions.amount(cell)
        if amount.number <= 0:
            raise InputError("Expected a volume above zero.")
        if amount.units and (amount.units.currency or amount.units.per):
            raise InputError("Expected a volume, such as 23000 or 23kt.")
        return amount

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        for name, expected in _REQUIRED.items():
            if name not in given:
                faults.setdefault(name, InputError(expected))
        record = {name: value for name, value in given.items() if name in _AS_GIVEN}
        if placed := self._place(given, faults, record):
            for names, step in self.steps:
                if not faults or faults.keys().isdisjoint(names):
                    try:
                        step(given, *placed, record)
                    except FieldError as error:
                        faults.setdefault(error.field, error)
        elif isinstance(price := given.get("price"), str) and not re.search("[-+%]", price):
            faults.setdefault("price", InputError("Expected a number, or a floating price."))
        if not faults:
            batch.submissions.append(Submission(**record))
        return True

    def _place(self, given: Given, faults: Faults, record: dict[str, Any]) -> tuple[Series, date] | None:
        """The market and its day. With a bad time they are a stand-in, by which to check the other cells."""
        code = given.get("market")
        try:
            if not faults or faults.keys().isdisjoint(("time", "date", "zone")):
                stamp = combined(given.get("date"), given.get("time"), given.get("zone"))
                if code:
                    record["time"], day, series = self.times.dealt(stamp, code, self.time_field)
                    given["time"] = stamp
                    return series, day
        except FieldError as error:
            faults.setdefault(self.time_field if error.field == "time" else error.field, error)
        if code and "market" not in faults and not any(isinstance(each, Yearless) for each in given.values()):
            series = self.times.series_on(code, date.max)
            return (series, date(2000, 1, 1)) if series.takes_submissions else None
        return None

    def _delivery(self, given: Given, series: Series, day: date, record: dict[str, Any]) -> None:
        period = None
        if "period" in given:
            try:
                period = delivered(given["period"], day, series)
            except InputError as error:
                raise FieldError("period", str(error)) from None
        if "start" in given or "end" in given:
            for name, other in (("start", "end"), ("end", "start")):
                if name not in given:
                    raise FieldError(name, f"Expected a date, to go with the {other}.")
            start, end = (
                calendar_day(given["start"], series, "start"),
                calendar_day(given["end"], series, "end"),
            )
            end = Period.month_of(end).end if given["end"].whole_month else end
            if end < start:
                raise FieldError("end", BACKWARDS)
            if period and period != Period(start, end):
                raise FieldError("period", f"Expected the same days as the start and end, {start} to {end}.")
            period = period or Period(start, end)
        record["delivery"] = period

    def _pricing(self, given: Given, series: Series, day: date, record: dict[str, Any]) -> None:
        delivery = record.get("delivery")
        self.prices.settle(given, series, delivery.start if delivery else day, record)

    def _withdrawal(self, given: Given, series: Series, day: date, record: dict[str, Any]) -> None:
        if "withdrawn" not in given or "time" not in record:
            return
        stamp, dealt = given["withdrawn"], given["time"]
        if stamp.whole_month:
            raise FieldError("withdrawn", "Expected the date and time of withdrawal.")
        # A time of day alone is on the submission's own date and clock.
        zone = stamp.zone or (given.get("zone") if stamp.day else dealt.zone)
        stamp = stamp._replace(day=stamp.day or dealt.day, zone=zone)
        record["withdrawn"] = self.times.moment(stamp, series, "withdrawn")
        if record["withdrawn"] < record["time"]:
            raise FieldError(
                "withdrawn", "Expected a time of withdrawal that is not before the submission's."
            )
