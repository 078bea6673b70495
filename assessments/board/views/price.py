"""One price on one day."""

from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_SERIES, Forbidden
from accounts.models import READERS, STAFF, Role
from accounts.pages import page_of
from assessments.access.restriction import covered
from assessments.board.filters import DataFilters
from assessments.board.services import markets
from assessments.board.services.evidence import Evidence
from assessments.board.services.promise import promise_for
from assessments.board.services.quotes import Quote, trend_of
from assessments.board.services.rationale import rationale
from assessments.board.services.regions import item_url
from assessments.common.links import price_url
from assessments.core.periods import Period
from assessments.core.results import ORIGINS, Price
from assessments.core.schedule import Schedule
from assessments.judgments.forms import Judging
from assessments.judgments.services.rulings import PROPOSERS
from assessments.methodologies.series_words import series_lines
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.prices import History, as_published, changes_on, corrected
from assessments.runs.services.running import run_day
from assessments.runs.services.whatif import WhatIf
from assessments.runs.views import run_again
from assessments.signoff.services.open_items import KINDS, open_items
from assessments.signoff.services.single_source import analyses_of

_HISTORY = timedelta(days=90)
# Fewer rows than this are read at a glance.
_ROWS_FOR_FILTERS = 12


@allow(*READERS, post=PROPOSERS)
def price(request: DeskRequest, methodology: str, day: date, series: str) -> HttpResponse:
    rules = markets.rules_for(desk_catalogue(), methodology, day)
    if series not in rules.series:
        raise Http404
    scope = scope_of(rules, rules.series[series])
    if not request.rights.has(*READERS, scope=scope):
        raise Forbidden(NOT_YOUR_SERIES)
    staff, assessed = request.rights.has(*STAFF, scope=scope), latest_day(methodology, day)
    issued = as_published(assessed) if assessed else []
    listed = [p for p in issued if p.series == series]
    if assessed and staff and not listed:
        listed = [p for p in assessed.assessment.prices if p.series == series]
    if not (assessed and listed):
        about = {"rules": rules, "day": day, "series": rules.series[series], "staff": staff}
        return render(request, "assessments/board/no_price.html", about, status=404)
    if request.method == "POST" and staff and not issued:
        # Should the act be refused for a deal that has just come, the page must show that deal.
        assessed = run_again(assessed)
        listed = [p for p in assessed.assessment.prices if p.series == series] or listed
    asked = request.GET.get("period", "")
    chosen = next((p for p in listed if str(p.period) == asked), None)
    if asked and not chosen and request.method == "POST":
        raise Http404
    shown = chosen or listed[0]
    context = _for_anyone(assessed, shown, listed, staff=staff)
    context |= {"published": bool(issued), "other_period": asked and not chosen}
    if not staff:
        explained = shown.value is not None and (rules.series[series].is_assessed or shown.judgment)
        context["rationale"] = rationale(rules.series[series], shown) if explained else None
        return render(request, "assessments/board/price_published.html", context)
    judging = Judging(request, assessed, shown, published=bool(issued))
    if request.method == "POST":
        if not judging.posted:
            messages.error(request, "Nothing was done. Use one of the page's buttons.")
        elif judging.submit():
            # The queue would run it in a moment; the person should see the effect of their act at once.
            run_day(methodology, day, now=timezone.now())
            return redirect(context["quote"].url + "#top")
    context |= _for_staff(request, assessed, shown, published=bool(issued))
    return render(request, "assessments/board/price.html", context | {"judging": judging})


def _for_anyone(day: Day, price: Price, listed: list[Price], *, staff: bool) -> dict[str, Any]:
    series, code = day.series(price.series), day.run.methodology
    history = History(code, [series.code], day.date - _HISTORY, day.date, public=not staff)
    points = history.line(series, price.period)
    quote = Quote(
        series=series,
        price=price,
        url=price_url(code, day.date, series, price.period),
        change=changes_on(day, prices=[price]).get((price.series, price.period)),
        trend=[*trend_of(points), (day.date, price.value)],
        staff=staff,
        corrected=(price.series, price.period) in corrected(day),
    )
    schedule = Schedule(day.methodology, day.facts.closures)
    before, after = (step(code, day.date, staff=staff) for step in (markets.day_before, markets.day_after))
    return {
        "rules": day.methodology,
        "day": day.date,
        "series": series,
        "price": price,
        "quote": quote,
        "lines": {series.name: quote.trend},
        "imported_until": not series.is_entered and max((p.day for p in points if p.imported), default=None),
        "periods": [(p, price_url(code, day.date, series, p.period)) for p in listed] if listed[1:] else [],
        "before": before and price_url(code, before, series, _kept(schedule, day, price, before)),
        "after": after and price_url(code, after, series, _kept(schedule, day, price, after)),
        "promise": promise_for(day.methodology, [price]),
        "specification": series_lines(series, day.methodology),
    }


def _kept(schedule: Schedule, day: Day, price: Price, other: date) -> Period | None:
    """The price's period, if the other day has it too."""
    return price.period if price.period in schedule.periods(day.series(price.series), other) else None


def _for_staff(request: DeskRequest, day: Day, price: Price, *, published: bool) -> dict[str, Any]:
    rights, series, now = request.rights, day.series(price.series), timezone.now()
    readable = covered(rights, day.methodology, *STAFF)
    evidence = Evidence(day, price, rights, readable)
    outcomes = sorted({datum.outcome.outcome for datum in evidence.data})
    filters = DataFilters(request.GET, outcome=[("", "All"), *((o, o.capitalize()) for o in outcomes)])
    rows = [
        datum
        for datum in evidence.data
        if filters.value("kind") in ("", datum.outcome.counts_as)
        and filters.value("outcome") in ("", datum.outcome.outcome)
        and filters.finds(datum.fact.ref, datum.fact.source, datum.fact.buyer, datum.fact.seller)
    ]
    what_if = WhatIf(day, price.series, price.period)
    ids = {datum.outcome.key: datum.pk for datum in evidence.data}
    items = [] if published else open_items(day, now)
    return {
        "run": day.run,
        "origin": ORIGINS.get(price.origin, ""),
        "closes": series.closes_at(day.date).astimezone(series.zone),
        "closed": series.closes_at(day.date) <= now,
        "waiting": not published and day.is_outdated,
        "items": [
            (KINDS[item.kind], item, item_url(rights, day, item))
            for item in items
            if (item.series, item.period) == (price.series, price.period)
        ],
        "evidence": evidence,
        "filters": filters
        if len(evidence.data) > _ROWS_FOR_FILTERS or len(rows) < len(evidence.data)
        else None,
        "page": page_of(request, rows),
        "strip": [(row, ORIGINS[row.origin]) for row in price.days],
        "deal_effects": [
            (effect, day.series(effect.deal.market), ids.get(effect.deal.key))
            for effect in what_if.deal_effects()
            if effect.deal.market in readable
        ],
        "most_effects": what_if.most,
        "source_effects": what_if.source_effects(),
        "analysis": analyses_of(day).get((price.series, price.period)),
        "may_submit": not published and rights.has(Role.REPORTER, Role.EDITOR, scope=day.scope(series.code)),
    }
