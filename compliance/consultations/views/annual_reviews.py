"""Annual reviews of methodologies."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_ALLOWED, Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt, page_of
from accounts.rights import Scope
from assessments.common.actions import Actions
from assessments.common.filters import Searched
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.consultations.filters import AnnualReviewFilters
from compliance.consultations.forms import FindingsForm, ReviewApprovalForm, renew_tokens
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services import annual_reviews as service
from compliance.consultations.services.review_figures import concerns
from compliance.consultations.services.rules import DRAFTERS
from compliance.consultations.views.proposals import methodologies_of


@allow(*STAFF, post=DRAFTERS)
def reviews(request: DeskRequest) -> HttpResponse:
    readable = dict(methodologies_of(request.rights, *STAFF))
    if (code := request.POST.get("methodology", "")) in readable:
        made: list[AnnualReview] = []
        if attempt(request, None, lambda **by: made.append(service.open_review(code, **by))):
            return redirect("annual-review", made[0].pk)
    due, last = service.due_dates(desk_catalogue()), service.last_reviews()
    begun = dict(AnnualReview.objects.filter(approved_at=None).values_list("methodology", "pk"))
    own = dict(methodologies_of(request.rights, *DRAFTERS))
    rows = AnnualReview.objects.filter(methodology__in=readable)
    filters = AnnualReviewFilters(request.GET, rows, show=readable.items())
    rows = filters.qs.select_related("reviewed_by", "approved_by").defer("figures").order_by("-pk")
    context = {
        "today": timezone.now().date(),
        "schedule": [(c, name, last.get(c), due[c], begun.get(c), c in own) for c, name in readable.items()],
        "filters": filters,
        "page": page_of(request, rows),
    }
    return render(request, "compliance/consultations/reviews.html", context)


@allow(*STAFF, post=(*DRAFTERS, Role.DIRECTOR))
def review(request: DeskRequest, pk: int) -> HttpResponse:
    row, actions = get_object_or_404(AnnualReview, pk=pk), Actions(request)
    holds = partial(request.rights.has, scope=Scope(row.methodology))
    if not holds(*STAFF):
        raise Forbidden(NOT_ALLOWED)
    context: dict[str, Any] = {"review": row, "drafter": holds(*DRAFTERS)}
    if not row.approved_at and holds(*DRAFTERS):
        written = {
            "findings": row.findings,
            "changes_needed": row.changes_needed,
            "seen": service.findings_token(row),
        }
        form = FindingsForm(actions.data("write"), initial=written)
        done = "The findings are with the directors."
        context["write"] = renew_tokens(actions.offer(form, partial(service.write_findings, row), done))
    if row.reviewed_at and not row.approved_at and holds(Role.DIRECTOR) and row.reviewed_by != request.user:
        seen = ReviewApprovalForm(
            actions.data("approve"), initial={"written_at": row.reviewed_at.isoformat()}
        )
        context["approve"] = renew_tokens(
            actions.offer(seen, partial(service.approve_review, row), "The review is complete.")
        )
    filters = Searched(request.GET, show=[("concerns", "Those to look at")])
    series = [(each, concerns(each)) for each in row.figures]
    listed = [
        (each, found)
        for each, found in series
        if filters.finds(each["name"], each["code"]) and (found or not filters.value("show"))
    ]
    context |= {"filters": filters, "page": page_of(request, listed)}
    context["doubtful"] = sum(bool(found) for _, found in series)
    return actions.respond("compliance/consultations/review.html", context)
