"""What the patterns read, and what they find."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """A deal, order or indication at its outright level. Every name but `source` is a group's."""

    id: int  # of the submission
    time: datetime
    kind: str
    source: str
    group: str
    level: Decimal
    period: str  # the assessed period that it falls in
    delivery: str = ""
    volume: Decimal | None = None
    buyer: str = ""
    seller: str = ""
    confirmed_by: tuple[str, ...] = ()  # the other groups that reported the same deal
    counted: bool = True  # it is part of the price's market data
    withdrawn: datetime | None = None
    fleeting: bool = False  # an order that would have counted, had it stood for longer
    changed: str = ""  # what was done to it after publication

    @property
    def reporters(self) -> tuple[str, ...]:
        return self.group, *self.confirmed_by

    @property
    def is_order(self) -> bool:
        return self.kind in ("bid", "offer")


@dataclass(frozen=True, slots=True, kw_only=True)
class Session:
    """One market's day. Its reports are in time order, and a deal that several reported is there once."""

    day: date
    closes: datetime
    reports: tuple[Report, ...] = ()
    prices: Mapping[str, Decimal] = field(default_factory=dict)  # by period
    scale: Decimal | None = None  # stands in for the level in percentages, where prices lie near zero
    pricing_day: bool = False  # a month's last day, or one that sets an index
    # By period and group: how far the price moves when the group's data is left out.
    effects: Mapping[str, Mapping[str, Decimal]] = field(default_factory=dict)

    @property
    def deals(self) -> list[Report]:
        """Those that were done and not called off."""
        return [r for r in self.reports if r.kind == "deal" and (r.counted or not r.withdrawn)]

    def counted(self, period: str) -> list[Report]:
        return [report for report in self.reports if report.counted and report.period == period]

    def percent(self, move: Decimal, level: Decimal) -> Decimal:
        base = self.scale or abs(level)
        return 100 * move / base if base else Decimal(0)


@dataclass(frozen=True, slots=True)
class Exhibit:
    """A report as evidence. Those of one role are drawn alike."""

    report: Report
    role: str
    lean: Decimal | None = None  # in per cent, from what others reported that day


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    exhibits: tuple[Exhibit, ...]
    measure: str = "level"  # what the chart shows: "level", "lean" or "share"
    line: tuple[tuple[datetime, Decimal], ...] = ()
    line_name: str = "Price"
    closes: datetime | None = None  # the timestamp, where it matters
    left_off: int = 0  # exhibits too many to keep


@dataclass(frozen=True, slots=True, kw_only=True)
class Signal:
    """One sighting. Its summary states what the data shows, and never a motive."""

    subject: str
    key: str
    first: date
    last: date
    summary: str
    evidence: Evidence
    standing: bool = False  # a figure over a window of days, which the next day's window will repeat
