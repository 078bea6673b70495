from datetime import date, timedelta

from django.db.models import Q
from django.utils import timezone

from assessments.common.filters import (
    Covers,
    Filters,
    Happened,
    Is,
    On,
    OneOf,
    Only,
    Rows,
    Search,
    Searched,
    Where,
    Whether,
    numbered,
)
from assessments.rulebooks.filters import series_named
from compliance.surveillance.forms import USUAL_DAYS
from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.services.dependence import MEASURES


class AlertFilters(Filters):
    boxes = ("q", "state", "pattern", "market", "first:From", "last:To")

    pattern = OneOf("pattern", {code: each.name for code, each in PATTERNS.items()})
    methodology = Is("methodology")
    market = Is("market")
    closed = Happened("closed_at")
    state = OneOf(None, ("open", "overdue", "closed"), method="in_state")
    from_day = On("last_day", "gte")
    to_day = On("first_day", "lte")
    first = On("last_day", "gte")
    last = On("first_day", "lte")
    search = Search("subject", "reasons")
    q = Search("subject", "reasons", also=lambda text: series_named(text, "market") | numbered(text))

    def in_state(self, rows: Rows, _: str, state: str) -> Rows:
        rows = rows.filter(closed_at__isnull=state != "closed")
        return rows.filter(due_at__lte=timezone.now()) if state == "overdue" else rows


class ScanFilters(Filters):
    boxes = ("q", "kind", "day:Covering")

    nightly = Whether("nightly")
    finished = Happened("finished_at")
    kind = Where(nightly=Q(nightly=True), requested=Q(nightly=False))
    day = Covers("first_day", "last_day")
    q = Search("asked_by__username")


class DependenceFilters(Filters):
    boxes: tuple[str, ...] = ("first:From", "last:To", "by:Share by", "group")
    span, backwards = ("first", "last"), "The period ends before it begins."

    first = On()
    last = On()
    by = OneOf(None, MEASURES, empty_label=None)
    group = Is()

    def period(self, today: date) -> tuple[date, date]:
        last = self.value("last") or max(today, self.value("first") or today)
        return self.value("first") or last - timedelta(USUAL_DAYS - 1), last

    @property
    def measure(self) -> str:
        return self.value("by") or MEASURES[0]


class MapFilters(DependenceFilters, Searched):
    boxes = ("q", *DependenceFilters.boxes)


class SeriesFilters(DependenceFilters):
    boxes = (*DependenceFilters.boxes, "single:Single-source days only")

    single = Only()
