"""The trail: a search of the ledger, and the way back from one price."""

from datetime import date, datetime
from typing import Any

from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.text import capfirst

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_SERIES, Forbidden
from accounts.models import STAFF
from accounts.pages import PAGE_SIZE, page_of
from assessments.access.restriction import series_within
from assessments.cases.models import Decision
from assessments.core.results import ORIGINS
from assessments.history.services import kept_from
from assessments.judgments.models import GapClosure, Judgment
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import Price
from assessments.runs.services.days import Day
from assessments.signoff.models import Analysis, SignOff
from compliance.corrections.models import Correction
from compliance.evidence.filters import TrailFilters
from compliance.evidence.forms import MomentForm
from compliance.evidence.services.ledger_search import Search, kinds, lines_of, search
from compliance.evidence.services.lineage import Lineage
from compliance.evidence.services.packs import EXPORTERS, exportable
from compliance.evidence.services.trail import Trail, day_at, regions_of, signed_at
from ledger.checkpoints import latest_checkpoint
from reports.editions.models import Edition


@allow(*EXPORTERS)
def trail(request: DeskRequest) -> HttpResponse:
    rights, catalogue, known = request.rights, desk_catalogue(), kinds()
    everywhere, codes = rights.everywhere(*EXPORTERS), series_within(rights, catalogue, *EXPORTERS)
    people = dict(User.objects.order_by("username").values_list("username", "pk"))
    names = [(label, str(capfirst(model._meta.verbose_name))) for label, model in known.items()]
    filters = TrailFilters(
        request.GET,
        person=[(name, name) for name in people],
        kind=sorted(names, key=lambda pair: pair[1]),
        series=[(code, code) for code in sorted(codes)],
    )
    chosen = filters.value("series")
    asked = Search(
        person=people.get(filters.value("person")),
        model=known.get(filters.value("kind")),
        row=filters.value("number"),
        series=[chosen] if chosen else None if everywhere else codes,
        first=filters.value("first"),
        last=filters.value("last"),
        words=filters.value("q") or "",
        confided=everywhere,
        withheld={model: ids for model in known.values() if (ids := kept_from(rights, model))},
    )
    found = search(asked, before=filters.value("before"), limit=PAGE_SIZE + 1) if filters.is_valid() else []
    context = {
        "filters": filters,
        "lines": lines_of(found[:PAGE_SIZE]),
        "older": found[PAGE_SIZE - 1] if found[PAGE_SIZE:] else None,
        "checkpoint": latest_checkpoint(),
        "everywhere": everywhere,
    }
    return render(request, "compliance/evidence/trail.html", context)


@allow(*STAFF)
def price_trail(request: DeskRequest, methodology: str, day: date, series: str) -> HttpResponse:
    last = day_at(methodology, day, None)
    if last is None or series not in last.methodology.series:
        raise Http404
    if not request.rights.has(*STAFF, scope=last.scope(series)):
        raise Forbidden(NOT_YOUR_SERIES)
    asked = request.GET.get("period", "")
    price = next(
        (p for p in last.assessment.prices if p.series == series and asked in ("", str(p.period))), None
    )
    if price is None:
        raise Http404
    form = MomentForm(request.GET)
    at = form.cleaned_data["at"] if form.is_valid() else None
    readable = set(series_within(request.rights, desk_catalogue(), *STAFF))
    then = day_at(methodology, day, at) if at else last
    was = then.assessment.price(series, price.period) if then else None
    final = Lineage(last, price, readable)
    earlier = Lineage(then, was, readable) if at and then and was else None
    behind = Trail(final, earlier if at else final, at)
    events = Paginator(behind.records.indexes(), PAGE_SIZE).get_page(request.GET.get("events"))
    own = {"series": series, "period": str(price.period)}
    revisions = Price.objects.filter(**last.key, **own).order_by("revision")
    context = {
        "final": last,
        "day": day,
        "series": last.series(series),
        "period": price.period,
        "form": form,
        "at": at,
        "then": then,
        "price": was,
        "origin": ORIGINS.get(was.origin, "") if was else "",
        "revisions": [row for row in revisions if not at or row.published_at <= at],
        "version": (then or last).run.version,
        "readable": readable,
        "withheld": len(behind.then.withheld) if behind.then else 0,
        "page": page_of(request, behind.data()),
        "inputs": behind.inputs(),
        "events": events,
        "lines": lines_of(list(events)),
        "may_export": methodology in exportable(request.rights),
        **_rulings(behind),
        **(_desk(then, behind, readable, at) if then else {}),
    }
    return render(request, "compliance/evidence/price_trail.html", context)


def _rulings(behind: Trail) -> dict[str, Any]:
    return {
        "decisions": behind.as_then(Decision, "submission__source", "decided_by", "reviewed_by"),
        "judgments": behind.as_then(Judgment, "proposed_by", "reviewed_by"),
        "gaps": behind.as_then(GapClosure, "closed_by"),
        "analyses": behind.as_then(Analysis, "written_by"),
        "sign_offs": behind.as_then(SignOff, "signed_by"),
        "editions": behind.as_then(Edition, "published_by"),
        "corrections": behind.as_then(Correction, "requested_by", "approved_by", "closed_by"),
        "adoptions": behind.as_then(MethodologyVersion),
    }


def _desk(then: Day, behind: Trail, readable: set[str], at: datetime | None) -> dict[str, Any]:
    signed, made = signed_at(then, at), list(behind.then.prices.values())[1:] if behind.then else []
    # An entered price is shown as the value that was entered.
    made = [price for price in made if price.origin != "entered"]
    return {
        "made_from": [(then.series(price.series), price, ORIGINS.get(price.origin, "")) for price in made],
        "standing": {row.pk for row in signed.values()},
        "regions": [
            (region, signed.get(region.code), [(then.series(p.series), p) for p in region.prices])
            for region in regions_of(then, readable)
        ],
    }
