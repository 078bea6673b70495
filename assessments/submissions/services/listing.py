"""What the lists of submissions and values need, found without reading the years behind them."""

from collections.abc import Iterable
from datetime import date

from django.db.models import OuterRef, Q, QuerySet

from accounts.models import STAFF
from accounts.rights import Rights
from assessments.access.restriction import own_company, series_within
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.models.parties import Party
from assessments.submissions.models import Submission, Value
from ledger.lookups import Row, first_for_each, has_any, sortable

_RECENT_ROWS = 2000


def by_day(rows: QuerySet[Row], days: Q | None = None) -> QuerySet[Row]:
    """Prepare the rows for sorting by day. `days` is any known condition on their days."""
    # Without a range, SQLite may pass over the index on the day, since it gives only part of the order.
    return sortable(rows, days or Q(day__range=(date.min, date.max)))


def newest_first(rows: QuerySet[Submission], days: Q | None = None) -> QuerySet[Submission]:
    return by_day(rows, days).order_by("-day", "-time", "-pk")


def markets_with_data(codes: Iterable[str]) -> set[str]:
    return set(first_for_each(codes, Submission.objects.order_by("market").values("market"), "market"))


def markets_read(rights: Rights) -> list[str]:
    """Those that have a submission that this person may read."""
    catalogue = desk_catalogue()
    found = markets_with_data(series_within(rights, catalogue, *STAFF))
    if own := own_company(rights):
        found.update(
            first_for_each(
                catalogue.series_codes, own.submissions.order_by("market").values("market"), "market"
            )
        )
    return sorted(found)


def sources_read(rights: Rights) -> QuerySet[Party]:
    """Those that have a submission that this member of staff may read."""
    reports = Submission.objects.filter(source=OuterRef("pk"))
    if not rights.everywhere(*STAFF):
        reports = reports.filter(market__in=series_within(rights, desk_catalogue(), *STAFF))
    own = own_company(rights)
    return Party.objects.filter(has_any(reports, "source", "market") | Q(pk=own and own.pk)).order_by("key")


def valued_series(rights: Rights) -> list[str]:
    """Those that have a value that this member of staff may read."""
    covered, rows = series_within(rights, desk_catalogue(), *STAFF), Value.objects.values("series")
    return sorted(first_for_each(covered, rows.order_by("series"), "series"))


def recent_counterparties(source: Party) -> set[int]:
    pairs = newest_first(source.submissions.all()).values_list("buyer", "seller")[:_RECENT_ROWS]
    return {party for pair in pairs for party in pair if party}
