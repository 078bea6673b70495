"""Staff's page of a consultation's comments, confidential ones too."""

import re
from functools import partial

from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import attempt, page_of
from accounts.rights import Scope
from assessments.common.actions import Actions
from compliance.consultations.filters import CommentFilters
from compliance.consultations.forms import MailedCommentForm, WithholdForm
from compliance.consultations.models.consultations import TAKES_COMMENTS
from compliance.consultations.services import comments as service
from compliance.consultations.services.rules import version_token
from compliance.consultations.views.proposals import opened


@allow(*STAFF, post=tuple(dict.fromkeys((*service.CLERKS, *service.RESPONDERS))))
def comments(request: DeskRequest, pk: int) -> HttpResponse:
    found, context = opened(request, pk)
    row, actions = found.consultation, Actions(request)
    holds, undecided = partial(request.rights.has, scope=Scope(row.methodology)), row.stage in TAKES_COMMENTS
    if undecided and holds(*service.CLERKS):
        mailed = MailedCommentForm(actions.data("enter"), initial={"received_on": timezone.now().date()})
        context["form"] = actions.offer(mailed, partial(service.add_comment, row), "The comment is recorded.")
    if holds(*service.WITHHOLDERS) and (public := row.comments.filter(confidential=False).order_by("pk")):
        chosen = WithholdForm(actions.data("withhold"), public, auto_id="withhold_%s")
        context["withhold"] = actions.offer(chosen, service.withhold, "It is now confidential.")
    may_respond, typed = undecided and holds(*service.RESPONDERS), {}
    if may_respond and (posted := actions.data("respond")):
        typed = _changed_responses(posted)
        save, done = partial(service.respond_to_several, row, typed), "The responses are saved."
        actions.tried, actions.done = True, attempt(request, None, save, done)
    if actions.done:
        return redirect(request.get_full_path())
    rows = row.comments.select_related("entered_by", "responded_by").order_by("received_on", "pk")
    filters = CommentFilters(request.GET, rows)
    page = page_of(request, filters.qs)
    # A colleague's response may have taken a comment off this page, but the refused text needs its box.
    shown = dict.fromkeys([*page, *rows.filter(pk__in=typed)])
    cards = [(comment, typed.get(comment.pk), version_token(comment.response)) for comment in shown]
    context |= {"filters": filters, "page": page, "cards": cards, "may_respond": may_respond}
    return actions.respond("compliance/consultations/comments.html", context)


def _changed_responses(posted: QueryDict) -> dict[int, service.Response]:
    """By the comment's id. A box that is as the page gave it is left out."""
    ids = (found[1] for name in posted if (found := re.fullmatch(r"response-([0-9]{1,9})", name)))
    sent = {
        int(pk): service.Response(
            posted.get(f"response-{pk}", ""), posted.get(f"seen-{pk}", version_token(""))
        )
        for pk in ids
    }
    return {pk: response for pk, response in sent.items() if version_token(response.text) != response.seen}
