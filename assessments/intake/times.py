"""A submission's times, placed in its market's zone."""

from datetime import UTC, date, datetime, time, tzinfo
from functools import lru_cache

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.intake.binding import Binding
from assessments.intake.dates import Stamp
from assessments.intake.problems import FieldError, remedies_of
from assessments.intake.zones import abbreviated_zone, option_zone, place, steady_offset


class Times:
    def __init__(self, binding: Binding, catalogue: Catalogue) -> None:
        named = binding.layout.zone or binding.zones.get("time") or binding.zones.get("date")
        self.zone = option_zone(named) if named else None
        self.repeated_hour = binding.layout.repeated_hour
        self.catalogue = catalogue
        self.series_on = lru_cache(maxsize=20_000)(catalogue.describe)
        self._market = lru_cache(maxsize=20_000)(catalogue.market)

    def market(self, code: str, day: date, field: str) -> Series:
        try:
            return self._market(code, day)
        except InputError as error:
            in_force = self.catalogue.series_on(code, day)
            raise FieldError("market" if in_force else field, str(error)) from None

    def dealt(self, stamp: Stamp, code: str, field: str) -> tuple[datetime, date, Series]:
        """When it was done, the market's day then, and the market as it stood."""
        assert stamp.day
        if stamp.clock is None or not (stamp.zone or self.zone):
            series = self.market(code, stamp.day, field)
            return self.moment(stamp, series, field), stamp.day, series
        # In another zone's time, the market's day may be one on which other rules hold.
        near = self.series_on(code, stamp.day)
        near = near if near.takes_submissions else self.market(code, stamp.day, field)
        moment = self.moment(stamp, near, field)
        day = near.day_of(moment)
        return moment, day, self.market(code, day, field)

    def moment(self, stamp: Stamp, series: Series, field: str) -> datetime:
        assert stamp.day
        if stamp.clock is None:
            if not series.whole_day:
                raise FieldError(
                    field,
                    f"Expected a time of day as well as a date, since {series.code} closes at a set time. "
                    "In a workbook, write midnight as text.",
                )
            return datetime.combine(stamp.day, time(), series.zone).astimezone(UTC)
        zone = stamp.zone or self.zone or series.zone
        if not isinstance(zone, str) and (offset := steady_offset(zone, stamp.day)) is not None:
            return datetime.combine(stamp.day, stamp.clock, UTC) - offset
        wall = datetime.combine(stamp.day, stamp.clock)
        try:
            if isinstance(zone, str):
                zone = self.zone or abbreviated_zone(zone, wall, series.zone)
            return place(wall, zone, self.repeated_hour)
        except InputError as error:
            raise FieldError(field, str(error), remedies_of(error)) from None


def combined(day: Stamp | None, clock: Stamp | None, zone: tzinfo | str | None) -> Stamp:
    """One stamp from a row's date, time and zone columns, of which any may be empty."""
    stamp = clock or day
    if stamp is None:
        raise FieldError("time", "Expected the date and time at which it was done or quoted.")
    if day and clock and day.day and clock.day not in (None, day.day):
        raise FieldError(
            "date", f"Expected the same date as the time has, {clock.day}. Or choose by --map time=HEADER."
        )
    if day and clock and not clock.day:
        if day.clock not in (None, time(), clock.clock):
            raise FieldError("date", "Expected a date alone, as the time of day has a column of its own.")
        stamp = clock._replace(day=day.day, whole_month=day.whole_month)
    if not stamp.day or stamp.whole_month:
        raise FieldError("time", "Expected a whole date with the time, or a date column beside it.")
    return stamp._replace(zone=zone) if zone and not stamp.zone else stamp


def calendar_day(stamp: Stamp, series: Series | None, field: str) -> date:
    """The day of a cell that should be a date, though programs often add a time."""
    if not stamp.day:
        raise FieldError(field, "Expected a date, not a time of day alone.")
    if series and series.clocks and stamp.clock and stamp.clock != time() and isinstance(stamp.zone, tzinfo):
        local = series.day_of(datetime.combine(stamp.day, stamp.clock, stamp.zone))
        if local != stamp.day:
            raise FieldError(
                field, f"This is ambiguous: in {series.zone} it is {local}. Write the date alone."
            )
    return stamp.day
