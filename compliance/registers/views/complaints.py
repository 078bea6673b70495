"""The public's side of complaints and price queries."""

from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from accounts.access import DeskRequest, public
from accounts.limits import client_address, seconds_to_wait
from accounts.pages import attempt
from accounts.rights import system_user
from assessments.sources.services.policy import current_policy
from compliance.registers.forms import StepForm
from compliance.registers.models import Complaint
from compliance.registers.services import entries
from compliance.registers.services.complaint_rules import appeal_until
from compliance.registers.services.complaints import COMPLAINTS, MAY_BE_SENT, PRICE_QUERIES, SENT, by_receipt
from compliance.registers.views.asked_about import asked_about


def _send(request: DeskRequest, form: StepForm, service: Any) -> tuple[Any, int]:
    """What was recorded, if anything, and the page's status. A sender who must wait keeps what they typed."""
    if not form.is_valid():
        return None, 200
    if seconds := seconds_to_wait("complaint", client_address(request), timezone.now()):
        form.add_error(
            None, f"Too much has been sent from your address. Send this again in {seconds} seconds."
        )
        return None, 429
    made = []
    attempt(
        request,
        form,
        lambda actor, now: made.append(service(**form.arguments(), actor=system_user(), now=now)),
    )
    return next(iter(made), None), 200


@public
def complain(request: DeskRequest, query: bool = False) -> HttpResponse:
    register = PRICE_QUERIES if query else COMPLAINTS
    assert register.opening
    sent = request.POST if request.method == "POST" else None
    initial = {name: request.GET.get(name, "").replace("\0", "")[:200] for name in ("market", "day")}
    initial["email"] = getattr(request.user, "email", "")
    form = StepForm(register, register.opening, sent, only=(*SENT, *MAY_BE_SENT), initial=initial)
    row, status = _send(request, form, partial(entries.enter, register))
    if row:
        return redirect("complaint-receipt", row.receipt)
    context = {"form": form, "query": query, "policy": current_policy()}
    return render(request, "compliance/registers/complain.html", context, status=status)


@public
@never_cache
def receipt(request: DeskRequest, receipt: str) -> HttpResponse:
    """Its address is the sender's only key. It names no member of staff."""
    if (row := by_receipt(receipt)) is None:
        raise Http404
    context, status = {"row": row, "noun": row._meta.verbose_name, "about": asked_about(row)}, 200
    if isinstance(row, Complaint) and row.state == "answered":
        context["until"] = appeal_until(row)
        if timezone.now().date() <= context["until"]:
            sent = request.POST if request.method == "POST" else None
            form = context["form"] = StepForm(COMPLAINTS, COMPLAINTS.step("appeal"), sent)
            appealed, status = _send(request, form, partial(entries.take_step, COMPLAINTS, row.pk, "appeal"))
            if appealed:
                return redirect(request.path)
    return render(request, "compliance/registers/receipt.html", context, status=status)
