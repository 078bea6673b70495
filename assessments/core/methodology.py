"""One version of a rule book, as the parameters that the engine runs on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import cached_property
from zoneinfo import ZoneInfo

from assessments.core.formulas import Formula
from assessments.core.numbers import places_of
from assessments.core.rule_sets import RULE_SETS, RuleSet
from assessments.core.zones import load_zone

TRADED = ("close", "strip", "vwap", "range")
ASSESSED = (*TRADED, "curve")
CALCULATED = ("average", "formula")
ENTERED = ("announced", "reference")
METHODS = ASSESSED + CALCULATED + ENTERED

# What a methodology may allow a published price to be corrected for.
CORRECTION_GROUNDS = {
    "typing": "a typing mistake",
    "clerical": "a clerical error",
    "calculation": "a calculation error",
    "misapplication": "a misapplication of the methodology",
}

# What a series may ask of a deal before it counts as confirmed.
CONFIRMATIONS = ("names-or-second-source", "counterparty")

END_OF_DAY = time(23, 59, 59)


@dataclass(frozen=True, slots=True)
class Clock:
    """A timestamp in its zone."""

    zone: str
    time: time

    def on(self, day: date) -> datetime:
        return datetime.combine(day, self.time, load_zone(self.zone)).astimezone(UTC)


@dataclass(frozen=True, slots=True, kw_only=True)
class Roll:
    """A run of periods of one shape, and when it moves on."""

    shape: str  # a period's shape; "span" is a window of days forward
    count: int = 1
    offset: int = 0  # from the period in which the day falls; for a span, its first day forward
    roll_days: tuple[int, ...] = ()  # the run moves on by one on each of these days of the month
    roll_month: int = 1  # for quarters and years: which of their months the roll days are in
    roll_business_days: int = 0  # it moves on for this many open days at the month's end
    extend_day: int | None = None  # one more period from this day of the month
    after_announced: str = ""  # it starts after the months for which this series is announced


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """A range with both ends included."""

    min: Decimal | None = None
    max: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Screening:
    """The primary tests' thresholds."""

    off: tuple[str, ...] = ()
    outlier_percent: Decimal = Decimal(5)
    outlier_amount: Decimal | None = None  # replaces the percentage, for differentials
    outside_range_percent: Decimal = Decimal(2)
    volume_multiple: Decimal = Decimal(5)
    volume_days: int = 60
    volume_min_deals: int = 5
    newcomer_days: int = 20
    single_source_percent: Decimal = Decimal(50)

    # From rule set 2.
    influence_percent: Decimal = Decimal(2)
    expected_percent: Decimal = Decimal(5)
    influence_amount: Decimal | None = None  # replaces both percentages, for differentials
    small_volume_percent: Decimal = Decimal(10)
    mismatch_minutes: int = 30
    fleeting_minutes: int = 2


@dataclass(frozen=True, slots=True, kw_only=True)
class Vwap:
    """Which deals a volume-weighted mean takes."""

    periods: int | None = None  # only this many front periods; the rest use close
    opens: time | None = None
    min_size: Decimal | None = None
    round: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Curve:
    """How a forward curve fills the periods that have no quotes: from its anchor, or else by proxy."""

    spot: str = ""
    days: int = 60  # common days behind a correlation or a spread
    min_days: int = 20
    lookback: int | None = None  # calendar days within which they are sought
    move_percent: Decimal | None = None
    wide_percent: Decimal | None = None

    starts_from: str = ""
    announced: str = ""
    moves_with: str = ""
    tolerance: Decimal = Decimal("0.25")
    remainder: str = "last"
    repeat_months: int = 12

    anchor: str = ""
    anchor_spot: str = ""
    min_r2: Decimal = Decimal("0.95")

    @property
    def reads(self) -> tuple[str, ...]:
        by_proxy = (self.starts_from, self.announced, self.spot, self.moves_with)
        return tuple(dict.fromkeys(filter(None, (*by_proxy, self.anchor, self.anchor_spot))))


