"""What a control is given, and what it gives back."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from django.db.models import Min, Model

from accounts.models import Agency
from assessments.core.methodology import Series
from assessments.core.results import Price as Made
from assessments.models import Membership, Price, Submission
from assessments.services.rulebooks import desk_catalogue
from assessments.services.runs import Day
from compliance.models import SignOff
from compliance.services.hands import Hand, Roles, hands, markets_of
from compliance.services.policy import current_policy
from reports.models import Edition


class Checked(NamedTuple):
    """`number` things examined, and what is wrong with them.

    A fault's words identify its finding, so they must not change with the period or the day of the audit.
    """

    record: Model | None
    name: str
    faults: tuple[str, ...]
    number: int = 1


Checks = Iterator[Checked]


def examined(record: Model | None, name: object, faults: dict[str, Any], count: int = 1) -> Checked:
    """`faults` maps the words of each possible fault to whether it was found."""
    return Checked(record, str(name), tuple(words for words, found in faults.items() if found), count)


class Window:
    """The period under audit, both ends included, with what several controls read."""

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
        editions = Edition.objects.filter(day__lte=self.last).order_by()
        return dict(editions.values_list("methodology").annotate(Min("day")))

    def hands(self) -> Iterator[Hand]:
        return hands(self.catalogue, self.first, self.last)

    def is_late(self, due: date, done: datetime | date | None) -> bool:
        done = done.date() if isinstance(done, datetime) else done
        return min(done or date.max, self.end.date()) > due

    def kept_up(
        self, record: Model | None, name: str, done: Iterable[date], since: date, due: Callable[[date], date]
    ) -> Checks:
        """For a duty that recurs. Until it is done or falls due, there is no evidence either way."""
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


@dataclass
class Issue:
    """One published day, as it went out."""

    edition: Edition
    window: Window

    def __str__(self) -> str:
        return str(self.edition)

    @cached_property
    def day(self) -> Day:
        return Day(self.edition.run)

    @cached_property
    def prices(self) -> list[Price]:
        return list(Price.objects.filter(**self.day.key))

    @cached_property
    def assessed(self) -> list[tuple[Price, Series, Made]]:
        """Each assessed or judged price that has a value: its row, its series and how it was made."""
        made = {(price.series, str(price.period)): price for price in self.day.assessment.prices}
        first = (row for row in self.prices if row.revision == 1 and row.value is not None)
        found = ((row, self.day.series(row.series), made[row.series, row.period]) for row in first)
        return [(row, series, price) for row, series, price in found if series.is_assessed or price.judgment]

    @cached_property
    def submissions(self) -> dict[tuple[str, str], Submission]:
        rows = Submission.objects.filter(**self.day.key).select_related("source")
        return {row.key: row for row in rows.only("ref", "kind", "entered_by", "source__key", "source__name")}

    @cached_property
    def sign_offs(self) -> dict[str, SignOff]:
        """Each region's last sign-off before release, of the very prices that were released."""
        rows = SignOff.objects.filter(**self.day.key, signed_at__lte=self.edition.published_at).order_by("pk")
        return {row.region: row for row in rows if self.day.run.region_digests.get(row.region) == row.digest}
