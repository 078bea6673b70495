"""Staff's pages for a change to a methodology: the list, a proposal's overview, and its draft."""

from datetime import datetime
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import Count, Q
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_ALLOWED, Forbidden
from accounts.models import STAFF, Role
from accounts.pages import attempt, page_of
from accounts.rights import Rights, Scope
from assessments.common.actions import Actions
from assessments.common.files import download
from assessments.common.site_address import site_address
from assessments.core.methodology import Methodology
from assessments.methodologies.difference import difference
from assessments.methodologies.impact import impact
from assessments.methodologies.unused import unused
from assessments.rulebooks.catalogue import desk_catalogue, methodology_of
from assessments.rulebooks.models import MethodologyVersion
from compliance.consultations import forms as form
from compliance.consultations.filters import ProposalFilters
from compliance.consultations.models.consultations import UNDECIDED, Consultation, Stage
from compliance.consultations.services import announcing as publishing
from compliance.consultations.services import drafting
from compliance.consultations.services import wording as words
from compliance.consultations.services.backtests import summary_of
from compliance.consultations.services.extensions import EXTENDABLE, extend
from compliance.consultations.services.rebasing import Conflict
from compliance.consultations.services.rules import DRAFTERS, NO_ADDRESS, Proposal
from compliance.consultations.services.upgrade_offers import offers_for
from reports.notices.services import plain_blocks

# The path as it is drawn, with the stages that each step covers.
_STEPS = (
    ("Informal review", (Stage.DRAFTING,)),
    ("Approval", (Stage.PROPOSED,)),
    ("Announcement", (Stage.APPROVED,)),
    ("Comments", (Stage.OPEN,)),
    ("Review", (Stage.CLOSED,)),
    ("Decision", (Stage.DECIDING, Stage.READY)),
    ("Implementation", (Stage.DECIDED,)),
)
_WITH_COMMENTS = ("Comments", "Review", "Decision")


def methodologies_of(rights: Rights, *roles: str) -> list[tuple[str, str]]:
    """Those in the whole of which one of the roles is held, with their names."""
    catalogue = desk_catalogue()
    held = (code for code in catalogue.methodologies if rights.has(*roles, scope=Scope(code)))
    return [(code, catalogue.versions(code)[-1].name) for code in held]


def opened(request: DeskRequest, pk: int) -> tuple[Proposal, dict[str, Any]]:
    """The proposal, if it is in this person's markets, and what frames each of its pages."""
    row = get_object_or_404(Consultation.objects.select_related("draft__base", "started_by"), pk=pk)
    if not request.rights.has(*STAFF, scope=Scope(row.methodology)):
        raise Forbidden(NOT_ALLOWED)
    proposal = Proposal(row)
    counts = row.comments.aggregate(comments=Count("pk"), unanswered=Count("pk", Q(response="")))
    return proposal, {"proposal": proposal, "row": row, "counts": counts}


@allow(*STAFF, post=DRAFTERS)
def proposals(request: DeskRequest) -> HttpResponse:
    readable = methodologies_of(request.rights, *STAFF)
    rows = Consultation.objects.filter(methodology__in=dict(readable))
    filters = ProposalFilters(request.GET, rows, methodology=readable)
    context: dict[str, Any] = {"filters": filters, "offers": offers_for(request.rights)}
    if own := methodologies_of(request.rights, *DRAFTERS):
        start = context["form"] = form.StartForm(request.POST or None, own)
        made: list[Consultation] = []
        if attempt(request, start, lambda **by: made.append(drafting.start(**start.cleaned_data, **by))):
            return redirect("proposal-draft", made[0].pk)
    rows = filters.qs.select_related("draft").defer("draft__source").annotate(comment_count=Count("comments"))
    context["page"] = page_of(request, rows.order_by("-pk"))
    return render(request, "compliance/consultations/proposals.html", context)


@allow(*STAFF, post=publishing.PUBLISHERS)
def proposal(request: DeskRequest, pk: int) -> HttpResponse:
    found, context = opened(request, pk)
    row, actions, now = found.consultation, Actions(request), timezone.now()
    approvals = list(row.approvals.select_related("approved_by", "draft").order_by("pk"))
    given = [approval.approved_by_id for approval in approvals if approval.round == row.round]
    steps = [step for step in _STEPS if not (row.short_path and step[0] in _WITH_COMMENTS)]
    context |= {
        "forms": _forms(request, found, actions, given),
        "steps": [(name, row.stage in stages) for name, stages in steps],
        "approvals": approvals,
        "given": len(given),
        "obstacles": found.obstacles(now) if row.stage in UNDECIDED and row.stage != Stage.OPEN else [],
        "summary": found.backtest and summary_of(found.backtest),
        "later": words.later_version_words(found) if row.stage in UNDECIDED else [],
        "no_address": "" if row.announced_at or row.short_path or site_address() else NO_ADDRESS,
    }
    if actions.done and actions.data("describe") and "send" in request.POST:
        # The words are saved by now, whatever stands in the way of sending them.
        attempt(request, None, partial(drafting.submit, row), "It has gone to the directors.")
    return actions.respond("compliance/consultations/proposal.html", context)


