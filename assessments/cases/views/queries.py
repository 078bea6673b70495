"""A contributor's own company's queries, and everyone's notifications."""

from functools import partial

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from accounts.notifications import services as outbox
from accounts.pages import attempt, page_of
from assessments.access.services import market_names
from assessments.cases.filters import MessageFilters, QueryFilters
from assessments.cases.forms import AnswerForm
from assessments.cases.services.queries import answer, queries_to
from assessments.common.actions import Actions
from assessments.rulebooks.catalogue import desk_catalogue

_NOTIFIED = (*STAFF, Role.CONTRIBUTOR)


@allow(Role.CONTRIBUTOR)
def queries(request: DeskRequest) -> HttpResponse:
    filters = QueryFilters(request.GET, queries_to(request.user))
    page, names = page_of(request, filters.qs), market_names()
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
    filters = MessageFilters(request.GET, outbox.messages_for(request.user))
    context = {
        "filters": filters,
        "page": page_of(request, filters.qs),
        "newest_unread": outbox.unread_for(request.user).first(),
    }
    return render(request, "assessments/cases/notifications.html", context)
