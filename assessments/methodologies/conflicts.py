"""Settings that are each valid, but contradict one another or would do nothing."""

from collections.abc import Collection, Iterator, Mapping

from assessments.core.facts import name_key
from assessments.core.methodology import Calendar, Series
from assessments.core.periods import MOST_DAYS
from assessments.core.words import WEEKDAYS
from assessments.methodologies.keys import SET_2_KEYS, SET_2_SCREENING_KEYS
from assessments.methodologies.rolls import most_periods
from assessments.methodologies.tables import MethodologyError, TomlTable, fault
from assessments.methodologies.wording import clock_time

# The key at fault, and what is wrong.
Faults = Iterator[tuple[str, str]]


def check_series(series: Series, table: TomlTable, own: Collection[str]) -> None:
    """An inherited key may sit idle, since a template serves many series; one of its `own` may not."""
    found = [(key, f"it has no effect {why}. Remove it.") for key, why in _idle(series, table) if key in own]
    if series.related == series.code:
        found.append(("related", "a series cannot be related to itself. Name another."))
    if series.year_starts and series.rolls:
        found.append(("year_starts", "a yearly figure has no periods. Remove one of the two."))
    if series.is_assessed:
        found += (
            *_minimum(series),
            *_hours(series),
            *_delivery(series),
            *_places(series),
            *_later_rules(series, table),
        )
    if found:
        # An inherited key is at fault only for this series, which its own path does not name.
        where = {key: f"in {series.code}, " for key in table if key not in own}
        raise MethodologyError(*(f"{table.key(key)}: {where.get(key, '')}{words}" for key, words in found))


def check_days(series: Series, table: TomlTable, calendars: Mapping[str, Calendar]) -> None:
    closed = {day for code in series.calendars for day in calendars[code].weekend}
    if len(closed) == len(WEEKDAYS):
        raise fault(table.key("calendar"), "its calendars are never all open. Name one that it is to follow.")
    if series.weekday is not None and series.weekday in closed:
        raise table.fault(
            "weekday", f"its calendar is closed every {WEEKDAYS[series.weekday]}. Give another day."
        )


def _idle(series: Series, table: TomlTable) -> Faults:
    if series.size is None or isinstance(table.data["size"], dict):
        yield "size_tolerance", "without a single size, such as size = 2000"
        yield "held_size_tolerance", "without a single size, such as size = 2000"
    elif series.soft_size:
        yield "held_size_tolerance", "with soft_size"
    if series.delivery_days and series.min_days_inside:
        yield "min_days_inside", "with delivery_days"
    if series.front_by_default and series.has_one_period:
        yield "front_by_default", "in a series that has one period"
    if series.soft_size and series.size is None:
        yield "soft_size", "without a size"
    if series.floating_allowed_on and not series.min_fixed_share:
        yield "floating_allowed_on", "without min_fixed_share"
    if not series.slope_from:
        yield "slope_days", "without slope_from"
    if series.swap or not series.rolls:
        yield "min_days_inside", "in a swap" if series.swap else "without periods"
    if series.swap and not series.rolls:
        yield "swap", "without periods"
    if series.orders_only and series.orders_after_deal:
        yield "orders_after_deal", "with orders_only"


def _later_rules(series: Series, table: TomlTable) -> Faults:
    if series.rules.number == 1:
        words = "needs rule set 2. Add rules = 2 at the top of the file, or remove it."
        yield from ((key, f"it {words}") for key in SET_2_KEYS if key in table)
        yield from (
            ("screening", f"{key} {words}") for key in SET_2_SCREENING_KEYS if key in table.table("screening")
        )


def _minimum(series: Series) -> Faults:
    least = "min_deals" if series.min_deals else "min_volume" if series.min_volume else ""
    if not (least or series.no_minimum):
        yield "min_deals", 'missing. State min_deals or min_volume, or why there is none: no_minimum = "...".'
    if least and series.no_minimum:
        yield "no_minimum", f"{least} states a minimum. Remove one of the two."
    if series.orders_only and (least or series.method in ("vwap", "range")):
        needs = least or f"the {series.method} method"
        yield "orders_only", f"it leaves deals out, and {needs} needs them. Remove one of the two."


def _hours(series: Series) -> Faults:
    vwap = series.vwap
    if series.data_from:
        if vwap.opens or vwap.min_size:
            yield "vwap", f"{series.data_from} decides which deals count. Remove opens and min_size here."
        return
    closes = series.clocks[0].time
    for key, opens in (("opens", series.opens), ("vwap", vwap.opens)):
        if opens and opens > closes:
            words = f"it opens at {clock_time(opens)}, after the timestamp, {clock_time(closes)}."
            yield key, f"{words} Give an earlier time."
    if vwap.opens and series.opens and vwap.opens < series.opens:
        yield "vwap", f"it opens before trading does, at {clock_time(series.opens)}. Give a later time."
    largest = series.size.max if series.size and not series.soft_size else None
    if vwap.min_size and largest and vwap.min_size > largest:
        yield "vwap", f"min_size is above the largest size, {largest:f}, so no deal could count. Lower it."
    if vwap.periods and vwap.periods > (most := most_periods(series.rolls)):
        yield "vwap", f"periods is {vwap.periods}, and the series has only {most}. Lower it."


def _delivery(series: Series) -> Faults:
    held, size = series.held_size, series.size
    if held and size and held.max and size.max and held.max <= size.max:
        yield "held_size_tolerance", "it is no wider than size_tolerance, so nothing would be held. Raise it."
    if series.delivery_days and (series.is_prompt or series.swap or not series.has_one_period):
        yield "delivery_days", "it needs one named period, and no swap. Write periods = { months = 1 }."
    if not series.rolls:
        return
    longest = max(MOST_DAYS.get(roll.shape, roll.count) for roll in series.rolls)
    if series.swap and series.is_prompt:
        yield "swap", "a swap is for a named period, never a window of days. Write periods = { months = 3 }."
    key, days = "min_days_inside", series.min_days_inside
    if not days:
        key, days = "min_bid_days", series.min_bid_days
    if days and days > longest:
        yield key, f"the longest period of {series.code} has {longest} days, so none could fit. Lower it."


def _places(series: Series) -> Faults:
    if series.incoterm_differentials and not series.incoterms:
        yield "incoterm_differentials", 'the series\' own terms are not stated. Add incoterms = ["fob"].'
    for key, plain, priced in (
        ("port_differentials", series.ports, series.port_differentials),
        ("incoterm_differentials", series.incoterms, series.incoterm_differentials),
    ):
        seen = set(map(name_key, plain)) if priced else set()
        for name in priced:
            if name_key(name) in seen:
                yield key, f"{name} is already listed, with or without a differential. Remove one."
            seen.add(name_key(name))
