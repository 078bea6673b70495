"""The lists about sources: companies, the pool, contact notes and suspensions."""

from functools import partial
from typing import Any

from django.db.models import Exists, F, OuterRef, Prefetch, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import page_of
from assessments.access.services.market_access import market_choices, market_names
from assessments.common.actions import Actions
from assessments.sources.forms import CompanyForm, NoteFilters, NoteForm, SourceFilters, SuspensionFilters
from assessments.sources.models.parties import Contact, Membership, Party, Suspension
from assessments.sources.services.contacts import NOTE_TAKERS, add_company, add_note, companies, notes_for
from assessments.sources.services.credibility import trends_of
from assessments.sources.services.parties import KEEPERS
from assessments.sources.services.pool import pool_for
from assessments.submissions.models import Submission
from ledger.lookups import has_any

_SHOWN = {
    "sources": Q(reported=True),
    "unverified": Q(reported=True, verified=False),
    "suspended": Q(suspended=True),
    "counterparties": Q(reported=False),
}
_STATES = {
    "waiting": Q(approved_by=None, declined_by=None),
    "approved": Q(approved_by__isnull=False, lifted_from=None),
    "declined": Q(declined_by__isnull=False),
    "lifted": Q(lifted_from__isnull=False),
}


@allow(*STAFF, post=KEEPERS)
def sources(request: DeskRequest) -> HttpResponse:
    filters, actions, now = SourceFilters(request.GET), Actions(request), timezone.now()
    form, added = None, []
    if request.rights.has(*KEEPERS):
        form = CompanyForm(actions.data("add"), prefix="add")
        actions.offer(form, lambda **typed: added.append(add_company(**typed)), "Company added.")
    if added:
        return redirect("source", added[0].pk)
    reports = Submission.objects.restrict(request.rights, company=False).filter(source=OuterRef("pk"))
    found = companies(now).annotate(reported=has_any(reports, "source", "market"))
    found = found.filter(_SHOWN.get(filters.value("show"), Q()), **filters.given(business="business"))
    if words := filters.value("q"):
        found = found.filter(
            Q(name__icontains=words)
            | Exists(Contact.objects.filter(party=OuterRef("pk"), name__icontains=words))
            | Exists(Membership.objects.filter(party=OuterRef("pk"), group__name__icontains=words))
        )
    if filters.value("order"):
        found = found.order_by(F("score").asc(nulls_last=True), "key")
    today = Q(start=None) | Q(start__lte=now.date()), Q(end=None) | Q(end__gte=now.date())
    page = page_of(
        request,
        found.prefetch_related(
            Prefetch("contacts", Contact.objects.filter(active=True, designated=True), "designated"),
            Prefetch("memberships", Membership.objects.filter(*today).select_related("group"), "groups"),
            Prefetch("suspensions", Suspension.objects.waiting(), "requests"),
        ),
    )
    trends = trends_of(list(page), now)
    context = {"filters": filters, "page": page, "rows": [(p, trends[p.pk]) for p in page], "form": form}
    return actions.respond("assessments/sources/list.html", context)


@allow(*STAFF)
def pool(request: DeskRequest) -> HttpResponse:
    return render(
        request, "assessments/sources/pool.html", {"pool": pool_for(request.rights, timezone.now())}
    )


def note_form(actions: Actions, party: Party | None = None) -> Any:
    rights = actions.request.rights
    if not rights.has(*NOTE_TAKERS):
        return None
    form = NoteForm(actions.data("note"), market_choices(rights, *NOTE_TAKERS), party)
    return actions.offer(form, partial(add_note, party) if party else add_note, "Note recorded.")


@allow(*STAFF, post=NOTE_TAKERS)
def notes(request: DeskRequest) -> HttpResponse:
    actions, names = Actions(request), market_names()
    form = note_form(actions)
    known = Party.objects.order_by("key").values_list("pk", "name")
    filters = NoteFilters(request.GET, source=known, market=market_choices(request.rights))
    found = notes_for(request.rights).filter(
        **filters.days("written_at__date"), **filters.given(source="party", market="market")
    )
    if words := filters.value("q"):
        found = found.filter(Q(text__icontains=words) | Q(party__name__icontains=words))
    page = page_of(request, found)
    context = {
        "filters": filters,
        "page": page,
        "notes": [(n, names.get(n.market)) for n in page],
        "form": form,
    }
    return actions.respond("assessments/sources/notes.html", context)


@allow(*STAFF)
def suspensions(request: DeskRequest) -> HttpResponse:
    filters = SuspensionFilters(request.GET)
    found = Suspension.objects.filter(_STATES.get(filters.value("state"), Q()))
    if words := filters.value("q"):
        found = found.filter(Q(reason__icontains=words) | Q(party__name__icontains=words))
    found = found.select_related("party", "requested_by", "approved_by", "declined_by")
    page = page_of(request, found.order_by(F("reviewed_at").desc(nulls_first=True), "-pk"))
    return render(request, "assessments/sources/suspensions.html", {"filters": filters, "page": page})
