"""Forms of the registers that are sent twice, or from a page that is out of date."""

import re

import pytest
from django.test import Client
from django.utils import timezone

from accounts.notifications.models import Message
from compliance.audits.models import AuditFinding
from compliance.audits.services.requests import audit_now
from compliance.registers.models import Complaint, PriceQuery
from tests.assessments.signoff.support import hire
from tests.compliance.audits.support import SENDER, enter, step
from tests.compliance.registers.test_registers import typed
from tests.pricedesk.api.caller import api  # noqa: F401

WORDS = "An hour of careful writing."
RULING = {"outcome": "upheld", "answer": "Sorry."}


@pytest.fixture(autouse=True)
def _desk_time(desk, monkeypatch, settings):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    settings.RATE_LIMITS = {"complaint": 100}


def open_form(client, page, action, **values):
    """Load the page now, and return a function that sends its form later, as a browser would."""
    form = next(each for each in client.get(page).text.split("<form") if f'name="{action}-' in each)
    hidden = dict(re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', form))
    return lambda: client.post(page, hidden | typed(action, **values), follow=True)


def acknowledged(desk, investigator):
    row = enter(desk, "complaints", None, **SENDER)
    return step(desk, "complaints", row, "acknowledge", "compliance", investigator=investigator)


@pytest.mark.parametrize(("page", "model"), [("/complaints/", Complaint), ("/complaints/query/", PriceQuery)])
def test_the_same_again_from_a_fresh_page_makes_no_second_and_gives_no_stranger_the_receipt(page, model):
    sender = Client()
    first = open_form(sender, page, "enter", **SENDER)()
    again = open_form(sender, page, "enter", **SENDER | {"text": " too  LOW. "})()
    receipt = model.objects.get().receipt
    assert (receipt in first.text, receipt in again.text, "already sent" in again.text) == (True, True, True)
    stranger = open_form(Client(), page, "enter", **SENDER)()
    assert "We already have this" in stranger.text
    assert receipt not in stranger.text + str(stranger.redirect_chain)
    assert model.objects.count() == 1
    open_form(sender, page, "enter", **SENDER | {"text": "Too high."})()
    assert model.objects.count() == 2


def test_the_api_refuses_a_repeat_until_the_first_is_answered(desk, api):  # noqa: F811
    row = acknowledged(desk, "director")
    assert row.receipt not in str(api("subscriber").post("complaints/", SENDER, 422))
    step(desk, "complaints", row, "answer", "director", **RULING)
    assert api("subscriber").post("complaints/", SENDER, 201)["receipt"] != row.receipt
    assert Complaint.objects.latest("pk").entered_by.username == "subscriber"


@pytest.mark.parametrize("role", ["director", "editor"])
def test_an_answer_is_kept_when_the_complaint_was_reassigned(desk, visit, role):
    hire(desk, "first", role)
    row = acknowledged(desk, "first")
    send = open_form(
        visit("first"), f"/registers/complaints/{row.pk}/", "answer", outcome="upheld", answer=WORDS
    )
    step(desk, "complaints", row, "reassign", "compliance", investigator="chair")
    assert WORDS in send().text
    assert Complaint.objects.get().answer == ""


def test_an_appeal_is_kept_when_another_was_entered(desk):
    row = step(desk, "complaints", acknowledged(desk, "director"), "answer", "director", **RULING)
    send = open_form(Client(), f"/complaints/{row.receipt}/", "appeal", appeal=WORDS)
    step(desk, "complaints", row, "appeal", "compliance", appeal="By post.")
    page = send().text
    assert (WORDS in page, "this complaint is appealed" in page) == (True, True)
    assert Complaint.objects.get().appeal == "By post."


def test_a_resolution_is_kept_when_someone_else_resolved_the_finding(desk, visit):
    desk.trade()
    desk.publish()
    audit_now(only=["source-standards"], actor=desk.users["compliance"], clock=lambda: desk.now)
    row = AuditFinding.objects.first()
    send = open_form(visit("director"), f"/registers/findings/{row.pk}/", "resolve", resolution=WORDS)
    step(desk, "findings", row, "resolve", "compliance", resolution="Called them.")
    assert WORDS in send().text


def test_staff_cannot_appeal_with_a_receipt_and_are_not_shown_it(desk, visit, api):  # noqa: F811
    row = step(desk, "complaints", acknowledged(desk, "director"), "answer", "director", **RULING)
    assert row.receipt not in visit("compliance").get(f"/registers/complaints/{row.pk}/").text
    assert api("compliance").get(f"registers/complaints/{row.pk}/")["receipt"] is None
    refused = open_form(visit("auditor"), f"/complaints/{row.receipt}/", "appeal", appeal=WORDS)()
    assert "Only its sender" in refused.text
    api("auditor").post(f"complaints/{row.receipt}/appeal/", {"appeal": WORDS}, 403)
    assert Complaint.objects.get().state == "answered"
    posted = api("compliance").post("registers/complaints/", SENDER, 201)
    assert posted["receipt"] == Complaint.objects.latest("pk").receipt


def test_the_sender_is_told_of_an_appeal_made_with_their_receipt(desk):
    row = step(desk, "complaints", acknowledged(desk, "director"), "answer", "director", **RULING)
    open_form(Client(), f"/complaints/{row.receipt}/", "appeal", appeal=WORDS)()
    [told] = Message.objects.filter(subject="Your complaint has been appealed")
    assert "If you did not send it" in told.body and WORDS not in told.body
