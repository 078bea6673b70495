"""The list of cases, raising one, and the policy that times them."""

from functools import partial
from typing import Any

from django.db.models import Count, F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import attempt, page_of
from assessments.access.services import market_choices, market_names, market_scopes
from assessments.cases.filters import CaseFilters
from assessments.cases.forms import PolicyForm, RaiseForm
from assessments.cases.models import Case
from assessments.cases.services.raising import HANDLERS, cases_for, grounds_for, raise_case, work_for
from assessments.cases.services.states import grounds_in_words
from assessments.common.due_days import is_published
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.outcomes import outcomes_of
from assessments.sources.models.policy import PARAMETERS
from assessments.sources.services.policy import SETTERS, current_policy, may_set_policy, set_policy
from assessments.submissions.models import Submission


@allow(*STAFF)
def cases(request: DeskRequest) -> HttpResponse:
    states, now = [("active", "Open or waiting"), *Case.State.choices], timezone.now()
    filters = CaseFilters(
        request.GET, cases_for(request.rights), state=states, market=market_choices(request.rights)
    )
    counted = filters.qs.annotate(asked=Count("queries"), answered=Count("queries__answered_at"))
    page = page_of(request, counted.order_by(F("closed_at").desc(nulls_first=True), "deadline", "pk"))
    tasks, names = {work.case.pk: work.task for work in work_for(request.rights, now)}, market_names()
    rows = [
        (case, names.get(case.market), grounds_in_words(case.grounds), tasks.get(case.pk)) for case in page
    ]
    context = {"filters": filters, "page": page, "rows": rows, "now": now}
    return render(request, "assessments/cases/list.html", context)


@allow(*STAFF, post=HANDLERS)
def case_for(request: DeskRequest, pk: int) -> HttpResponse:
    deal = get_object_or_404(Submission.objects.with_parties().restrict(request.rights, company=False), pk=pk)
    series = desk_catalogue().describe(deal.market, deal.day)
    grounds = grounds_for(series, deal, outcomes_of([deal]).get(deal.pk))
    form = RaiseForm(request.POST if request.method == "POST" else None, grounds)
    raised = attempt(request, form, lambda **by: raise_case(deal, **form.cleaned_data, **by), "Case raised.")
    if (raised or not form.is_bound) and (case := Case.objects.filter(submission=deal).first()):
        return redirect("case", case.pk)
    context = {
        "deal": deal,
        "series": series,
        "form": form,
        "published": is_published(deal.methodology, deal.day),
        "may_raise": request.rights.has(*HANDLERS, scope=market_scopes().get(deal.market)),
    }
    return render(request, "assessments/cases/raise.html", context)


@allow(*STAFF, post=SETTERS)
def policy(request: DeskRequest) -> HttpResponse:
    standing = current_policy()
    initial: dict[str, Any] = {name: getattr(standing, name) for name in PARAMETERS}
    form = PolicyForm(
        request.POST if request.method == "POST" else None, initial=initial | {"seen": standing.pk or 0}
    )
    if form.is_valid():
        typed = dict(form.cleaned_data)
        change = partial(set_policy, reason=typed.pop("reason"), seen=typed.pop("seen"), changes=typed)
        if attempt(request, form, change, "The policy is changed."):
            return redirect("policy")
    fields = [(form[name], initial[name]) for name in PARAMETERS]
    sources_from, office_from = PARAMETERS.index("window_days"), PARAMETERS.index("acknowledge_days")
    context = {
        "form": form,
        "policy": standing,
        "parts": [
            ("Cases", fields[:sources_from]),
            ("Sources", fields[sources_from:office_from]),
            ("Registers", fields[office_from:]),
        ],
        "may_set": may_set_policy(request.rights),
    }
    return render(request, "assessments/cases/policy.html", context)
