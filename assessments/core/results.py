"""What an assessment gives: a price for each series and period, and an outcome for each submission."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from assessments.core.facts import Judgment, Value, name_key
from assessments.core.periods import Period

# Runs record it. It stays as it is: a sealed text and sealed facts give the same prices in every release.
ENGINE_VERSION = "1"


@dataclass(frozen=True, slots=True)
class Step:
    """One step of an explanation. It may name sources, so it is for staff only."""

    rule: str
    text: str
    inputs: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Finding:
    """A reason that a submission is ineligible, or a primary test that a deal failed."""

    code: str
    text: str


@dataclass(frozen=True, slots=True)
class Check:
    """Why a curve's point waits for an analyst: a conflict, a move or a wide range."""

    code: str
    text: str
    against: Decimal | None = None  # the mean of its months, or its previous price


@dataclass(frozen=True, slots=True, kw_only=True)
class Correlation:
    """How closely a curve moves with another, or with its anchor. There is no figure on too few days."""

    series: str
    against: str
    basis: str  # the changes in "front" months or in "spot" prices, or the spot prices' "levels"
    days: int
    r: Decimal | None = None
    r2: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Share:
    """One group's part in a price's market data."""

    group: str
    count: Decimal
    percent: Decimal
    volume: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class MarketData:
    """The size and mix of the data behind a price. It names no one."""

    deals: int = 0
    volume: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    bids: int = 0
    offers: int = 0
    indications: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class StripDay:
    day: date
    low: Decimal
    high: Decimal
    origin: str


# A tuple, because years of days make these by the million and it is five times quicker to build.
class Price(NamedTuple):
    series: str
    period: Period
    unit: str
    value: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    origin: str = ""  # what set it: a key of ORIGINS
    review: bool = False
    single_source: str | None = None
    shares: tuple[Share, ...] = ()
    data: MarketData = MarketData()
    days: tuple[StripDay, ...] = ()
    judgment: Judgment | None = None
    computed: Decimal | None = None  # the value that a judgment overrode
    not_assessed: str = ""  # why the gap was closed with no price
    waits_for: tuple[str, ...] = ()  # the day's missing prices that it is made from
    explanation: tuple[Step, ...] = ()
    checks: tuple[Check, ...] = ()  # those still open

    @property
    def status(self) -> str:
        if self.value is None:
            return "missing"
        return "review" if self.review else "ok"

    def as_value(self, day: date) -> Value | None:
        """The price as later days read it."""
        if self.value is None:
            return None
        return Value(
            day=day,
            series=self.series,
            period=self.period,
            value=self.value,
            low=self.low,
            high=self.high,
            review=self.review,
        )


CURVE_ORIGINS = {
    "assessed": "Assessed",
    "quoted": "Quoted",
    "solved": "Solved from a strip",
    "proxy": "Proxy",
    "repeated": "Repeated",
    "months": "Mean of its months",
    "anchor": "Anchor",
    "spot-change": "Spot change",
    "joined": "The month before",
}
ORIGINS = {
    "deal": "Latest deal",
    "bid": "Standing bid above the latest deal",
    "offer": "Standing offer below the latest deal",
    "orders": "Best bid and offer",
    "spread": "Best order and the default spread",
    "indications": "Indications",
    "carried": "Nearest day, along the curve",
    "strip": "Mean of the window's days",
    "vwap": "Volume-weighted mean of deals",
    "range": "Lowest and highest deal",
    "fallback": "Related markets",
    "formula": "Formula",
    "average": "Mean of the period's prices",
    "entered": "As entered",
    "given": "Given for the day",
    "judgment": "Judgment",
    **CURVE_ORIGINS,
}
# Deals alone set these prices. The controls and the annual review count any other as a departure from deals.
FROM_DEALS = ("deal", "vwap", "range")


@dataclass(frozen=True, slots=True, kw_only=True)
class Outcome:
    source: str
    ref: str
    market: str
    outcome: str  # used, merged, superseded, held, excluded or ineligible
    counts_as: str
    period: Period | None = None  # the assessed period that it falls in
    outright: Decimal | None = None
    volume: Decimal | None = None  # in the series' unit
    findings: tuple[Finding, ...] = ()
    working: tuple[Step, ...] = ()  # how the outright value was reached
    see: tuple[str, str] | None = None  # source and ref of the report it confirms or gave way to
    unchecked: tuple[str, ...] = ()  # limits of the specification on which it is silent

    @property
    def key(self) -> tuple[str, str]:
        return name_key(self.source), self.ref

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(finding.code for finding in self.findings))


@dataclass(frozen=True, slots=True, kw_only=True)
class Assessment:
    methodology: str
    version: str
    day: date
    prices: tuple[Price, ...]
    outcomes: tuple[Outcome, ...]
    values_read: tuple[Value, ...] = ()
    correlations: tuple[Correlation, ...] = ()

    def price(self, series: str, period: Period | None = None) -> Price | None:
        """The series' price for the period, or its front price."""
        return next((p for p in self.prices if p.series == series and period in (None, p.period)), None)
