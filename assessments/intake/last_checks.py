"""Doubts that show only once a table has been read: a last row cut short, a unit or a zone in a footnote."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.core.facts import Submission, Value
from assessments.core.methodology import Series
from assessments.intake import captions
from assessments.intake.binding import Binding
from assessments.intake.delimited import TextSheet
from assessments.intake.layout import Layout
from assessments.intake.problems import Problem, Remedy, Unsettled, quoted, shortened
from assessments.intake.questions import LAST_ROW, NOTE, TITLE_UNITS
from assessments.intake.rows import RowReader
from assessments.intake.sheets import Row
from assessments.intake.units import Units, price_unit, volume_unit
from assessments.intake.zones import option_zone

_MOST_ASIDES = 50

Records = list[Submission] | list[Value]


def doubts(readers: list[RowReader], titles: list[Row], catalogue: Catalogue) -> list[Problem]:
    """`titles` head the sheet. Those, and what is written beside one table, may be about the others too."""
    asides = {" ".join(filter(None, cells)): row for row, cells in titles}
    asides |= {text: row for reader in readers for row, text in reader.asides}
    for reader in readers:
        binding, records = reader.binding, reader.records
        own = {text: row for row, text in reader.asides}
        for text, row in (dict(islice(asides.items(), _MOST_ASIDES)) | own).items():
            if question := _unheeded(binding, text, text in own, records, catalogue):
                readers[0].ask(row, question)
        if reader.last and (question := _cut_short(binding, reader.last, records)):
            readers[0].ask(reader.last[0], question)
    return readers[0].problems


def _cut_short(binding: Binding, last: Row, records: Records) -> Unsettled | None:
    """`last` is the file's last row. One that a line end follows is whole."""
    table, (number, cells) = binding.table, last
    if not (isinstance(table.sheet, TextSheet) and table.sheet.lacks_last_line_end):
        return None
    if LAST_ROW.answer(binding.layout):
        return None
    others = [len(each) for row, each in table.head if row != number and any(each[1:])]
    if len(cells) < min([*others, len(table.headings)]):
        sign = f"it has {len(cells)} cells, not {len(table.headings)}"
    elif _ends_in_part_of_a_number(binding, cells, records):
        sign = f"it ends in {quoted(cells[-1])}, which has fewer digits than the numbers above it"
    else:
        return None
    return LAST_ROW.ask(f"The file may have been cut off in this row: {sign}. If so, send it again.")


def _ends_in_part_of_a_number(binding: Binding, cells: list[str], records: Records) -> bool:
    last = cells[-1]
    if len(cells) - 1 == binding.places.get("volume") and last.isdigit():
        volumes = [str(row.volume) for row in records[-500:-1] if isinstance(row, Submission) and row.volume]
        return bool(volumes) and all(len(each) > len(last) and each.startswith(last) for each in volumes)
    priced = {binding.places.get("price"), binding.places.get("value"), *binding.columns_across}
    if len(cells) - 1 not in priced or not last.rstrip(".,").isdigit() or not records:
        return False
    if not last.isdigit():
        return True
    *earlier, (code, price) = (
        (row.market, row.price) if isinstance(row, Submission) else (row.series, row.value)
        for row in records[-500:]
    )
    before = min((other for each, other in earlier if each == code and other), default=None)
    return before is not None and price is not None and 0 < price * 5 < before


def _unheeded(
    binding: Binding, text: str, is_own: bool, records: Records, catalogue: Catalogue
) -> Unsettled | None:
    """What to ask if a footnote or a title states a unit or a zone in which the rows were not read."""
    layout, about = binding.layout, shortened(text, 200)
    if NOTE.answer(layout, about) or binding.table.kind == "parties":
        return None
    if not (
        captions.price_units(text)
        or captions.volume_units(text)
        or captions.zones(text)
        or captions.has_unknown_zone(text)
    ):
        return None
    codes = {row.market if isinstance(row, Submission) else row.series for row in records}
    series = [catalogue.describe(code, date.max) for code in codes]
    # What a table's own title states comes before what is written beside another.
    remedies = (
        list(_unit_remedies(binding, text, series)) if is_own or "titled_price" not in binding.units else []
    )
    if is_own or not any(binding.zones.values()):
        remedies += _zone_remedies(binding, text, records, catalogue)
    if not remedies:
        is_zoned = layout.zone or "zone" in binding.how or binding.table.kind != "submissions"
        if is_zoned or not captions.has_unknown_zone(text):
            return None
        return NOTE.ask(f"{quoted(text)} names a zone that is not known. --zone ZONE states it.", about)
    question = NOTE.ask(f"{quoted(text)} states a unit or a zone, and may not be about every row.", about)
    choices = " or ".join(str(remedy.options) for remedy in remedies)
    return Unsettled(f"{question} If it is about them all, give {choices}.", [*remedies, *question.remedies])


def _unit_remedies(binding: Binding, text: str, series: list[Series]) -> Iterator[Remedy]:
    if "unit" in binding.how or TITLE_UNITS.answer(binding.layout):
        return
    stated = captions.price_units(text)
    applied = binding.units.get("titled_price")
    headed = (
        *map(binding.units.get, ("price", "value", "low", "bid")),
        *(group.units for group in binding.groups),
    )
    is_headed = any(units and units.per for units in headed)
    priced = [each for each in series if "/" in each.unit]
    if stated and not is_headed and not all(_agrees(stated, applied, each) for each in priced):
        for unit in map(captions.spelt, stated):
            options = Layout(unit=unit) if binding.layout.series else Layout(set=(("unit", unit),))
            yield Remedy(f"Every price is in {unit}", options)
    if "volume" in binding.how and "volume_unit" not in binding.how and "volume" not in binding.units:
        for units in captions.volume_units(text):
            if units != binding.units.get("titled_volume") and not all(
                _is_own(units, each) for each in series
            ):
                yield Remedy(
                    f"Every volume is in {units.quantity}", Layout(set=(("volume_unit", units.quantity),))
                )


def _agrees(stated: list[Units], applied: Units | None, series: Series) -> bool:
    for units in stated:
        try:
            if units == applied or price_unit([units], series) == (
                price_unit([applied], series) if applied else ""
            ):
                return True
        except InputError:
            continue
    return False


def _is_own(units: Units, series: Series) -> bool:
    try:
        return volume_unit([units.quantity], series) == ("", 1)
    except InputError:
        return False


def _zone_remedies(binding: Binding, text: str, records: Records, catalogue: Catalogue) -> Iterator[Remedy]:
    if binding.table.kind != "submissions" or binding.layout.zone or "zone" in binding.how:
        return
    applied = binding.zones.get("time") or binding.zones.get("date")
    for name in captions.zones(text):
        moments = {(row.market, row.time.date()): row.time for row in records if isinstance(row, Submission)}
        try:
            zone = option_zone(name)
        except InputError:
            continue
        for (code, day), moment in moments.items():
            read_in = option_zone(applied) if applied else catalogue.describe(code, day).zone
            if moment.astimezone(read_in).utcoffset() != moment.astimezone(zone).utcoffset():
                spelt = getattr(zone, "key", None) or name.upper()
                yield Remedy(f"Every time is in {spelt}", Layout(zone=spelt))
                break