def _forms(request: DeskRequest, found: Proposal, actions: Actions, given: list[int]) -> dict[str, Any]:
    """Return the forms that this person may use at this stage."""
    row, offered = found.consultation, dict[str, Any]()
    holds = partial(request.rights.has, scope=Scope(row.methodology))
    drafter, director = holds(*DRAFTERS), holds(Role.DIRECTOR)

    def offer(name: str, kind: type[forms.Form], service: Any, done: str, **initial: Any) -> None:
        made = kind(actions.data(name), initial=initial, auto_id=f"{name}_%s")
        if name == "describe" and not (found.may_be_short or row.short_path):
            del made.fields["short_path"]
        offered[name] = form.renew_tokens(actions.offer(made, partial(service, row), done))

    if drafter and row.stage == Stage.DRAFTING:
        written = model_to_dict(row, list(form.ProposalForm.base_fields)) | {
            "seen": drafting.words_token(row)
        }
        offer("describe", form.ProposalForm, drafting.describe, "The proposal is saved.", **written)
    if drafter and row.stage == Stage.CLOSED:
        done = "The decision has gone to the directors."
        offer(
            "decide",
            form.DecisionForm,
            drafting.propose_decision,
            done,
            reasons=row.decision,
            draft=found.draft.number,
        )
    if drafter and row.stage in EXTENDABLE:
        offer(
            "extend",
            form.ExtensionForm,
            extend,
            "The new deadline is announced.",
            effective=row.proposed_from,
        )
    waiting = row.stage in (Stage.PROPOSED, Stage.DECIDING)
    if director and waiting and request.user.pk not in (*row.authors, *given):
        offer("approve", form.ApprovalForm, drafting.approve, "Your approval is recorded.", round=row.round)
    if holds(*publishing.PUBLISHERS):
        if row.stage == Stage.APPROVED and row.opens_on and row.opens_on <= timezone.now().date():
            offer("announce", form.ApprovalForm, publishing.announce, "It is announced.", round=row.round)
        if row.stage == Stage.READY:
            offer(
                "publish",
                form.ApprovalForm,
                publishing.publish_decision,
                "The decision is published.",
                round=row.round,
            )
    if (drafter or director) and (waiting or row.stage in (Stage.APPROVED, Stage.READY)):
        offer("back", form.SendBackForm, drafting.send_back, "It is back with its drafters.", round=row.round)
    if row.stage in UNDECIDED and (director or (drafter and not row.announced_at)):
        offer("withdraw", form.ReasonForm, publishing.withdraw, "It is withdrawn.")
    return offered


@allow(*STAFF, post=DRAFTERS)
def draft(request: DeskRequest, pk: int) -> HttpResponse:
    found, context = opened(request, pk)
    row = found.consultation
    context |= {"before": found.base, "difference": found.difference, "impact": found.impact}
    context["drafts"] = row.drafts.select_related("saved_by").defer("source").order_by("-number")
    may_edit = row.stage in drafting.EDITABLE and request.rights.has(*DRAFTERS, scope=Scope(row.methodology))
    if may_edit or request.method == "POST":
        initial = {"source": found.draft.source, "after": found.draft.number}
        edited = context["form"] = form.DraftForm(
            request.POST or None, request.FILES or None, initial=initial
        )

        def checked(now: datetime) -> tuple[Methodology, MethodologyVersion]:
            overrule = context["may_overrule"] = edited.cleaned_data["overrule"]
            try:
                return drafting.check_draft(row, edited.text(), overrule=overrule, now=now)
            except Conflict:
                context["may_overrule"] = True
                raise

        def check(*, actor: User, now: datetime) -> None:
            rules, version = checked(now)
            base = methodology_of(version)
            context.update(before=base, difference=difference(base, rules), impact=impact(base, rules))
            context.update(checked=True, notes=unused(rules))
            # A browser does not send a chosen file again, so its text goes in the box.
            context["form"] = form.DraftForm(initial=edited.cleaned_data | {"source": edited.text()})

        def save(*, actor: User, now: datetime) -> None:
            rules, base = checked(now)
            terms = {name: edited.cleaned_data[name] for name in ("after", "overrule")}
            drafting.save_draft(row, edited.text(), **terms, actor=actor, now=now)
            if base != found.draft.base:
                messages.warning(
                    request, f"It now follows {base}, and your change was merged into that text."
                )
            for note in unused(rules):
                messages.warning(request, note)

        if "check" in request.POST:
            attempt(request, edited, check)
        elif attempt(request, edited, save, "The draft is valid, and is saved."):
            return redirect("proposal-draft", pk)
        if not context.get("may_overrule"):
            del context["form"].fields["overrule"]
    return render(request, "compliance/consultations/draft.html", context)


@allow(*STAFF)
def draft_file(request: DeskRequest, pk: int, number: int) -> HttpResponse:
    row = opened(request, pk)[0].consultation
    found = get_object_or_404(row.drafts, number=number)
    return download(found.source.encode(), f"{row.methodology}-{found.version}-draft-{number}.toml")


@allow(*STAFF)
def preview(request: DeskRequest, pk: int) -> HttpResponse:
    """The next notice, as it would be issued now. The row is changed only in memory."""
    found, context = opened(request, pk)
    row, now = found.consultation, timezone.now()
    if row.stage not in UNDECIDED:
        return redirect("consultation" if row.announced_at else "proposal", pk)
    if row.announced_at or row.short_path:
        row.announced_at, row.ended_at, row.adopt = row.announced_at or now, now, row.adopt is not False
        summary, blocks = words.decision_summary(found), words.outcome_blocks(found)
    else:
        row.announced_at, (_, closes) = now, found.timetable(now)
        row.closes_on = closes or now.date()
        summary, blocks = words.announcement_summary(found), words.announcement_blocks(found)
    context |= {"summary": summary, "blocks": plain_blocks(blocks), "row": Consultation.objects.get(pk=pk)}
    return render(request, "compliance/consultations/preview.html", context)
