"""What the desk held when it published a day, as against what it has learned since."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Min, Q

from assessments.common.models import period_from
from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.core.needs import values_needed
from assessments.core.schedule import Schedule
from assessments.runs.models import Price
from assessments.runs.services.averaged_days import averaged_days
from assessments.runs.services.days import Day
from assessments.runs.services.gathering import dated_since
from assessments.submissions.models import Value


class Publication(NamedTuple):
    """A day's first publication. Its first price's id orders it among all others, whatever the clock said."""

    first_price: int
    at: datetime
    methodology: str
    day: date


def publications(since: date) -> list[Publication]:
    """In the order in which they went out, so each can have read only those before it."""
    days = Price.objects.filter(day__gte=since).order_by().values_list("methodology", "day")
    rows = days.annotate(first=Min("pk"), at=Min("published_at"))
    return sorted(Publication(first, at, methodology, day) for methodology, day, first, at in rows)


def published_late(day: Day) -> list[date]:
    """The days in the span of this one's averages that went out after it."""
    averaged, code = averaged_days(day), day.run.methodology
    issued = [each.day for each in publications(min(averaged, default=day.date)) if each.methodology == code]
    return sorted(dated for dated in issued[issued.index(day.date) :] if dated in averaged)


def needs_of(day: Day, read: facts.Facts) -> dict[str, date]:
    return values_needed(Schedule(day.methodology, read.closures), day.date, read.submissions, read.outside)


def values_held(
    catalogue: Catalogue, needs: Mapping[str, date], issued: Publication, unread: Q
) -> Iterator[facts.Value]:
    """Those that the day could have read when it went out, published prices at their latest revisions.

    A run keeps only the values that it did read, and a corrected one may take another way to its price.
    """
    entered, made = dated_since(catalogue, needs, issued.day)
    made &= ~unread
    columns = ("methodology", "series", "day", "period", "value")
    prices = list(Price.objects.current().filter(made).values_list(*columns))
    since = min((row[2] for row in prices), default=issued.day)
    earlier = {(other.methodology, other.day) for other in publications(since) if other < issued}
    published = set()
    for methodology, series, day, period, value in prices:
        if (methodology, day) in earlier:
            published.add((series, day))
            if value is not None:
                yield facts.Value(series=series, day=day, period=period_from(period), value=value)
    for row in Value.objects.filter(entered | (made & ~Q(day=issued.day)), received_at__lte=issued.at):
        if (row.series, row.day) not in published:
            yield row.as_fact()
