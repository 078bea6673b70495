"""A submission on its way through a day's assessment."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from fractions import Fraction

from assessments.core.facts import Membership, Submission, name_key
from assessments.core.methodology import Series
from assessments.core.numbers import as_decimal
from assessments.core.periods import Period
from assessments.core.results import Finding, Outcome, Step
from assessments.core.units import volume_factor


@dataclass(slots=True, eq=False)
class Entry:
    submission: Submission
    time: datetime  # in UTC: times in one zone compare by the wall clock, which repeats in autumn
    company: str
    kind: str  # what it counts as
    volume: Fraction | None
    period: Period | None = None
    outright: Fraction | None = None
    review: bool = False  # valued on a price that is under review
    outcome: str = "used"
    findings: list[Finding] = field(default_factory=list)
    working: list[Step] = field(default_factory=list)
    confirmations: list["Entry"] = field(default_factory=list)
    see: "Entry | None" = None
    unchecked: tuple[str, ...] = ()

    @classmethod
    def of(cls, submission: Submission, series: Series) -> "Entry":
        kind = submission.kind
        if (kind != "deal" and not submission.firm) or any(
            t in series.indicative_terms for t in submission.terms
        ):
            kind = "indication"
        factor = volume_factor(
            submission.volume_unit or series.volume_unit, series.volume_unit, series.usg_per_tonne
        )
        volume = Fraction(submission.volume) if submission.volume and factor else None
        if volume and factor and submission.volume_unit:
            volume *= factor
        return cls(submission, submission.time.astimezone(UTC), name_key(submission.source), kind, volume)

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
        """Buyer and seller by name key, if both are named."""
        buyer, seller = name_key(self.submission.buyer), name_key(self.submission.seller)
        return (buyer, seller) if buyer and seller else None

    def flag(self, code: str, text: str) -> None:
        self.findings.append(Finding(code, text))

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
            findings=tuple(self.findings),
            working=tuple(self.working),
            see=(self.see.submission.source, self.see.submission.ref) if self.see else None,
            unchecked=self.unchecked,
        )


class Groups:
    """Who belongs with whom on one day. A company in no group is a group of its own."""

    def __init__(self, memberships: Iterable[Membership], day: date) -> None:
        # Where memberships overlap, the one that began last holds.
        known = sorted(memberships, key=lambda m: (m.start or date.min, m.group, m.name))
        self._group = {name_key(m.name): name_key(m.group) for m in known if m.group and m.holds_on(day)}
        self._spelling = {name_key(name): name for m in known for name in (m.name, m.group)}

    def of(self, company: str) -> str:
        """The key of a company's topmost group: a group may itself belong to another."""
        chain = [name_key(company)]
        while (parent := self._group.get(chain[-1])) and parent != chain[-1]:
            if parent in chain:
                return min(chain[chain.index(parent) :])
            chain.append(parent)
        return chain[-1]

    def name(self, company: str) -> str:
        return self._spelling.get(self.of(company)) or " ".join(company.split())
