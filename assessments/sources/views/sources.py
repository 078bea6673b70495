"""The lists about sources: companies, the pool, contact notes and suspensions."""

from functools import partial
from typing import Any

from django.db.models import F, OuterRef, Prefetch, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import page_of
from assessments.access.services import market_choices, market_names
from assessments.common.actions import Actions
from assessments.sources.filters import NoteFilters, SourcePageFilters, SuspensionFilters
from assessments.sources.forms import CompanyForm, NoteForm
from assessments.sources.models.parties import Contact, Membership, Party, Suspension
from assessments.sources.services.contacts import NOTE_TAKERS, add_company, add_note, companies, notes_for
from assessments.sources.services.credibility import trends_of
from assessments.sources.services.parties import KEEPERS
from assessments.sources.services.pool import pool_for
from assessments.submissions.models import Submission
from ledger.lookups import has_any


@allow(*STAFF, post=KEEPERS)
def sources(request: DeskRequest) -> HttpResponse:
    actions, now = Actions(request), timezone.now()
    form, added = None, []
    if request.rights.has(*KEEPERS):
        form = CompanyForm(actions.data("add"), prefix="add")
        actions.offer(form, lambda **typed: added.append(add_company(**typed)), "Company added.")
    if added:
        return redirect("source", added[0].pk)
    reports = Submission.objects.restrict(request.rights, company=False).filter(source=OuterRef("pk"))
    found = companies(now).annotate(reported=has_any(reports, "source", "market"))
    filters = SourcePageFilters(request.GET, found)
    today = Q(start=None) | Q(start__lte=now.date()), Q(end=None) | Q(end__gte=now.date())
    page = page_of(
        request,
        filters.qs.prefetch_related(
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
    filters = NoteFilters(
        request.GET, notes_for(request.rights), source=known, market=market_choices(request.rights)
    )
    page = page_of(request, filters.qs)
    context = {
        "filters": filters,
        "page": page,
        "notes": [(n, names.get(n.market)) for n in page],
        "form": form,
    }
    return actions.respond("assessments/sources/notes.html", context)


@allow(*STAFF)
def suspensions(request: DeskRequest) -> HttpResponse:
    filters = SuspensionFilters(request.GET, Suspension.objects.all())
    found = filters.qs.select_related("party", "requested_by", "approved_by", "declined_by")
    page = page_of(request, found.order_by(F("reviewed_at").desc(nulls_first=True), "-pk"))
    return render(request, "assessments/sources/suspensions.html", {"filters": filters, "page": page})
