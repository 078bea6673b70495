"""A contributor's own company's queries, and everyone's notifications."""

from functools import partial

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from accounts.notifications import services as outbox
from accounts.pages import attempt, page_of
from assessments.access.services.market_access import market_names
from assessments.cases.forms import AnswerForm, MessageFilters, QueryFilters
from assessments.cases.services.queries import answer, queries_to
from assessments.common.actions import Actions
from assessments.rulebooks.catalogue import desk_catalogue

_NOTIFIED = (*STAFF, Role.CONTRIBUTOR)


@allow(Role.CONTRIBUTOR)
def queries(request: DeskRequest) -> HttpResponse:
    filters, found = QueryFilters(request.GET), queries_to(request.user)
    if state := filters.value("state"):
        found = found.filter(answered_at__isnull=state == "unanswered")
    if words := filters.value("q"):
        found = found.filter(Q(question__icontains=words) | Q(answer__icontains=words))
    page, names = page_of(request, found), market_names()
    rows = [(query, names.get(query.case.market)) for query in page]
    return render(request, "assessments/cases/queries.html", {"filters": filters, "page": page, "rows": rows})


@allow(Role.CONTRIBUTOR, post=(Role.CONTRIBUTOR,))
def query(request: DeskRequest, pk: int) -> HttpResponse:
    query, actions = get_object_or_404(queries_to(request.user), pk=pk), Actions(request)
    deal, form = query.case.submission, None
    if not query.answered_at:
        form = actions.offer(AnswerForm(actions.data("answer")), partial(answer, query), "Thank you.")
    context = {
        "query": query,
        "form": form,
        "series": desk_catalogue().describe(deal.market, deal.day),
        # A counterparty is not shown what another company reported.
        "deal": deal if deal.source_id == query.party_id else None,
    }
    return actions.respond("assessments/cases/query.html", context)


class _ReadForm(forms.Form):
    up_to = forms.IntegerField()


@allow(*_NOTIFIED, post=_NOTIFIED)
def notifications(request: DeskRequest) -> HttpResponse:
    if request.method == "POST":
        form = _ReadForm(request.POST)
        attempt(request, form, lambda **by: outbox.mark_read(**form.cleaned_data, **by))
        return redirect("notifications")
    filters, found = MessageFilters(request.GET), outbox.messages_for(request.user)
    if state := filters.value("state"):
        found = found.filter(read_at__isnull=state == "unread")
    if words := filters.value("q"):
        found = found.filter(Q(subject__icontains=words) | Q(body__icontains=words))
    context = {
        "filters": filters,
        "page": page_of(request, found),
        "newest_unread": outbox.unread_for(request.user).first(),
    }
    return render(request, "assessments/cases/notifications.html", context)
