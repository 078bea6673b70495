"""Staff's page of a consultation's comments, confidential ones too."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import page_of
from accounts.rights import Scope
from assessments.common.actions import Actions
from compliance.consultations.filters import CommentFilters
from compliance.consultations.forms import MailedCommentForm, ReasonForm, ResponseForm
from compliance.consultations.models.consultations import TAKES_COMMENTS
from compliance.consultations.services import comments as service
from compliance.consultations.views.proposals import opened


@allow(*STAFF, post=tuple(dict.fromkeys((*service.CLERKS, *service.RESPONDERS))))
def comments(request: DeskRequest, pk: int) -> HttpResponse:
    found, context = opened(request, pk)
    row, actions = found.consultation, Actions(request)

    def may(*roles: str) -> bool:
        return row.stage in TAKES_COMMENTS and request.rights.has(*roles, scope=Scope(row.methodology))

    if may(*service.CLERKS):
        mailed = MailedCommentForm(actions.data("enter"), initial={"received_on": timezone.now().date()})
        context["form"] = actions.offer(mailed, partial(service.add_comment, row), "The comment is recorded.")
    filters = CommentFilters(request.GET, row.comments.all())
    rows = filters.qs.select_related("entered_by", "responded_by").order_by("received_on", "pk")
    page, cards = page_of(request, rows), []
    for comment in page:
        answer = withhold = None
        if may(*service.RESPONDERS):
            name = f"respond-{comment.pk}"
            form = ResponseForm(
                actions.data(name), initial={"response": comment.response}, auto_id=f"{name}-%s"
            )
            answer = actions.offer(form, partial(service.respond, comment), "The response is saved.")
        if may(*service.WITHHOLDERS) and not comment.confidential:
            name = f"withhold-{comment.pk}"
            reason = ReasonForm(actions.data(name), auto_id=f"{name}-%s")
            withhold = actions.offer(reason, partial(service.withhold, comment), "It is now confidential.")
        cards.append((comment, answer, withhold))
    if actions.done:
        return redirect(request.get_full_path())
    context |= {"filters": filters, "page": page, "cards": cards}
    return actions.respond("compliance/consultations/comments.html", context)
