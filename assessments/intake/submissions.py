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
from assessments.intake.batch import Batch, Withdrawal
from assessments.intake.binding import Binding
from assessments.intake.called_off import WITHDRAW, may_be_a_time
from assessments.intake.cells import folded, is_no, one_line, yes_or_no
from assessments.intake.conventions import Conventions
from assessments.intake.dates import Stamp, parse_stamp
from assessments.intake.deliveries import delivery
from assessments.intake.measures import join_unit_and_currency, settle_price_unit, settle_volume
from assessments.intake.numbers import Amount
from assessments.intake.periods import Yearless
from assessments.intake.problems import FieldError
from assessments.intake.quotes import one_price_each
from assessments.intake.refs import made_ref, names_an_original, replaced_ref, withdrawn
from assessments.intake.rows import Faults, Given, Parser
from assessments.intake.sides import ABOVE_ZERO, Sides
from assessments.intake.times import Times, combined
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
_PRICED = (*prices.FIELDS, "bid", "offer")


class SubmissionMaker:
    def __init__(self, binding: Binding, conventions: Conventions, catalogue: Catalogue) -> None:
        self.conventions, self.from_file = conventions, binding.table.from_file
        codes = words.codes_of(catalogue)
        self.times, self.prices = Times(binding, catalogue), prices.Prices(conventions, codes, self.from_file)
        self.sides = Sides(binding)
        headers = map(binding.table.header, binding.spare if self.from_file else ())
        self.originals = set(filter(names_an_original, headers))
        self.as_given = [name for name in _AS_GIVEN if name in binding.how or name == "notes"]
        self.required = _REQUIRED.keys() - ({"ref"} if self.from_file else set())
        self.deliveries: dict[tuple[object, ...], Period | None] = {}
        headed = binding.zones.get("withdrawn")
        self.withdrawal_zone = option_zone(headed) if headed else None
        self.time_field = "time" if "time" in binding.how else "date"
        self.parsers: dict[str, Parser] = {
            **dict.fromkeys(("source", "buyer", "seller", "counterparty", "port", "channel"), one_line),
            **dict.fromkeys(("time", "date", "start", "end"), self._stamp),
            **dict.fromkeys(("period", "basis_period"), conventions.period),
            **dict.fromkeys(_UNIT_FIELDS, parse_units),
            **self.prices.parsers,
            "ref": words.parse_ref,
            "market": words.aliased(words.code_parser(catalogue, catalogue.market), binding.layout.alias),
            "kind": self._kind,
            "side": words.parse_side,
            **dict.fromkeys(("bid_volume", "offer_volume"), self._order_volume),
            "zone": parse_zone,
            "volume": self._volume,
            "comment": str,
            "incoterm": folded,
            "specs": lambda cell: words.parse_specs(cell, conventions.amount),
            "firm": yes_or_no,
            "withdrawn": self._withdrawn,
            "terms": words.parse_terms,
        }
        # Each step with the fields that it reads, so that one fault does not hide another or breed more.
        steps = (
            (("period", "start", "end"), self._delivery),
            (_PRICED, self._pricing),
            (("currency",), partial(join_unit_and_currency, binding)),
            ((*_PRICED, *_UNIT_FIELDS), partial(settle_price_unit, binding.units)),
            (("volume", "bid_volume", "offer_volume", *_UNIT_FIELDS), partial(settle_volume, binding.units)),
            (("withdrawn",), self._withdrawal),
        )
        self.steps = [(names, step) for names, step in steps if not binding.how.keys().isdisjoint(names)]

    def _stamp(self, cell: str) -> Stamp:
        return parse_stamp(cell, self.conventions.order)

    def _volume(self, cell: str) -> Amount:
        amount = self.conventions.amount(cell)
        if not amount.number:
            raise InputError(ABOVE_ZERO)
        if amount.units and (amount.units.currency or amount.units.per):
            raise InputError("Expected a volume, such as 23000 or 23kt.")
        if amount.number < 0:
            self.sides.is_needed = True
        return amount

    def _order_volume(self, cell: str) -> Amount | None:
        """A side with no order on it often has a size of 0."""
        return None if cell == "0" else self._volume(cell)

    def _kind(self, cell: str) -> str:
        kind = words.parse_kind(cell)
        if kind == words.QUOTE and not self.from_file:
            raise InputError(words.EXPECTED_KIND)
        return kind

    def _withdrawn(self, cell: str) -> Stamp | None:
        """In a file, words are left to `called_off`."""
        is_time = may_be_a_time(cell) if self.from_file else not is_no(cell)
        return self._stamp(cell) if is_time else None

    def add(self, row: int, given: Given, faults: Faults, batch: Batch) -> bool:
        if self.originals and "source" in given and (ref := replaced_ref(given, self.originals)):
            batch.withdrawals.append(Withdrawal(row, given["source"], ref))
        if (
            type(given.get("price")) is Amount
            and given.get("kind") != words.QUOTE
            and "called_off" not in given
        ):
            self._add(row, given, faults, batch)
            return True
        before = len(batch.submissions)
        try:
            each_price = one_price_each(given) if faults.keys().isdisjoint(_PRICED) else [given]
        except FieldError as error:
            faults[error.field], each_price = error, [given]
        for one in each_price:
            self._add(row, one, faults, batch)
        if "called_off" in given:
            self._call_off(row, given, faults, batch, before)
        return bool(each_price or faults)

    def _call_off(self, row: int, given: Given, faults: Faults, batch: Batch, before: int) -> None:
        """A row that cannot be read, or that --where leaves out, still withdraws any other with its ref."""
        added = batch.submissions[before:]
        if added and not faults and given["called_off"] == WITHDRAW:
            batch.submissions[before:] = map(withdrawn, added)
            return
        del batch.submissions[before:], batch.rows[before:]
        if "ref" in given and "source" in given and self.from_file:
            batch.withdrawals.append(Withdrawal(row, given["source"], given["ref"]))
            faults.clear()
        elif not faults:
            batch.withdrawals += [Withdrawal(row, each.source, made_ref(each)) for each in added]

    def _add(self, row: int, given: Given, faults: Faults, batch: Batch) -> None:
        if not given.keys() >= self.required:
            for name in self.required - given.keys():
                faults.setdefault(name, InputError(_REQUIRED[name]))
        record: dict[str, Any] = {"ref": ""}
        for name in self.as_given:
            if name in given:
                record[name] = given[name]
        if self.sides.is_needed:
            self.sides.settle(given, faults, record)
        if placed := self._place(given, faults, record):
            for names, step in self.steps:
                if not faults or faults.keys().isdisjoint(names):
                    try:
                        step(given, placed[0], placed[1], record)
                    except FieldError as error:
                        faults.setdefault(error.field, error)
        elif isinstance(price := given.get("price"), str) and not re.search("[-+%]", price):
            faults.setdefault("price", InputError("Expected a number, or a floating price."))
        if faults:
            return
        submission = Submission(**record)
        is_sale = "has_minus" in given and "called_off" not in given
        if is_sale and (question := self.sides.may_reverse(submission, batch.submissions)):
            faults["volume"] = question
            return
        batch.submissions.append(submission)
        batch.rows.append(row)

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
        try:
            record["delivery"] = self.deliveries[key]
        except KeyError:
            record["delivery"] = self.deliveries[key] = delivery(period, start, end, series, day)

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
