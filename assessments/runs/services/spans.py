"""Cutting a period into spans of days that can be checked apart from one another."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from assessments.runs.models import Price
from ledger.database import fetch, raw

Span = tuple[date, date]  # both ends included

# Enough spans to keep several workers busy to the end, and each of them short.
_WANTED = 32
_MOST_PUBLISHED = 5
_LONGEST = 92


def published_days(first: date, last: date) -> list[date]:
    """Read raw, since a day that has been overwritten with nonsense must not stop the check."""
    within = f"SELECT DISTINCT day FROM {Price._meta.db_table} WHERE day BETWEEN %s AND %s"
    days = set()
    for (text,) in fetch(f"SELECT {raw('day', as_text=True)} FROM ({within}) d", [str(first), str(last)]):
        with suppress(ValueError):
            days.add(date.fromisoformat(text))
    return sorted(day for day in days if first <= day <= last)


def split_period(first: date, last: date, published: list[date]) -> list[Span]:
    """The cuts depend on what was published, and never on the number of workers."""
    step = min(max(len(published) // _WANTED, 1), _MOST_PUBLISHED)
    starts = (
        start + timedelta(ahead)
        for start, end in spans_from(first, last, published[step::step])
        for ahead in range(0, (end - start).days + 1, _LONGEST)
    )
    return spans_from(first, last, starts)


def spans_from(first: date, last: date, starts: Iterable[date]) -> list[Span]:
    """Whatever the starts, each day of the period is in exactly one span."""
    cuts = sorted({first, *(start for start in starts if first < start <= last)})
    return [*((start, after - timedelta(1)) for start, after in pairwise(cuts)), (cuts[-1], last)]
