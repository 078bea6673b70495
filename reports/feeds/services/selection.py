"""Which published prices a reader gets: as they stand, as they stood, or what has changed.

A price's id is given under the ledger's write lock, which is held until the commit. So ids follow the
order of commits, and whoever has read up to one has missed none below it. Times promise no such thing:
they can be equal, and an act reads the clock before it waits for the lock.
"""

from datetime import datetime
from typing import NamedTuple

from django.db.models import F, Max, Min

from assessments.core.errors import InputError
from assessments.runs.models import Price, PriceQuerySet


def latest_cursor() -> int:
    return Price.objects.aggregate(last=Max("pk"))["last"] or 0


def _start(since: int | datetime | None, end: int) -> int:
    if isinstance(since, datetime):
        # By a sum, so that the index on the time is used, and not the ids from the first on.
        first = Price.objects.filter(published_at__gte=since).aggregate(id=Min(F("pk") + 0))["id"]
        return min(first - 1, end) if first else end
    if since and since > end:
        raise InputError(
            f"The cursor {since} is past the end of the record, {end}. It is another desk's, or this one "
            "was restored from a backup. Start again from a time."
        )
    return since or 0


class Selection(NamedTuple):
    prices: PriceQuerySet
    cursor: int  # where the next reading starts


def select(
    prices: PriceQuerySet,
    *,
    since: int | datetime | None = None,
    known_at: datetime | None = None,
    all_revisions: bool = False,
) -> Selection:
    """`since` is a cursor or a time. Nothing that is published after this call gets into the selection."""
    end = latest_cursor()
    start, record = _start(since, end), Price.objects.filter(pk__lte=end)
    if known_at:
        record = record.filter(published_at__lte=known_at)
        prices = prices.filter(published_at__lte=known_at)
        # Going on from here must not pass over what was not yet known.
        unknown = Price.objects.filter(published_at__gt=known_at, pk__range=(start + 1, end))
        cursor = (unknown.aggregate(id=Min("pk"))["id"] or end + 1) - 1
    prices = prices.filter(pk__range=(start + 1, end))
    prices = prices if all_revisions else prices.current(record)
    return Selection(
        prices.order_by(*(("pk",) if since is not None else ("day", "pk"))), cursor if known_at else end
    )


class Changes(NamedTuple):
    results: list[Price]
    cursor: int
    more: bool


def changes(prices: PriceQuerySet, since: int | datetime | None, limit: int) -> Changes:
    """The next revisions, each once, in the ledger's order."""
    selection = select(prices, since=since or 0, all_revisions=True)
    rows = list(selection.prices[: limit + 1])
    more = len(rows) > limit
    return Changes(rows[:limit], rows[limit - 1].pk if more else selection.cursor, more)