@dataclass(frozen=True, kw_only=True)
class Series:
    """One price series. docs/methodologies.md describes each parameter."""

    code: str
    name: str
    method: str
    unit: str
    section: str
    region: str
    description: str = ""
    product: str = ""
    volume_unit: str = "t"
    usg_per_tonne: Decimal | None = None
    round: Decimal | None = None  # None keeps the digits given
    round_value: Decimal | None = None
    rules: RuleSet = RULE_SETS[1]  # the methodology's, in an assessed series

    # When it is made, and for which periods.
    clocks: tuple[Clock, ...] = ()  # a calculated series has those of its inputs
    opens: time | None = None
    calendars: tuple[str, ...] = ()
    weekday: int | None = None
    rolls: tuple[Roll, ...] = ()
    periods_of: tuple[str, ...] = ()

    # What is eligible.
    swap: bool = False
    size: Limits | None = None
    soft_size: bool = False
    held_size: Limits | None = None  # wider than `size`: what lies between the two goes to an editor
    delivery_days: Roll | None = None  # a window that decides eligibility in place of the period
    min_days_inside: int | None = None  # None: wholly inside
    min_bid_days: int | None = None
    max_offer_days: int | None = None
    min_fixed_share: Decimal | None = None
    floating_allowed_on: tuple[str, ...] = ()
    specs: Mapping[str, Limits] = field(default_factory=dict)
    indicative_terms: tuple[str, ...] = ()
    checklist: tuple[str, ...] = ()

    # How a submission is brought to the series' basis.
    ports: tuple[str, ...] = ()
    port_differentials: Mapping[str, str] = field(default_factory=dict)
    incoterms: tuple[str, ...] = ()
    incoterm_differentials: Mapping[str, str] = field(default_factory=dict)
    bases: Mapping[str, Formula] = field(default_factory=dict)
    differential_to: str = ""
    own_swap: str = ""  # values what floats on the series itself

    # How the price is made.
    screening: Screening = Screening()
    confirmed_by: str = ""  # one of CONFIRMATIONS
    orders_after_deal: bool = False
    orders_only: bool = False
    default_spread: Decimal | None = None
    keep_wide_spread: bool = False  # otherwise a wider bid and offer are narrowed to the default
    slope_from: str = ""
    slope_days: int = 30
    vwap: Vwap = Vwap()
    curve: Curve | None = None
    data_from: str = ""
    fallbacks: tuple[Formula, ...] = ()
    min_deals: int | None = None
    min_volume: Decimal | None = None
    no_minimum: str = ""
    formula: Formula | None = None
    average_of: str = ""
    running: bool = False
    max_age: int | None = None
    year_starts: int | None = None
    front_by_default: bool = False  # a value with no period is for the front one

    # What the desk asks for and publishes.
    judgment_bases: tuple[str, ...] = ()
    judgment_holds: bool = False
    related: str = ""
    settles_derivatives: bool = False
    single_source_analysis: bool = False
    verified_sources: bool = False
    show_counterparties: bool = False
    optional: bool = False

    @cached_property
    def zone(self) -> ZoneInfo:
        return load_zone(self.clocks[0].zone)

    @cached_property
    def is_assessed(self) -> bool:
        return self.method in ASSESSED

    @cached_property
    def is_entered(self) -> bool:
        return self.method in ENTERED

    @cached_property
    def takes_submissions(self) -> bool:
        return self.is_assessed and not self.data_from

    @cached_property
    def limits_influence(self) -> bool:
        """Whether its price carries the promise that no one group can push it."""
        return self.rules.tests_influence and self.method in TRADED and "influence" not in self.screening.off

    @cached_property
    def by_proxy(self) -> bool:
        """Whether it is one of the curves that may follow one another, which are built together."""
        return self.curve is not None and not self.curve.anchor

    @cached_property
    def whole_day(self) -> bool:
        """Whether any time of day is in time, so that a submission needs only a date."""
        return self.clocks[0].time == END_OF_DAY and not (self.opens or self.vwap.opens)

    @cached_property
    def is_prompt(self) -> bool:
        """Whether its one period is the day itself or a window of days forward, not a named period."""
        return all(roll.shape == "span" for roll in self.rolls)

    @cached_property
    def has_one_period(self) -> bool:
        return self.is_prompt or (
            len(self.rolls) == 1 and self.rolls[0].count == 1 and self.rolls[0].extend_day is None
        )

    @cached_property
    def timing(self) -> str:
        """The same for series that always cover the same periods, which are then worked out once."""
        return repr((self.rolls, self.periods_of, self.calendars, self.by_proxy))

    @cached_property
    def places(self) -> int:
        steps = (self.round, self.round_value, self.vwap.round)
        return max((places_of(step) for step in steps if step), default=0)

    def closes_at(self, day: date) -> datetime:
        return max(clock.on(day) for clock in self.clocks)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()


@dataclass(frozen=True, slots=True, kw_only=True)
class Calendar:
    """A publishing calendar's pattern. Its closed days are recorded facts."""

    code: str
    name: str
    weekend: tuple[int, ...] = (5, 6)
    holidays: str = ""  # the country, or market, whose holidays seed its closures
    closed: tuple[date, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Quality:
    """A quality or vessel term that a submission may state."""

    name: str
    unit: str = ""
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Parameter:
    """A named number in formulas. Each step holds from its date until the next."""

    description: str
    steps: tuple[tuple[date, Decimal], ...]

    def on(self, day: date) -> Decimal | None:
        return next((number for start, number in reversed(self.steps) if start <= day), None)


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """The daily report's layout."""

    title: str
    headlines: tuple[str, ...] = ()
    charts: tuple[tuple[str, tuple[str, ...]], ...] = ()
    deadline: Clock | None = None  # by when each day's report is due out


@dataclass(frozen=True, slots=True, kw_only=True)
class CorrectionPolicy:
    """When a published price may be corrected. A refusal quotes `rule`."""

    grounds: tuple[str, ...]
    rule: str


@dataclass(frozen=True, slots=True, kw_only=True)
class ChangeRules:
    """What it takes to replace this version, and when it is reviewed."""

    approvals: int = 1  # directors, for the proposal
    text_approvals: int = 1  # directors, for the decision and the final text
    comment_days: int = 21  # as a rule: less takes a recorded reason
    notice_months: int = 1  # from the announcement to the effective date, likewise
    min_notice_days: int = 1  # whatever the reason
    short_path: bool = False  # a change that affects no price is not put out for comment
    notice_only: tuple[str, ...] = ()  # parameters, such as taxes, whose later figures need only notice
    review_month: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Methodology:
    code: str
    version: str
    name: str
    effective: date
    rationale: str
    series: Mapping[str, Series]  # in the file's order
    regions: Mapping[str, str]  # what is signed off together: code to name
    sections: Mapping[str, str]  # the report's tables: code to title
    calendars: Mapping[str, Calendar]
    qualities: Mapping[str, Quality]
    parameters: Mapping[str, Parameter]
    definitions: Mapping[str, Formula]  # named parts of formulas
    report: Report
    corrections: CorrectionPolicy
    source: str  # the TOML text that it was read from
    reads: tuple[str, ...] = ()  # the methodologies whose prices its curves are made from
    consultation: ChangeRules = ChangeRules()
    rules: int = 1  # a key of RULE_SETS

    @property
    def has_curves(self) -> bool:
        return any(series.curve for series in self.series.values())
