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
from assessments.intake.zones import option_zone, parse_zone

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
        self.deliveries: dict[tuple[object, ...], Period | None] = {}
        headed = binding.zones.get("withdrawn")
        self.withdrawal_zone = option_zone(headed) if headed else None
        self.time_field = "time" if "time" in binding.how else "date"
        market = words.code_parser(catalogue, catalogue.market)
        aliases = {folded(theirs): code for theirs, code in binding.layout.alias}
        self.parsers: dict[str, Parser] = {
            **dict.fromkeys(("source", "buyer", "seller", "port", "channel"), one_line),
            **dict.fromkeys(("time", "date", "start", "end"), self._stamp),
            **dict.fromkeys(("period", "basis_period"), lambda cell: parse_period(cell, conventions.order)),
            **dict.fromkeys(_UNIT_FIELDS, parse_units),
            **self.prices.parsers,
            "ref": words.parse_ref,
            "market": lambda cell: market(aliases.get(folded(cell), cell)),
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
        steps = (
            (("period", "start", "end"), self._delivery),
            (prices.FIELDS, self._pricing),
            ((*prices.FIELDS, *_UNIT_FIELDS), partial(settle_price_unit, binding.units)),
            (("volume", *_UNIT_FIELDS), partial(settle_volume, binding.units)),
            (("withdrawn",), self._withdrawal),
        )
        self.steps = [(names, step) for names, step in steps if not binding.how.keys().isdisjoint(names)]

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
        for name in _REQUIRED:
            if name not in given:
                faults.setdefault(name, InputError(_REQUIRED[name]))
        record = {name: given[name] for name in _AS_GIVEN.intersection(given)}
        if placed := self._place(given, faults, record):
            for names, step in self.steps:
                if not faults or faults.keys().isdisjoint(names):
                    try:
                        step(given, placed[0], placed[1], record)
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
        period, start, end = given.get("period"), given.get("start"), given.get("end")
        # Equal periods may differ in shape.
        key = (series.code, day, period, getattr(period, "shape", None), start, end)
        if key not in self.deliveries:
            self.deliveries[key] = _delivery(period, start, end, series, day)
        record["delivery"] = self.deliveries[key]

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
        zone = stamp.zone or self.withdrawal_zone or (given.get("zone") if stamp.day else dealt.zone)
        stamp = stamp._replace(day=stamp.day or dealt.day, zone=zone)
        record["withdrawn"] = self.times.moment(stamp, series, "withdrawn")
        if record["withdrawn"] < record["time"]:
            raise FieldError(
                "withdrawn", "Expected a time of withdrawal that is not before the submission's."
            )


def _delivery(
    typed: Period | Yearless | None, first: Stamp | None, last: Stamp | None, series: Series, day: date
) -> Period | None:
    try:
        period = delivered(typed, day, series) if typed else None
    except InputError as error:
        raise FieldError("period", str(error)) from None
    if not first and not last:
        return period
    if not first or not last:
        missing, other = ("end", "start") if first else ("start", "end")
        raise FieldError(missing, f"Expected a date, to go with the {other}.")
    start, end = calendar_day(first, series, "start"), calendar_day(last, series, "end")
    if first.whole_month and start.year < day.year - 1:
        raise FieldError("start", f"Expected a date with its year: this reads as a month of {start.year}.")
    end = Period.month_of(end).end if last.whole_month else end
    if end < start:
        raise FieldError("end", BACKWARDS)
    if period and period != Period(start, end):
        raise FieldError("period", f"Expected the same days as the start and end, {start} to {end}.")
    return period or Period(start, end)
