"""Heat maps of dependence: every series by group, and one series by day."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import urlencode

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import page_of
from assessments.core.facts import name_key
from assessments.signoff.models import Analysis
from compliance.surveillance.filters import DependenceFilters, MapFilters, SeriesFilters
from compliance.surveillance.models import MarketDay
from compliance.surveillance.services.dependence import (
    Tally,
    assessed_series,
    days_of,
    leading_groups,
    tallies,
)
from compliance.surveillance.services.index import unread_runs

_COLUMNS, _LINES = 12, 4
# A share above each of these is a shade darker.
_SHADES = (0, 10, 25, 50, 75)
# Over more days than these, the chart is by the week, and then by the month.
_DAILY, _WEEKLY = 21, 130


class Cell(NamedTuple):
    group: str
    percent: Decimal | None

    @property
    def shade(self) -> int:
        return sum((self.percent or 0) > step for step in _SHADES)


def _cells(percents: Mapping[str, Decimal], groups: Sequence[str]) -> dict[str, Any]:
    rest = [percent for group, percent in percents.items() if group not in groups]
    return {
        "cells": [Cell(group, percents.get(group)) for group in groups],
        "rest": sum(rest) if rest else None,
    }


def _chosen(filters: DependenceFilters, percents: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """The shares of the groups that were asked for, or of all."""
    wanted = name_key(filters.value("group") or "")
    return {group: percent for group, percent in percents.items() if wanted in name_key(group)}


def _frame(filters: DependenceFilters) -> dict[str, Any]:
    first, last = filters.period(timezone.now().date())
    return {
        "filters": filters,
        "first": first,
        "last": last,
        "by": filters.measure,
        "query": urlencode({"first": str(first), "last": str(last), "by": filters.measure}),
        "unread": len(unread_runs(first, last)),
    }


@allow(*STAFF)
def dependence(request: DeskRequest) -> HttpResponse:
    known = assessed_series(request.rights)
    filters = MapFilters(request.GET, methodology=sorted({(code, code) for code, _ in known.values()}))
    context = _frame(filters)
    codes = [
        code
        for code, (methodology, series) in known.items()
        if filters.value("methodology") in ("", methodology) and filters.finds(series.name, code)
    ]
    found = tallies(codes, context["first"], context["last"])
    shares = {code: tally.percents(filters.measure) for code, tally in found.items()}
    chosen = {code: own for code, percents in shares.items() if (own := _chosen(filters, percents))}
    page = page_of(request, sorted(chosen, key=lambda code: (-max(chosen[code].values()), code)))
    groups = leading_groups((chosen[code] for code in page), _COLUMNS)
    rows = [
        {"series": known[code][1], "tally": found[code], "total": round(found[code].total(filters.measure))}
        | _cells(shares[code], groups)
        for code in page
    ]
    return render(
        request,
        "compliance/surveillance/dependence/map.html",
        context | {"page": page, "groups": groups, "rows": rows},
    )


@allow(*STAFF)
def series_dependence(request: DeskRequest, code: str) -> HttpResponse:
    known, filters = assessed_series(request.rights), SeriesFilters(request.GET)
    if code not in known:
        raise Http404("No such series is assessed in your markets.")
    context, by, whole = _frame(filters), filters.measure, Tally()
    days = days_of(code, context["first"], context["last"]) if filters.is_valid() else []
    for row, _ in days:
        whole.add(row.shares, row.single_sources)
    overall = whole.percents(by)
    chosen = _chosen(filters, overall)
    groups = [*chosen, *(group for group in overall if group not in chosen)][:_COLUMNS]
    listed = [
        (row, tally)
        for row, tally in days
        if (row.single_sources or not filters.value("single")) and _chosen(filters, tally.percents(by))
    ]
    page = page_of(request, listed)
    written = Analysis.objects.filter(series=code, day__in=[row.day for row, _ in page]).order_by("pk")
    analyses = {
        (each.day, each.period, name_key(each.group)): each for each in written.select_related("written_by")
    }
    rows = [
        {
            "row": row,
            "total": round(tally.total(by)),
            "singles": [
                (period, group, analyses.get((row.day, period, name_key(group))))
                for period, group in sorted(row.single_sources.items())
            ],
        }
        | _cells(tally.percents(by), groups)
        for row, tally in page
    ]
    step, lines = _lines(days, list(chosen)[:_LINES], by)
    context |= {
        "series": known[code][1],
        "page": page,
        "groups": groups,
        "rows": rows,
        "step": step,
        "lines": lines,
    }
    context["whole"] = {"tally": whole, "total": round(whole.total(by))} | _cells(overall, groups)
    return render(request, "compliance/surveillance/dependence/series.html", context)


def _lines(
    days: Sequence[tuple[MarketDay, Tally]], groups: Sequence[str], by: str
) -> tuple[str, dict[str, list[tuple[date, Decimal]]]]:
    step = "day" if len(days) <= _DAILY else "week" if len(days) <= _WEEKLY else "month"
    spells: dict[date, Tally] = {}
    for row, _ in days:
        back = {"day": 0, "week": row.day.weekday(), "month": row.day.day - 1}[step]
        spells.setdefault(row.day - timedelta(back), Tally()).add(row.shares, row.single_sources)
    shares = {start: percents for start, tally in spells.items() if (percents := tally.percents(by))}
    return step, {
        group: [(start, of.get(group, Decimal(0))) for start, of in shares.items()] for group in groups
    }
