"""The public's side of complaints and price queries."""

from datetime import datetime
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from accounts.access import DeskRequest, public
from accounts.limits import client_address, seconds_to_wait
from accounts.pages import attempt
from assessments.sources.services.policy import current_policy
from compliance.registers.forms import StepForm
from compliance.registers.models import Complaint
from compliance.registers.services import entries
from compliance.registers.services.complaint_rules import appeal_until
from compliance.registers.services.complaints import (
    COMPLAINTS,
    MAY_BE_SENT,
    PRICE_QUERIES,
    SENT,
    AlreadyReceived,
    by_receipt,
    sender,
)
from compliance.registers.views.asked_about import asked_about

# The session keeps this many receipts, so that a sender who sends the same again is led back to theirs.
_RECEIPTS_KEPT = 20


def _send(request: DeskRequest, form: StepForm, service: Any) -> tuple[str, int]:
    """The receipt, if it went through, and the page's status."""
    if not form.is_valid():
        return "", 200
    if seconds := seconds_to_wait("complaint", client_address(request), timezone.now()):
        form.add_error(
            None, f"Too much has been sent from your address. Send this again in {seconds} seconds."
        )
        return "", 429
    held, receipts = request.session.get("receipts", []), []

    def send(actor: Any, now: datetime) -> None:
        try:
            receipts.append(service(**form.arguments(), public=True, actor=sender(actor), now=now).receipt)
        except AlreadyReceived as repeat:
            if repeat.receipt not in held:
                raise
            receipts.append(repeat.receipt)
            messages.info(request, "You had already sent this, so it was not recorded again.")

    if not attempt(request, form, send):
        return "", 200
    request.session["receipts"] = list(dict.fromkeys([*held, *receipts]))[-_RECEIPTS_KEPT:]
    return receipts[0], 200


@public
def complain(request: DeskRequest, query: bool = False) -> HttpResponse:
    register = PRICE_QUERIES if query else COMPLAINTS
    assert register.opening
    sent = request.POST if request.method == "POST" else None
    initial = {name: request.GET.get(name, "").replace("\0", "")[:200] for name in ("market", "day")}
    initial["email"] = getattr(request.user, "email", "")
    form = StepForm(register, register.opening, sent, only=(*SENT, *MAY_BE_SENT), initial=initial)
    key, status = _send(request, form, partial(entries.enter, register))
    if key:
        return redirect("complaint-receipt", key)
    context = {"form": form, "query": query, "policy": current_policy()}
    return render(request, "compliance/registers/complain.html", context, status=status)


@public
@never_cache
def receipt(request: DeskRequest, receipt: str) -> HttpResponse:
    """Its address is the sender's only key. It names no member of staff."""
    if (row := by_receipt(receipt)) is None:
        raise Http404
    context, status = {"row": row, "noun": row._meta.verbose_name, "about": asked_about(row)}, 200
    if isinstance(row, Complaint):
        until = context["until"] = appeal_until(row) if row.state == "answered" else None
        # An appeal from a page that is out of date goes to the service too, which says why it is refused.
        if request.method == "POST" or (until and timezone.now().date() <= until):
            sent = request.POST if request.method == "POST" else None
            form = context["form"] = StepForm(COMPLAINTS, COMPLAINTS.step("appeal"), sent)
            appealed, status = _send(request, form, partial(entries.take_step, COMPLAINTS, row.pk, "appeal"))
            if appealed:
                return redirect(request.path)
    return render(request, "compliance/registers/receipt.html", context, status=status)
