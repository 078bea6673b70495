"""The patterns' parameters, which a desk may set."""

# ruff: noqa: RUF009 (each default is a call that returns a `field`)

from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any, NamedTuple

LONGEST_WINDOW = 366


class Parameter(NamedTuple):
    pattern: str  # empty for one that serves them all
    label: str
    least: int | Decimal
    most: int
    whole: bool


def _whole(pattern: str, label: str, default: int, least: int = 1, most: int = 1000) -> Any:
    return field(default=default, metadata={"is": Parameter(pattern, label, least, most, True)})


def _figure(pattern: str, label: str, default: str, least: str = "0.01", most: int = 100) -> Any:
    described = Parameter(pattern, label, Decimal(least), most, False)
    return field(default=Decimal(default), metadata={"is": described})


def _window(pattern: str, default: int) -> Any:
    return _whole(pattern, "Window, in days", default, 1, LONGEST_WINDOW)


@dataclass(frozen=True, slots=True, kw_only=True)
class Thresholds:
    concentration_days: int = _window("concentration", 30)
    concentration_percent: Decimal = _figure("concentration", "A group's share is over, in %", "50", "10")
    concentration_count: int = _whole("concentration", "Fewest reports, or deals, in the window", 30)

    influence_percent: Decimal = _figure(
        "influence", "Leaving out a group moves the price by over, in %", "2"
    )
    influence_others: int = _whole("influence", "Fewest other groups with data", 2, 1, 20)
    lot_percent: Decimal = _figure("influence", "A small lot is under this % of the median deal", "25")
    lot_gap_percent: Decimal = _figure("influence", "It lies beyond every other deal by over, in %", "0.5")

    trip_days: int = _whole("round-trip", "Most days from first leg to last", 3, 0, 30)
    trip_price_percent: Decimal = _figure(
        "round-trip", "The legs' prices differ by at most, in %", "0.1", "0"
    )
    trip_volume_percent: Decimal = _figure("round-trip", "Their volumes differ by at most, in %", "2", "0")

    through_percent: Decimal = _figure("trading-through", "The deal is beyond the order by over, in %", "1")
    through_least_minutes: int = _whole("trading-through", "The order had stood at least, in minutes", 5, 0)
    through_most_minutes: int = _whole("trading-through", "The order had stood at most, in minutes", 30)

    walk_revisions: int = _whole("walking", "Fewest revisions in a row, all one way", 8, 2)
    walk_percent: Decimal = _figure("walking", "They move the order by at least, in %", "2")

    close_minutes: int = _whole("close-reversal", "The last minutes before the timestamp", 10, 1, 120)
    close_percent: Decimal = _figure("close-reversal", "The price moves in them by at least, in %", "1.5")
    reversal_percent: Decimal = _figure("close-reversal", "The next day undoes at least this % of it", "75")
    pull_minutes: int = _whole("close-reversal", "An order is pulled within, minutes after", 2, 1, 120)
    pull_count: int = _whole("close-reversal", "Fewest days with a late best order pulled", 3)
    pull_days: int = _window("close-reversal", 30)

    bias_days: int = _window("pricing-day-bias", 180)
    bias_count: int = _whole("pricing-day-bias", "Fewest pricing days, and fewest other days", 5, 2)
    bias_percent: Decimal = _figure("pricing-day-bias", "The two leans differ by at least, in %", "0.5")
    bias_errors: Decimal = _figure("pricing-day-bias", "And by at least, in standard errors", "4")

    selective_days: int = _window("selective-reporting", 90)
    selective_count: int = _whole("selective-reporting", "Fewest deals reported, and fewest not", 6, 2)
    selective_percent: Decimal = _figure("selective-reporting", "The two differ by at least, in %", "0.5")
    selective_errors: Decimal = _figure("selective-reporting", "And by at least, in standard errors", "4")

    cancel_days: int = _window("cancellations", 90)
    cancel_count: int = _whole("cancellations", "Fewest deals changed after publication", 4)
    cancel_percent: Decimal = _figure("cancellations", "They are at least this % of its counted deals", "20")

    due_days: int = _whole("", "An alert is due to be closed within, in days", 14, 1, 90)
    episode_days: int = _whole("", "An occurrence joins an open alert within, in days", 10, 0, 90)
    quiet_days: int = _whole("", "A closed alert covers a continuing figure for, in days", 90, 0, 366)

    @property
    def reach(self) -> int:
        """How many days before a day the patterns may read."""
        windows = (self.concentration_days, self.pull_days, self.bias_days, self.selective_days)
        return max(*windows, self.cancel_days, LOT_DAYS, self.trip_days)


# The deals that say what a usual lot is.
LOT_DAYS, LOT_DEALS = 30, 5
PARAMETERS: dict[str, Parameter] = {each.name: each.metadata["is"] for each in fields(Thresholds)}
