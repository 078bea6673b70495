"""Reads when a series is made: its timestamp, calendars and periods."""

from collections.abc import Mapping
from typing import Any

from assessments.core.errors import suggest
from assessments.core.methodology import CALCULATED, END_OF_DAY, ENTERED, Calendar, Clock, Roll
from assessments.core.words import WEEKDAYS
from assessments.core.zones import zone_names
from assessments.methodologies.rolls import read_rolls
from assessments.methodologies.tables import TomlTable


def read_timing(table: TomlTable, method: str, calendars: Mapping[str, Calendar]) -> dict[str, Any]:
    weekday = table.choice("weekday", WEEKDAYS)
    found = {
        "rolls": _rolls(table, method),
        "calendars": table.choices("calendar", calendars, " Or define it under [calendars]."),
        "weekday": WEEKDAYS.index(weekday) if weekday else None,
    }
    if method in CALCULATED or table.text("data_from"):
        return found  # the linker gives it the timing of what it reads
    table.require(zone='"Europe/London"', timestamp='"16:30"', calendar='"england"')
    timestamp = END_OF_DAY if table.data["timestamp"] == "24:00" else table.time("timestamp")
    assert timestamp is not None
    return found | {"clocks": (Clock(_zone(table), timestamp),), "opens": table.time("opens")}


def read_clock(table: TomlTable) -> Clock:
    table.allow(("time", "zone")).require(time='"20:00"', zone='"Europe/London"')
    moment = table.time("time")
    assert moment is not None
    return Clock(_zone(table), moment)


def _rolls(table: TomlTable, method: str) -> tuple[Roll, ...]:
    rolls = read_rolls(table) or ((Roll(shape="month"),) if method == "average" else ())
    if method == "strip" and [roll.shape for roll in rolls] != ["span"] and not table.text("data_from"):
        raise table.fault("periods", "a strip needs a window of days, as in periods = { days = [10, 20] }.")
    if method == "average" and not _is_one_dated_period(rolls):
        raise table.fault("periods", "an average is for one period that rolls by date, as in { months = 1 }.")
    if method in (*ENTERED, "average") and any(roll.after_announced for roll in rolls):
        raise table.fault("periods", f"after_announced does not apply to the {method} method. Remove it.")
    if rolls and table.texts("periods_of"):
        raise table.fault("periods_of", "give either periods or periods_of. Remove one.")
    return rolls


def _is_one_dated_period(rolls: tuple[Roll, ...]) -> bool:
    roll = rolls[0]
    return len(rolls) == roll.count == 1 and not (
        roll.shape == "span" or roll.roll_business_days or roll.extend_day
    )


def _zone(table: TomlTable) -> str:
    name = table.text("zone")
    if name in zone_names():
        return name
    zones = sorted(zone_names())
    city = name.rpartition("/")[2].lower().replace(" ", "_")
    same = (f" Did you mean '{zone}'?" for zone in zones if "/" in zone and zone.lower().endswith(f"/{city}"))
    hint = next(same, "") or suggest(name, zones) or ' Give a name such as "Europe/London".'
    raise table.fault("zone", f"unknown time zone '{name}'.{hint}")
