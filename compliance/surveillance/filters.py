from datetime import date, timedelta

from django.db.models import Q
from django.utils import timezone

from assessments.common import filters
from assessments.rulebooks.filters import series_named
from compliance.surveillance.forms import USUAL_DAYS
from compliance.surveillance.patterns import PATTERNS
from compliance.surveillance.services.dependence import MEASURES


class AlertFilters(filters.Filters):
    boxes = ("q", "state", "pattern", "market", "first:From", "last:To")

    pattern = filters.OneOf("pattern", {code: each.name for code, each in PATTERNS.items()})
    methodology = filters.Is("methodology")
    market = filters.Is("market")
    closed = filters.Happened("closed_at")
    state = filters.OneOf(None, ("open", "overdue", "closed"), method="in_state")
    from_day = filters.On("last_day", "gte")
    to_day = filters.On("first_day", "lte")
    first = filters.On("last_day", "gte")
    last = filters.On("first_day", "lte")
    search = filters.Search("subject", "reasons")
    q = filters.Search(
        "subject", "reasons", also=lambda text: series_named(text, "market") | filters.numbered(text)
    )

    def in_state(self, rows: filters.Rows, _: str, state: str) -> filters.Rows:
        rows = rows.filter(closed_at__isnull=state != "closed")
        return rows.filter(due_at__lte=timezone.now()) if state == "overdue" else rows


class ScanFilters(filters.Filters):
    boxes = ("q", "kind", "day:Covering")

    nightly = filters.Whether("nightly")
    finished = filters.Happened("finished_at")
    kind = filters.Where(nightly=Q(nightly=True), requested=Q(nightly=False))
    day = filters.Covers("first_day", "last_day")
    q = filters.Search("asked_by__username")


class DependenceFilters(filters.Filters):
    boxes: tuple[str, ...] = ("first:From", "last:To", "by:Share by", "group")
    span, backwards = ("first", "last"), "The period ends before it begins."

    first = filters.On()
    last = filters.On()
    by = filters.OneOf(None, MEASURES, empty_label=None)
    group = filters.Is()

    def period(self, today: date) -> tuple[date, date]:
        last = self.value("last") or max(today, self.value("first") or today)
        return self.value("first") or last - timedelta(USUAL_DAYS - 1), last

    @property
    def measure(self) -> str:
        return self.value("by") or MEASURES[0]


class MapFilters(DependenceFilters, filters.Searched):
    boxes = ("q", *DependenceFilters.boxes)


class SeriesFilters(DependenceFilters):
    boxes = (*DependenceFilters.boxes, "single:Single-source days only")

    single = filters.Only()
