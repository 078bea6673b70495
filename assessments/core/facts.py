"""The recorded facts that a day is assessed from."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache

from assessments.core.periods import Period

KINDS = ("deal", "bid", "offer", "indication")
COMPANIES = ("source", "buyer", "seller")
TERMS = (
    *("contingent", "challenged", "unusual", "term"),
    *("package", "swap", "barter", "tender", "end-user", "heard"),
)


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """What a company's or port's name is matched by: letter case and spacing do not count."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


@dataclass(frozen=True, slots=True, kw_only=True)
class Submission:
    """A deal, bid, offer or indication as its source reported it. Times carry a zone."""

    ref: str
    time: datetime
    source: str
    market: str
    kind: str
    price: Decimal | None = None
    volume: Decimal | None = None
    unit: str = ""  # of price and premium; empty for the series' own
    volume_unit: str = ""
    delivery: Period | None = None
    buyer: str = ""
    seller: str = ""
    port: str = ""
    channel: str = ""
    comment: str = ""
    basis: str = ""  # a series code, or one of the series' named bases, such as CP
    basis_period: Period | None = None
    premium: Decimal | None = None
    percent: Decimal | None = None
    fixed_share: Decimal | None = None
    incoterm: str = ""
    specs: tuple[tuple[str, Decimal], ...] = ()  # sorted by name
    firm: bool = True
    withdrawn: datetime | None = None
    terms: tuple[str, ...] = ()  # sorted
    notes: tuple[tuple[str, str], ...] = ()  # the file's other columns, sorted by header

    @property
    def key(self) -> tuple[str, str]:
        return name_key(self.source), self.ref


# No test or method reads these, so a change to them voids no approval.
REMARKS = frozenset({"channel", "comment", "notes"})
PRICED_FIELDS = tuple(each.name for each in fields(Submission) if each.name not in REMARKS)


@dataclass(frozen=True, slots=True, kw_only=True)
class Value:
    """A reference value, an announced price or an earlier price, in its series' unit."""

    day: date  # when it was made or announced
    series: str
    value: Decimal
    period: Period | None = None  # None where the series has one period a day
    low: Decimal | None = None
    high: Decimal | None = None
    review: bool = False

    @property
    def key(self) -> tuple[str, date, Period | None]:
        return self.series, self.day, self.period


@dataclass(frozen=True, slots=True, kw_only=True)
class Membership:
    """A company's place in a group, both ends included. With no group it only names the company."""

    name: str
    group: str = ""
    start: date | None = None
    end: date | None = None

    @property
    def key(self) -> tuple[str, date | None]:
        return name_key(self.name), self.start

    def holds_on(self, day: date) -> bool:
        return (self.start or day) <= day <= (self.end or day)


@dataclass(frozen=True, slots=True, kw_only=True)
class Decision:
    """An editor's ruling on a submission. An inclusion covers only the flags that the editor saw."""

    source: str
    ref: str
    include: bool
    flags: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[str, str]:
        return name_key(self.source), self.ref


@dataclass(frozen=True, slots=True, kw_only=True)
class Judgment:
    """A price agreed by a reporter and an editor: a range, or a percentage of another series."""

    series: str
    period: Period
    metric: str
    reason: str
    low: Decimal | None = None
    high: Decimal | None = None
    basis: str = ""
    percent: Decimal | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class NotAssessed:
    """A gap that an editor closed without a price."""

    series: str
    period: Period
    reason: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Confirmation:
    """An analyst's confirmation that a large move or wide range is real. It covers only the value seen."""

    series: str
    period: Period
    check: str
    value: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Challenge:
    """A doubt that the desk itself raised about a submission, which holds it under the flag named."""

    source: str
    ref: str
    flag: str = "challenged"

    @property
    def key(self) -> tuple[str, str]:
        return name_key(self.source), self.ref


@dataclass(frozen=True, slots=True, kw_only=True)
class Precedent:
    """What earlier days' deals in one market say of today's."""

    market: str
    established: bool  # it has enough history for a new counterparty to be unusual
    seen: tuple[str, ...]  # which of today's counterparties dealt before, by name key
    median_volume: Decimal | None  # None with too few deals


@dataclass(frozen=True, slots=True, kw_only=True)
class OutsideSeries:
    """Enough of another methodology's series to value a floating price on it."""

    code: str
    unit: str
    usg_per_tonne: Decimal | None
    prompt: bool
    oldest: date  # an entered value from before this day has expired
    closes: datetime | None = None  # None for an entered series
    previous: date | None = None  # its previous publication day
    shape: str = "month"  # of its front period
    front: Period | None = None  # what an assessed value that states no period is for, on the day
    previous_front: Period | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Facts:
    """Everything that `assess` may read. Order never matters, and other days' submissions are ignored."""

    submissions: Sequence[Submission] = ()
    values: Sequence[Value] = ()
    memberships: Sequence[Membership] = ()
    decisions: Sequence[Decision] = ()
    challenges: Sequence[Challenge] = ()
    judgments: Sequence[Judgment] = ()
    not_assessed: Sequence[NotAssessed] = ()
    confirmations: Sequence[Confirmation] = ()
    precedents: Sequence[Precedent] = ()
    outside: Sequence[OutsideSeries] = ()
    suspended: Sequence[str] = ()
    closures: Mapping[str, frozenset[date]] = field(default_factory=dict)  # by calendar
    # When each zone's clocks showed the day's times, as the run that kept these facts found.
    instants: Mapping[str, datetime] = field(default_factory=dict)
