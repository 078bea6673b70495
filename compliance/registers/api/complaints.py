"""Complaints and price queries, as the public sends and follows them."""

from typing import Any

from django.http import Http404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import Throttled

from accounts.limits import client_address, seconds_to_wait
from assessments.common.api.call import Call
from assessments.common.api.routing import PUBLIC, create, get, post
from compliance.registers.api.registers import takes
from compliance.registers.models import Complaint
from compliance.registers.services import entries
from compliance.registers.services.complaints import (
    COMPLAINTS,
    MAY_BE_SENT,
    PRICE_QUERIES,
    SENT,
    by_receipt,
    sender,
)

assert COMPLAINTS.opening
_SENT = takes(COMPLAINTS, COMPLAINTS.opening, "SentFromOutside", (*SENT, *MAY_BE_SENT))
_APPEAL = takes(COMPLAINTS, COMPLAINTS.step("appeal"), "AppealFromOutside")


class ComplaintReceipt(serializers.Serializer):
    receipt = serializers.CharField(help_text="Keep it: it is the only key to the answer.")
    state = serializers.CharField()
    received_on = serializers.DateField()
    acknowledge_by = serializers.DateField(required=False)
    answer_by = serializers.DateField(required=False)
    outcome = serializers.CharField(required=False, allow_blank=True)
    answer = serializers.CharField(allow_blank=True)
    appeal_outcome = serializers.CharField(required=False, allow_blank=True)
    appeal_answer = serializers.CharField(required=False, allow_blank=True)


def _for_the_public(call: Call) -> dict[str, Any]:
    now = timezone.now()
    if seconds := seconds_to_wait("complaint", client_address(call.request), now):
        raise Throttled(seconds)
    return {"public": True, "actor": sender(call.rights.user), "now": now}


@create("complaints/", PUBLIC, takes=_SENT, gives=ComplaintReceipt)
def send_complaint(call: Call) -> Any:
    """Make a complaint.

    The same one again is refused, with no receipt, while the first waits for its answer.
    """
    return entries.enter(COMPLAINTS, call.body, **_for_the_public(call))


@create("price-queries/", PUBLIC, takes=_SENT, gives=ComplaintReceipt)
def send_price_query(call: Call) -> Any:
    """Ask about a price."""
    return entries.enter(PRICE_QUERIES, call.body, **_for_the_public(call))


@get("complaints/<slug:receipt>/", PUBLIC, gives=ComplaintReceipt)
def follow_complaint(call: Call, receipt: str) -> Any:
    """How a complaint or price query stands."""
    if (row := by_receipt(receipt)) is None:
        raise Http404
    return row


@post("complaints/<slug:receipt>/appeal/", PUBLIC, takes=_APPEAL, gives=ComplaintReceipt)
def appeal_complaint(call: Call, receipt: str) -> Any:
    """Appeal against the answer to a complaint."""
    if not isinstance(row := follow_complaint(call, receipt), Complaint):
        raise Http404
    return entries.take_step(COMPLAINTS, row.pk, "appeal", call.body, **_for_the_public(call))
