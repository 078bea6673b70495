"""What waits for one person. Nothing is listed that they may not act on."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User
from django.urls import reverse

from accounts.errors import Forbidden
from accounts.models import Role
from accounts.rights import Rights, Scope
from assessments.models import Amendment, Decision, Judgment, Submission
from assessments.services.runs import Day
from compliance.models import Supervisor
from compliance.services.open_items import KINDS, OpenItem
from compliance.services.signoffs import check_signer
from pricedesk.desk.links import allowed_url, price_url
from pricedesk.desk.regions import Region

# More gaps than this in one region are one piece of work, not many.
_GAPS_LISTED = 4


class Task(NamedTuple):
    label: str
    text: str
    url: str
    due: datetime | None = None
    where: str = ""
    tone: str = "warn"


class DayWork:
    """One person's part in one open day."""

    def __init__(self, rights: Rights, day: Day, regions: list[Region], now: datetime) -> None:
        assert isinstance(rights.user, User)
        self.rights, self.user, self.day, self.regions, self.now = rights, rights.user, day, regions, now
        deals = Submission.objects.filter(**day.key, flags__isnull=False)
        self.own_deals = {
            *deals.filter(entered_by=self.user).values_list("pk", flat=True),
            *Amendment.objects.filter(submission__in=deals, amended_by=self.user).values_list(
                "submission", flat=True
            ),
        }
        self.decisions = {row.pk: row for row in Decision.objects.filter(submission__in=deals)}
        self.own_judgments = set(
            Judgment.objects.filter(**day.key, proposed_by=self.user).values_list("pk", flat=True)
        )

    def tasks(self) -> Iterator[Task]:
        for region in self.regions:
            where = f"{region.name}, {self.day.date.day} {self.day.date:%b}"
            # A gap is not work yet while its market is open, or while something else may fill it.
            busy = {(item.series, item.period) for item in region.items if item.kind != "gap"}
            mine = [item for item in region.items if item.series and self._may_act(item)]
            gaps = [
                item
                for item in mine
                if item.kind == "gap"
                and (item.series, item.period) not in busy
                and self._due(item) <= self.now
            ]
            many = len(gaps) > _GAPS_LISTED
            for item in [item for item in mine if item.kind != "gap"] + ([] if many else gaps):
                tone = "bad" if item.kind == "gap" else "warn"
                yield Task(KINDS[item.kind], item.text, self._url(item), self._due(item), where, tone)
            if many:
                board = reverse("board-day", args=(self.day.run.methodology, self.day.date))
                words = f"{len(gaps)} prices are missing. Each needs data, a judgment or closing."
                url = f"{board}?region={region.code}&show=open"
                yield Task("Gaps", words, url, min(map(self._due, gaps)), where, "bad")
            if self._may_sign(region):
                url = allowed_url(
                    self.rights, "sign-off", self.day.run.methodology, self.day.date, region.code
                )
                words = f"{region.name} has nothing open, and is ready for your sign-off."
                yield Task("Sign-off", words, url, region.closes, where, "good")

    def _due(self, item: OpenItem) -> datetime:
        return self.day.series(item.series).closes_at(self.day.date)

    def _may_act(self, item: OpenItem) -> bool:
        def holds(*roles: str) -> bool:
            return self.rights.has(*roles, scope=self.day.scope(item.series))

        match item.kind:
            case "held":
                return holds(Role.EDITOR) and item.record not in self.own_deals
            case "approval" if decision := self.decisions.get(item.record or 0):
                own = decision.decided_by_id == self.user.pk or decision.submission_id in self.own_deals
                return not own and (
                    holds(Role.DIRECTOR) or (holds(Role.EDITOR) and not decision.needs_director)
                )
            case "judgment":
                return holds(Role.EDITOR) and item.record not in self.own_judgments
            case "gap":
                return holds(Role.REPORTER, Role.EDITOR)
        return item.kind == "analysis" and holds(Role.EDITOR)

    def _url(self, item: OpenItem) -> str:
        deal = (
            self.decisions[item.record].submission_id
            if item.kind == "approval" and item.record
            else item.record
        )
        case = allowed_url(self.rights, "case-for", deal) if item.kind in ("held", "approval") else ""
        return case or price_url(
            self.day.run.methodology, self.day.date, self.day.series(item.series), item.period
        )

    def _may_sign(self, region: Region) -> bool:
        if region.blocked or region.signed or not self.rights.has(Role.EDITOR):
            return False
        try:
            check_signer(self.day, region.code, self.user)
        except Forbidden:
            return False
        return True


def nominations_for(rights: Rights) -> Iterator[Task]:
    assert isinstance(rights.user, User)
    if not rights.has(Role.DIRECTOR):
        return
    waiting = Supervisor.objects.filter(appointed_at=None, ended_at=None).select_related(
        "user", "nominated_by"
    )
    for row in waiting.exclude(approvals__approved_by=rights.user).order_by("pk"):
        others = rights.user.pk not in (row.user_id, row.nominated_by_id)
        if others and rights.has(Role.DIRECTOR, scope=Scope(row.methodology)):
            words = f"{row.nominated_by} has nominated {row.user} as a supervisor of {row.methodology}."
            yield Task("Nomination", words, allowed_url(rights, "supervisors"))
