"""A correction as one member of staff may see it, and what they may do next. It writes nothing."""

from collections.abc import Iterator
from functools import cached_property

from accounts.errors import Refused
from accounts.models import STAFF, Role
from accounts.rights import Rights
from assessments.core.errors import InputError
from assessments.core.periods import Period
from assessments.core.results import Outcome
from assessments.core.words import long_date
from assessments.runs.models import Price
from assessments.runs.services.days import Day
from compliance.corrections.models import Correction
from compliance.corrections.services.requests import (
    APPROVERS,
    barred_from_publishing,
    impact_now,
    scope_of_price,
)
from reports.revisions.services.late_publication import REQUESTERS
from reports.revisions.services.reassessing import Impact, Revision
from reports.revisions.services.whole_strips import is_levelled


class Review:
    def __init__(self, correction: Correction, rights: Rights) -> None:
        self.correction, self._rights = correction, rights
        self.impact: Impact | None = None
        self.obstacle = ""  # why an open correction can no longer be made
        if correction.is_open:
            try:
                self.impact = impact_now(correction)
            except (Refused, InputError) as error:
                self.obstacle = str(error)

    @cached_property
    def revisions(self) -> list[Revision]:
        """What it would change, or what it did."""
        return self.impact.revisions if self.impact else list(_published_by(self.correction))

    @cached_property
    def readable(self) -> list[Revision]:
        return [row for row in self.revisions if self._rights.has(*STAFF, scope=row.scope)]

    @property
    def hidden(self) -> int:
        return len(self.revisions) - len(self.readable)

    @property
    def days(self) -> int:
        return len({row.day for row in self.revisions})

    @property
    def kept(self) -> list[tuple[Day, Outcome]]:
        """Deals that the fix makes fail a test."""
        return [
            (each.day, deal)
            for each in (self.impact.days if self.impact else ())
            for deal in each.kept
            if self._rights.has(*STAFF, scope=each.day.scope(deal.market))
        ]

    @property
    def conflicts(self) -> list[str]:
        """Curves' strips that would contradict their months, and so take their mean."""
        found = []
        for each in self.impact.days if self.impact else ():
            day = each.day
            for strip in filter(is_levelled, each.assessment.prices):
                is_new = strip.judgment not in day.facts.judgments
                if is_new and self._rights.has(*STAFF, scope=day.scope(strip.series)):
                    name = f"{day.series(strip.series).name} ({strip.period.spoken})"
                    found.append(f"{name} for {long_date(day.date)}. Its months average {strip.value}.")
        return found

    @property
    def lapsed(self) -> bool:
        """Whether it was approved, but would now do something else."""
        return bool(self.impact and self.correction.impact not in ("", self.impact.digest))

    @property
    def may_approve(self) -> bool:
        wanted = self.lapsed or self.correction.state == Correction.State.REQUESTED
        return wanted and not self.is_own and self._throughout(*APPROVERS)

    @property
    def may_publish(self) -> bool:
        ready = self.correction.state == Correction.State.APPROVED and not self.lapsed
        if not (self.impact and ready and self._throughout(Role.ADMIN)):
            return False
        return self._rights.user.pk not in barred_from_publishing(self.correction, self.impact)

    @property
    def may_drop(self) -> bool:
        roles = REQUESTERS if self.is_own else (*APPROVERS, Role.ADMIN)
        return self.correction.is_open and self._rights.has(
            *roles, scope=scope_of_price(self.correction.price)
        )

    @property
    def is_own(self) -> bool:
        return self._rights.user.pk == self.correction.requested_by_id

    def _throughout(self, *roles: str) -> bool:
        scopes = {scope_of_price(self.correction.price), *(row.scope for row in self.revisions)}
        return self.impact is not None and all(self._rights.has(*roles, scope=scope) for scope in scopes)


def waiting_for(rights: Rights) -> Iterator[Review]:
    """Those that the person can approve, approve again or publish."""
    roles = (*APPROVERS, Role.ADMIN)
    waiting = Correction.objects.filter(state__in=Correction.OPEN)
    waiting = waiting.exclude(requested_by=rights.user.pk, state=Correction.State.REQUESTED)
    for correction in waiting.order_by("pk") if rights.has(*roles) else ():
        if rights.has(*roles, scope=scope_of_price(correction.price)):
            review = Review(correction, rights)
            if review.may_approve or review.may_publish:
                yield review


def _published_by(correction: Correction) -> Iterator[Revision]:
    for made in correction.runs.select_related("run__version", "run__result").order_by("pk"):
        day = Day(made.run)
        rows = list(Price.objects.filter(**day.key, run__lte=day.run.pk).order_by("pk"))
        before = {(row.series, row.period): row for row in rows if row.run_id != day.run.pk}
        for row in rows:
            if row.run_id == day.run.pk:
                after = day.price(row.series, Period.parse(row.period))
                was = before.get((row.series, row.period))
                yield Revision(row.methodology, row.day, day.series(row.series), was, after)
