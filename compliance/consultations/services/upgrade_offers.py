"""The ready-made proposal that takes a methodology to the latest rule set, and how it stands."""

from datetime import date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from accounts.errors import Refused
from accounts.models import STAFF
from accounts.rights import Rights, Scope
from assessments.core.methodology import TRADED, Methodology
from assessments.core.rule_sets import LATEST_RULES
from assessments.methodologies.impact import months_after
from assessments.rulebooks.services.versions import check_version, has_published
from compliance.consultations.models.consultations import UNDECIDED, Consultation, Stage
from compliance.consultations.services.rules import rules_of
from compliance.consultations.services.upgrade_texts import Upgrade, upgrades

# Time for the informal review and the directors, and later for the decision, before the date must move.
_TO_APPROVE, _TO_DECIDE = timedelta(days=14), timedelta(days=7)

_PROMISE = (
    "Unless an editor has decided on it, no one group of companies can move a price beyond a stated limit "
    "from where the others put it or, if there are no others, from the expected price. There are two "
    "exceptions: a price between other groups' best bid and offer, and a group that is alone where there "
    "is no previous price. Bids, offers and indications are screened as deals are, and filled or "
    "fleeting orders no longer count."
)
_PROMISE_WHY = (
    "Under the present rules, one source's reports can move a price a long way without an editor seeing "
    "them. Under the new rules such reports are held, and an editor includes or excludes them with a "
    "reason on record."
)
_OTHER_WHY = "The new rules close gaps in how market data and related prices are used."


class Words(NamedTuple):
    title: str
    change: str
    rationale: str


class Offer:
    def __init__(self, upgrade: Upgrade) -> None:
        self.upgrade, self.code, self.base = upgrade, upgrade.code, upgrade.base

    @cached_property
    def needs_consultation(self) -> bool:
        return has_published(self.code)

    @cached_property
    def _proposals(self) -> list[tuple[Consultation, bool]]:
        """Each that is undecided or was not adopted, and whether its draft is on the latest rule set."""
        rows = Consultation.objects.filter(methodology=self.code, stage__in=(*UNDECIDED, Stage.REJECTED))
        return [
            (row, rules_of(row.draft).rules >= LATEST_RULES)
            for row in rows.select_related("draft").order_by("-pk")
            if row.draft
        ]

    @property
    def proposal(self) -> Consultation | None:
        """The one that has taken it up, ready-made or not."""
        return next((row for row, raises in self._proposals if raises and row.stage in UNDECIDED), None)

    @property
    def rejected(self) -> Consultation | None:
        return next((row for row, raises in self._proposals if raises and row.stage == Stage.REJECTED), None)

    @property
    def other_proposals(self) -> list[Consultation]:
        return [row for row, raises in self._proposals if not raises and row.stage in UNDECIDED]

    @property
    def waits(self) -> bool:
        """Once the agency has decided against it, it stays on offer but is no one's work."""
        return not (self.proposal or self.rejected)

    @property
    def summary(self) -> str:
        if self.proposal:
            step = f"It has been proposed as “{self.proposal.title}”."
        elif self.needs_consultation:
            step = f"A ready-made proposal for rule set {LATEST_RULES} waits."
        else:
            step = f"It has published nothing, so an admin can adopt rule set {LATEST_RULES} at once."
        return f"{self.base.name} is on rule set {self.base.rules}. {step}"

    def effective(self, now: datetime) -> date:
        """After a consultation it is the first of a month, so that no month's average mixes the two sets."""
        if not self.needs_consultation:
            return self.upgrade.first_day
        opens, rules = now.date() + _TO_APPROVE, self.base.consultation
        earliest = max(
            months_after(opens, rules.notice_months),
            opens + timedelta(rules.min_notice_days),
            opens + timedelta(rules.comment_days) + _TO_DECIDE,
            self.upgrade.first_day,
        )
        return months_after((earliest - timedelta(1)).replace(day=1), 1)

    def draft(self, now: datetime) -> Methodology:
        return self.upgrade.dated(self.effective(now))

    @property
    def reads_waiting(self) -> list[str]:
        """The methodologies that its curves read, and that are on an earlier rule set too."""
        return [upgrade.code for upgrade in upgrades() if upgrade.code in self.base.reads]

    def obstacles(self, now: datetime) -> list[str]:
        try:
            check_version(self.draft(now))
        except Refused as refusal:
            first = [f"Move {code} to rule set {LATEST_RULES} first." for code in self.reads_waiting]
            return [" ".join([refusal.message, *refusal.items]), *first]
        return []

    @property
    def words(self) -> Words:
        """They are public, and the drafters may rewrite them."""
        series = self.base.series.values()
        traded = any(s.method in TRADED and "influence" not in s.screening.off for s in series)
        mends = ", with the amendments listed in the notice" * self.upgrade.is_builtin
        moves = f"{self.base.name} moves from rule set {self.base.rules} to rule set {LATEST_RULES}{mends}."
        return Words(
            f"Rule set {LATEST_RULES} for {self.base.name}"[:200],
            f"{moves} {_PROMISE}" if traded else moves,
            f"{_PROMISE_WHY if traded else _OTHER_WHY} No price that has been published changes.",
        )


def offers() -> list[Offer]:
    return [Offer(upgrade) for upgrade in upgrades()]


def offers_for(rights: Rights) -> list[Offer]:
    """Those that this member of staff may read."""
    if not rights.has(*STAFF):
        return []
    return [offer for offer in offers() if rights.has(*STAFF, scope=Scope(offer.code))]
