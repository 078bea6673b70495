"""What a control is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import Model

from accounts.models import Agency
from assessments.cases.models import Decision
from assessments.common.models import State
from assessments.core.methodology import Series
from assessments.core.results import Price as Made
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.runs.services.replay import Reread
from assessments.signoff.models import SignOff, Supervisor
from assessments.sources.models.parties import Membership
from assessments.sources.services.policy import current_policy
from assessments.submissions.models import Submission
from compliance.registers.services.contributions import Contribution, Roles, contributions, markets_of
from reports.editions.models import Edition


class Checked(NamedTuple):
    """`number` things examined, and what is wrong with them.

    A fault's words identify its finding, so they must not change with the period or the day of the audit.
    """

    record: Model | None
    name: str
    faults: tuple[str, ...]
    number: int = 1
    about: int | None = None  # the user at fault, who may not resolve the finding
    done: tuple[date, datetime] | None = None  # for a fault that can recur: the day worked on, and when


Checks = Iterator[Checked]


def examined(record: Model | None, name: object, faults: dict[str, Any], count: int = 1) -> Checked:
    """`faults` maps the words of each possible fault to whether it was found."""
    return Checked(record, str(name), tuple(words for words, found in faults.items() if found), count)


class Window:
    """The period under audit or a span of it, both ends included, with what several controls read."""

    def __init__(self, first: date, last: date, now: datetime) -> None:
        self.first, self.last, self.now = first, last, now
        self.days = first, last
        self.start = datetime.combine(first, time.min, UTC)
        self.end = min(now, datetime.combine(last, time.max, UTC))
        self.times = self.start, self.end

    catalogue = cached_property(lambda self: desk_catalogue())
    markets = cached_property(lambda self: markets_of(self.catalogue))
    roles = cached_property(lambda self: Roles())
    policy = cached_property(lambda self: current_policy())
    opened = cached_property(lambda self: Agency.objects.get().opened_at.date())
    memberships = cached_property(
        lambda self: [row.as_fact() for row in Membership.objects.select_related("party", "group")]
    )

    @cached_property
    def began(self) -> dict[str, date]:
        """The first day published, of each methodology that was in use by the period's end."""
        days = Edition.objects.filter(day__lte=self.last).order_by("day").values_list("day", flat=True)
        firsts = {code: days.filter(methodology=code).first() for code in self.catalogue.methodologies}
        return {code: day for code, day in sorted(firsts.items()) if day}

    @cached_property
    def supervisors(self) -> list[Supervisor]:
        return list(Supervisor.objects.prefetch_related("approvals"))

    @cached_property
    def editions(self) -> list[Edition]:
        """Only for a span, like `contributions`: a whole period's would fill the memory."""
        return list(Edition.objects.filter(day__range=self.days).order_by("day", "pk"))

    @cached_property
    def contributions(self) -> list[Contribution]:
        return sorted(
            contributions(self.catalogue, *self.days), key=lambda work: (work.day, work.did, work.row)
        )

    def is_late(self, due: date, done: datetime | date | None) -> bool:
        done = done.date() if isinstance(done, datetime) else done
        return min(done or date.max, self.end.date()) > due

    def kept_up(
        self, record: Model | None, name: str, done: Iterable[date], since: date, due: Callable[[date], date]
    ) -> Checks:
        """Check a recurring duty. Until it is done or falls due, there is no evidence either way."""
        marks = sorted(day for day in done if day <= self.end.date())
        missed = {
            f"was due by {due(before)}, and was not done in time.": True
            for before, after in pairwise([since, *marks, self.end.date()])
            if after > due(before) and after >= self.first
        }
        if marks or missed:
            yield examined(record, name, missed)


def every(days: int) -> Callable[[date], date]:
    return lambda day: day + timedelta(days)


class Sent(NamedTuple):
    """What the controls read of a submission's row. A day has thousands, so no model is built for it."""

    pk: int
    source: int
    entered_by: int


@dataclass
class Issue:
    """One published day, as it went out."""

    edition: Edition
    window: Window

    def __str__(self) -> str:
        return str(self.edition)

    @cached_property
    def day(self) -> Reread:
        return Reread(self.edition.run)

    @cached_property
    def prices(self) -> list[Price]:
        rows = Price.objects.filter(methodology=self.edition.methodology, day=self.edition.day)
        return sorted(rows, key=lambda row: row.pk)

    @cached_property
    def assessed(self) -> list[tuple[Price, Series, Made]]:
        """Each assessed or judged price that has a value: its row, its series and how it was made."""
        made = {(price.series, str(price.period)): price for price in self.day.assessment.prices}
        first = (row for row in self.prices if row.revision == 1 and row.value is not None)
        found = ((row, self.day.series(row.series), made[row.series, row.period]) for row in first)
        return [(row, series, price) for row, series, price in found if series.is_assessed or price.judgment]

    @cached_property
    def submissions(self) -> dict[tuple[str, str], Sent]:
        rows = Submission.objects.filter(**self.day.key)
        columns = rows.values_list("source__key", "ref", "pk", "source", "entered_by")
        return {(source, ref): Sent(*rest) for source, ref, *rest in columns}

    @cached_property
    def decisions(self) -> dict[int, Decision]:
        """Each deal's last decision before release."""
        rows = Decision.objects.filter(
            submission__methodology=self.edition.methodology,
            submission__day=self.edition.day,
            decided_at__lte=self.edition.published_at,
            state__in=(State.IN_FORCE, State.SUPERSEDED),
        )
        return {row.submission_id: row for row in sorted(rows.select_related("scrutiny"), key=lambda d: d.pk)}

    def about(self, sent: Sent | None, name: str, faults: dict[str, Any]) -> Checked:
        """A submission examined. If its row is gone, the edition stands for it."""
        record = Submission(pk=sent.pk) if sent and any(faults.values()) else self.edition
        return examined(record, name, faults)

    @cached_property
    def sign_offs(self) -> dict[str, SignOff]:
        """Each region's last sign-off before release, of the very prices that were released."""
        rows = SignOff.objects.filter(**self.day.key, signed_at__lte=self.edition.published_at).order_by("pk")
        return {row.region: row for row in rows if self.day.run.region_digests.get(row.region) == row.digest}
