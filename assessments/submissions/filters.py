from datetime import date, timedelta
from functools import cached_property

from django import forms
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from assessments.common import filters
from assessments.core.facts import KINDS, name_key
from assessments.rulebooks.filters import series_named
from assessments.sources.models.parties import Party
from assessments.submissions.models import Amendment, Submission
from ledger.lookups import sortable

# No index finds part of a text, so a search reads every row of the days that it covers.
_SEARCHED = timedelta(days=92)


def _company_named(word: str) -> Q:
    parties = Party.objects.filter(key__contains=name_key(word))
    return Q(source__in=parties) | Q(buyer__in=parties) | Q(seller__in=parties)


class SubmissionFilters(filters.OfDay):
    stretches = (*filters.DAYS, "imported", "received_since")

    source = filters.Company("source")
    market = filters.Is("market")
    kind = filters.OneOf("kind", KINDS)
    ref = filters.Is("ref", method=lambda rows, _, ref: rows.with_ref(ref))
    imported = filters.IdIs("imported")
    received_since = filters.At("received_at", "gte")
    q = filters.Search("ref", "market", "port", "comment", also=_company_named, words=8)


class SubmissionPageFilters(SubmissionFilters):
    """The page's addresses give a source by id, and an import for what it amended too."""

    boxes = ("q", "day", "to:To day", "market", "source", "kind", "outcome")

    source = filters.IdIs("source")
    imported = filters.IdIs(method="of_import", widget=forms.HiddenInput)
    # The view finds outcomes, which are in runs and not in a table.
    outcome = filters.Is(method=lambda rows, *_: rows)

    def of_import(self, rows: filters.Rows, _: str, imported: int) -> filters.Rows:
        amended = Amendment.objects.filter(imported=imported).values("submission")
        return rows.filter(pk__in=Submission.objects.filter(imported=imported).values("pk").union(amended))

    @cached_property
    def searched_from(self) -> date | None:
        """The day at which a search with no days stops, if there are earlier ones."""
        if not self.value("q") or self.days() or self.value("imported"):
            return None
        past = sortable(self.queryset).filter(day__lte=timezone.now().date())
        days = past.order_by("-day").values_list("day", flat=True)
        start = latest - _SEARCHED if (latest := days.first()) else None
        return start if start and days.filter(day__lt=start).first() else None

    def filter_queryset(self, rows: filters.Rows) -> filters.Rows:
        rows = super().filter_queryset(rows)
        if not self.searched_from:
            return rows
        recent = Submission.objects.filter(day__range=(self.searched_from, date.max)).values("pk")
        searched = recent.union(Submission.objects.with_ref(self.value("q")).values("pk"))
        # Each of these is tested in turn, or the database would go through all that the person may read.
        return Submission.objects.filter(Exists(rows.filter(pk=OuterRef("pk"))), pk__in=searched)


class ValueFilters(filters.Dated):
    boxes, stretches = ("q", "day", "to:To day", "series", "kind"), filters.DAYS

    series = filters.Is("series")
    period = filters.Is("period")
    is_history = filters.Whether("is_history")
    kind = filters.Where(entered=Q(is_history=False), history=Q(is_history=True))
    imported = filters.IdIs("imported", widget=forms.HiddenInput)
    q = filters.Search("series", "provider", also=series_named, words=8)


class ImportFilters(filters.Days):
    boxes, day_field = ("q", "day", "to:To day", "kind"), "imported_at__date"

    kind = filters.OneOf("kind", ("submissions", "values", "parties"))
    sha256 = filters.Is("file__sha256")
    since = filters.At("imported_at", "gte")
    q = filters.Search("name", "imported_by__username", also=lambda text: Q(file__sha256=text))
