"""Offsets and zone names, and placing a wall-clock time in one."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache

from assessments.core.errors import InputError
from assessments.core.zones import load_zone, zone_names
from assessments.intake.cells import folded
from assessments.intake.layout import Layout
from assessments.intake.problems import Remedy, Unsettled, quoted

_OFFSET = re.compile(
    r"(?:utc|gmt|z)? ?([-+]) ?([0-9]{1,2})(?::?([0-5][0-9]))?(?: ?[(\[].*[)\]]| [a-z]{3,4})?"
)
_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "bst": 1,
    "west": 1,
    "cest": 2,
    "mesz": 2,
    "sast": 2,
    "eest": 3,
    "msk": 3,
    "gst": 4,
    "sgt": 8,
    "hkt": 8,
    "awst": 8,
    "jst": 9,
    "kst": 9,
    "aest": 10,
    "aedt": 11,
    "nzdt": 13,
    "edt": -4,
    "cdt": -5,
    "mdt": -6,
    "pdt": -7,
}
# Names of winter time, which people also write in summer for the local time.
_WINTER = {
    "wet": "Europe/Lisbon",
    "cet": "Europe/Paris",
    "mez": "Europe/Berlin",
    "eet": "Europe/Athens",
    "est": "America/New_York",
    "cst": "America/Chicago",
    "mst": "America/Denver",
    "pst": "America/Los_Angeles",
    "nzst": "Pacific/Auckland",
}
_PLACES = {
    "et": "America/New_York",
    "eastern": "America/New_York",
    "pt": "America/Los_Angeles",
    "ct": "America/Chicago",
    "central": "America/Chicago",
    "houston": "America/Chicago",
    "uk": "Europe/London",
    "ldn": "Europe/London",
    "beijing": "Asia/Shanghai",
    "geneva": "Europe/Zurich",
}
_SHARED = {"cst": "the central US or China", "ist": "India, Ireland or Israel"}
_SHARED_ZONES = {
    "cst": ("America/Chicago", "Asia/Shanghai"),
    "ist": ("Asia/Kolkata", "Europe/Dublin", "Asia/Jerusalem"),
}


@cache
def _names() -> dict[str, str]:
    """Zones by their full names and by their cities. Etc/GMT+1 is left out: it is west of Greenwich."""
    known = sorted(name for name in zone_names() if "/" in name and not name.startswith("Etc/GMT"))
    return {key.lower(): name for name in known for key in (name, name.rpartition("/")[2])}


@lru_cache(maxsize=256)
def parse_zone(text: str) -> tzinfo | str:
    """A zone, or an abbreviation that only the date and the market can settle."""
    name = folded(text[:100])
    if (found := _OFFSET.fullmatch(name)) and int(found[2]) <= 14:
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    name = name.strip("()[] ").removesuffix(" time")
    if name in _HOURS:
        return timezone(timedelta(hours=_HOURS[name]))
    if name in _WINTER or name in _SHARED:
        return name
    if place := _PLACES.get(name) or _names().get(name.replace(" ", "_")):
        return load_zone(place)
    raise InputError(f"Expected a zone such as UTC, +01:00 or Europe/London, not {quoted(text)}.")


def option_zone(text: str) -> tzinfo:
    """The zone that --zone or a header names for a whole column, where CET can only mean the local time."""
    zone = parse_zone(text)
    if not isinstance(zone, str):
        return zone
    if zone in _SHARED:
        raise Unsettled(
            f"{zone.upper()} may be {_SHARED[zone]}. Name the zone, as in --zone America/Chicago.",
            _naming(*_SHARED_ZONES[zone]),
        )
    return load_zone(_WINTER[zone])


def abbreviated_zone(name: str, wall: datetime, market: tzinfo) -> tzinfo:
    for fold in (0, 1):
        local = wall.replace(tzinfo=market, fold=fold)
        if local.tzname() == name.upper():
            return timezone(local.utcoffset() or timedelta())
    fix = "Write the offset, or name the zone with --zone."
    if name in _SHARED and str(market) != _WINTER.get(name):
        raise Unsettled(f"{name.upper()} may be {_SHARED[name]}. {fix}", _naming(*_SHARED_ZONES[name]))
    local = wall.replace(tzinfo=load_zone(_WINTER[name]), fold=1)
    if local.dst():
        winter = timezone((local.utcoffset() or timedelta()) - (local.dst() or timedelta()))
        raise Unsettled(
            f"{name.upper()} is winter time, but clocks there showed {local.tzname()} that day. {fix}",
            _naming(_WINTER[name], str(winter)),
        )
    return timezone(local.utcoffset() or timedelta())


def _naming(*zones: str) -> list[Remedy]:
    return [Remedy(f"The times are in {zone}", Layout(zone=zone)) for zone in zones]


@lru_cache(maxsize=4096)
def steady_offset(zone: tzinfo, day: date) -> timedelta | None:
    """The zone's offset, unless its clocks change that day."""
    first = zone.utcoffset(datetime.combine(day, time.min))
    return first if first == zone.utcoffset(datetime.combine(day, time.max.replace(fold=1))) else None


def place(wall: datetime, zone: tzinfo, repeated_hour: str) -> datetime:
    """The moment, in UTC, at which the zone's clocks showed this time."""
    first, second = zone.utcoffset(wall), zone.utcoffset(wall.replace(fold=1))
    assert first is not None and second is not None
    if first < second:
        raise InputError(f"Expected a time that existed: clocks in {zone} went forward past it that day.")
    if first > second and not repeated_hour:
        raise Unsettled(
            f"This time is ambiguous: it came twice as clocks in {zone} went back. "
            "Write its offset, or give --repeated-hour first or --repeated-hour second.",
            [Remedy(f"It is the {which}", Layout(repeated_hour=which)) for which in ("first", "second")],
        )
    return (wall - (second if repeated_hour == "second" else first)).replace(tzinfo=UTC)
