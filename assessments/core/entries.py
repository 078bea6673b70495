"""A submission on its way through a day's assessment."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from fractions import Fraction
from typing import TypeVar

from assessments.core.facts import Membership, Submission, name_key
from assessments.core.methodology import Series
from assessments.core.numbers import as_decimal
from assessments.core.periods import Period
from assessments.core.results import Finding, Outcome, Step
from assessments.core.units import volume_factor

Key = TypeVar("Key")

_FILLED = Finding("filled", "Its company has since dealt for these dates.")


def _is_indicative(submission: Submission, series: Series) -> bool:
    # Hearsay needs no rule set: the term came with set 2, so no earlier fact has it.
    terms = ("heard", *series.indicative_terms)
    if submission.kind != "deal":
        if not submission.firm:
            return True
        terms += series.rules.indicative_order_terms
    return any(term in terms for term in submission.terms)


def _sides(submission: Submission) -> tuple[str, str]:
    return name_key(submission.buyer), name_key(submission.seller)


@dataclass(slots=True, eq=False)
class Entry:
    submission: Submission
    time: datetime  # in UTC: times in one zone compare by the wall clock, which repeats in autumn
    company: str
    kind: str  # what it counts as
    volume: Fraction | None
    sides: tuple[str, str]  # buyer and seller by name key; empty where not known
    period: Period | None = None
    outright: Fraction | None = None
    review: bool = False  # valued on a price that is under review
    odd_size: str = ""  # how its size is outside one that is only a guide
    outcome: str = "used"
    findings: list[Finding] = field(default_factory=list)
    working: list[Step] = field(default_factory=list)
    confirmations: list["Entry"] = field(default_factory=list)
    see: "Entry | None" = None
    unchecked: tuple[str, ...] = ()
    doubts: tuple[Finding, ...] = ()  # tests that a quote failed, which hold it only if it makes a price
    decided: bool = False  # by an editor
    filled: bool = False  # an order that the deal in `see` took

    @classmethod
    def of(cls, submission: Submission, series: Series) -> "Entry":
        kind = "indication" if _is_indicative(submission, series) else submission.kind
        factor = volume_factor(
            submission.volume_unit or series.volume_unit, series.volume_unit, series.usg_per_tonne
        )
        volume = Fraction(submission.volume) if submission.volume and factor else None
        if volume and factor and submission.volume_unit:
            volume *= factor
        time, company = submission.time.astimezone(UTC), name_key(submission.source)
        return cls(submission, time, company, kind, volume, _sides(submission))

    def unscreened(self) -> "Entry":
        """An eligible entry as it was before it met any other."""
        known = self.time, self.company, self.kind, self.volume, _sides(self.submission), self.period
        return Entry(self.submission, *known, self.outright, self.review, self.odd_size)

    @property
    def level(self) -> Fraction:
        """The outright value of an entry that is known to have one."""
        assert self.outright is not None
        return self.outright

    @property
    def order(self) -> tuple[datetime, str, str]:
        return self.time, self.company, self.submission.ref

    @property
    def label(self) -> str:
        return f"{self.submission.ref} ({self.submission.source})"

    @property
    def reports(self) -> list["Entry"]:
        return [self, *self.confirmations]

    @property
    def counterparties(self) -> tuple[str, str] | None:
        """The sides, if both are known."""
        return self.sides if self.sides[0] and self.sides[1] else None

    def overlaps(self, other: "Entry") -> bool:
        """Whether their deliveries share a day. One that states none is for any."""
        own, theirs = self.submission.delivery, other.submission.delivery
        return not (own and theirs) or (own.start <= theirs.end and theirs.start <= own.end)

    def flag(self, code: str, text: str) -> None:
        self.findings.append(Finding(code, text))

    def take_out(self, outcome: str) -> None:
        """Make it `held` or `excluded`. The editor sees every doubt about it."""
        self.findings[:0] = self.doubts
        self.outcome, self.doubts, self.filled, self.see = outcome, (), False, None

    def result(self, series: Series) -> Outcome:
        submission = self.submission
        return Outcome(
            source=submission.source,
            ref=submission.ref,
            market=submission.market,
            outcome=self.outcome,
            counts_as=self.kind,
            period=self.period,
            outright=None if self.outright is None else as_decimal(self.outright, series.places),
            volume=None if self.volume is None else as_decimal(self.volume),
            findings=(*self.findings, _FILLED) if self.filled else tuple(self.findings),
            working=tuple(self.working),
            see=(self.see.submission.source, self.see.submission.ref) if self.see else None,
            unchecked=self.unchecked,
        )


def split(entries: Iterable[Entry], key: Callable[[Entry], Key]) -> dict[Key, list[Entry]]:
    parts: dict[Key, list[Entry]] = {}
    for entry in entries:
        parts.setdefault(key(entry), []).append(entry)
    return parts


class Groups:
    """Who belongs with whom on one day. A company in no group is a group of its own."""

    def __init__(self, memberships: Iterable[Membership], day: date) -> None:
        # Where memberships overlap, the one that began last holds.
        known = sorted(memberships, key=lambda m: (m.start or date.min, m.group, m.name))
        self._group = {name_key(m.name): name_key(m.group) for m in known if m.group and m.holds_on(day)}
        self._topmost: dict[str, str] = {}
        self._spelling = {name_key(name): name for m in known for name in (m.name, m.group)}

    def of(self, company: str) -> str:
        """The key of a company's topmost group: a group may itself belong to another."""
        if company not in self._topmost:
            self._topmost[company] = self._climb(company)
        return self._topmost[company]

    def _climb(self, company: str) -> str:
        chain = [name_key(company)]
        while (parent := self._group.get(chain[-1])) and parent != chain[-1]:
            if parent in chain:
                return min(chain[chain.index(parent) :])
            chain.append(parent)
        return chain[-1]

    def name(self, company: str) -> str:
        return self._spelling.get(self.of(company)) or " ".join(company.split())
