"""The single-source queue, the record of analyses, and one price's analysis."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow
from accounts.errors import Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt, page_of
from assessments.common.due_days import is_published
from assessments.common.filters import OnDay
from assessments.core.errors import InputError
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.results import Price, Share
from assessments.judgments.filters import AnalysisFilters
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.runs.models import DayState
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.whatif import SourceEffect, WhatIf
from assessments.runs.views import assessed_day, run_again
from assessments.signoff.models import Analysis
from assessments.signoff.services.single_source import analyses_of, price_version_token, record_analysis

_STANDINGS = {"waiting": "Needs analysis", "analysed": "Analysed", "optional": "Not required"}
# Each row of the queue is assessed again without its source.
_QUEUE_PAGE = 20
_EARLIER = 10


class AnalysisForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    text = forms.CharField(
        label="Your analysis",
        widget=forms.Textarea(attrs={"class": "medium"}),
        help_text="What you checked it against, and why it can stand. It is kept on record, not published.",
    )


@dataclass
class Reliance:
    """A price, and how far it rests on its largest source."""

    day: Day
    price: Price
    analysis: Analysis | None

    @property
    def series(self) -> Series:
        return self.day.series(self.price.series)

    @property
    def standing(self) -> str:
        return (
            "analysed" if self.analysis else "waiting" if self.series.single_source_analysis else "optional"
        )

    @property
    def standing_words(self) -> str:
        return _STANDINGS[self.standing]

    def volume_percent(self, share: Share) -> Decimal | None:
        total = sum(each.volume for each in self.price.shares)
        return round(100 * share.volume / total, 1) if total else None

    @cached_property
    def sources(self) -> list[tuple[SourceEffect, Decimal | None]]:
        """Each group's effect on the price, and its share by volume."""
        effects = WhatIf(self.day, self.price.series, self.price.period).source_effects()
        return [(effect, self.volume_percent(effect.share)) for effect in effects]

    @cached_property
    def largest(self) -> tuple[SourceEffect, Decimal | None]:
        what_if, share = WhatIf(self.day, self.price.series, self.price.period), self.price.shares[0]
        without = what_if.without_source(share.group)
        standing = (what_if.by_method() if self.price.judgment else self.price).value
        moves = None if without.value is None or standing is None else without.value - standing
        return SourceEffect(share, without, moves), self.volume_percent(share)


def _reliances(request: DeskRequest, on: date | None) -> Iterator[Reliance]:
    """On the open days, or on any one day."""
    days = DayState.objects.order_by("day", "methodology").values_list("methodology", "day")
    for methodology, day in [(code, on) for code in desk_catalogue().methodologies] if on else days:
        if assessed := latest_day(methodology, day):
            analyses = analyses_of(assessed)
            for price in assessed.assessment.prices:
                rests = price.single_source and price.value is not None
                if rests and request.rights.has(*STAFF, scope=assessed.scope(price.series)):
                    yield Reliance(assessed, price, analyses.get((price.series, price.period)))


@allow(*STAFF)
def queue(request: DeskRequest) -> HttpResponse:
    filters = OnDay(request.GET, standing=[("", "All"), *_STANDINGS.items()])
    rows = [
        row
        for row in (_reliances(request, filters.value("day")) if filters.is_valid() else [])
        if filters.value("standing") in ("", row.standing)
        and filters.finds(row.series.name, row.series.code, str(row.price.single_source))
    ]
    rows.sort(key=lambda row: list(_STANDINGS).index(row.standing))
    page = Paginator(rows, _QUEUE_PAGE).get_page(request.GET.get("page"))
    waiting = sum(row.standing == "waiting" for row in rows)
    return render(
        request,
        "assessments/signoff/single_source.html",
        {"filters": filters, "page": page, "waiting": waiting},
    )


@allow(*STAFF)
def record(request: DeskRequest) -> HttpResponse:
    catalogue = desk_catalogue()
    names = {
        series.code: series.name
        for version, series in catalogue.every_series()
        if series.is_assessed and request.rights.has(*STAFF, scope=scope_of(version, series))
    }
    rows = Analysis.objects.filter(series__in=names).select_related("written_by").order_by("-day", "-pk")
    filters = AnalysisFilters(request.GET, rows)
    page = page_of(request, filters.qs)
    context = {"filters": filters, "page": page, "rows": [(row, names[row.series]) for row in page]}
    return render(request, "assessments/signoff/single_source_record.html", context)


@allow(*STAFF, post=(Role.EDITOR,))
def analysis(request: DeskRequest, methodology: str, day: date, series: str) -> HttpResponse:
    assessed = assessed_day(methodology, day)
    price, scope = _price(request, assessed, series), assessed.scope(series)
    form = AnalysisForm(request.POST if request.method == "POST" else None)

    def write(**by: Any) -> None:
        record_analysis(methodology, day, series, price.period, **form.cleaned_data, **by)

    if form.is_bound:
        if attempt(request, form, write, "The analysis is recorded."):
            return redirect(request.get_full_path())
        assessed = run_again(assessed)
        price = _price(request, assessed, series)
    written = Analysis.objects.filter(methodology=methodology, series=series).select_related("written_by")
    may_write = request.rights.has(Role.EDITOR, scope=scope) and not is_published(methodology, day)
    context = {
        "row": Reliance(assessed, price, analyses_of(assessed).get((series, price.period))),
        "form": form,
        "seal": price_version_token(price),
        "analyses": written.filter(day=day, period=str(price.period)).order_by("-pk"),
        "earlier": written.filter(day__lt=day).order_by("-day", "-pk")[:_EARLIER],
        "may_write": may_write and price.single_source and price.value is not None,
    }
    return render(request, "assessments/signoff/single_source_price.html", context)


def _price(request: DeskRequest, day: Day, series: str) -> Price:
    try:
        if not request.rights.has(*STAFF, scope=day.scope(series)):
            raise Forbidden("Your roles do not cover this market.")
        return day.price(series, Period.parse(label) if (label := request.GET.get("period")) else None)
    except InputError:
        raise Http404("There is no such price on this day.") from None
