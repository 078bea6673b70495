"""What a consultation's notices may not print, and what they print in its place."""

from datetime import date

import pytest
from django.utils import timezone

from accounts.errors import Refused
from accounts.notifications.models import Message
from assessments.common.confirmed_names import confirming
from compliance.consultations.models.consultations import Stage
from compliance.consultations.services import comments, drafting
from compliance.consultations.services.announcing import advance, announce, withdraw
from compliance.consultations.services.extensions import extend
from compliance.consultations.services.wording import how_to_comment
from ledger.files import read_file
from tests.compliance.consultations import support as s
from tests.reports.pdf.reading import words

NAMED = "As Birch reported to us."


def test_with_no_address_an_approved_proposal_waits_for_an_admin(desk, visit, monkeypatch, settings):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    earlier = s.announced(desk)
    monkeypatch.delenv("PRICEDESK_URL")
    row = s.announced(desk)
    assert (row.stage, row.announcement) == (Stage.APPROVED, None)
    with pytest.raises(Refused, match="PRICEDESK_URL is not set"):
        announce(row, **desk.by("editor"))
    with pytest.raises(Refused, match="PRICEDESK_URL is not set"):
        extend(earlier, closes_on=date(2019, 7, 30), reason="More time.", **desk.by("editor"))
    assert "localhost" not in how_to_comment(earlier)
    assert "PRICEDESK_URL is not set" in visit("editor").get(f"/proposals/{row.pk}/").text
    assert Message.objects.filter(user__username="admin", body__contains="set PRICEDESK_URL").exists()
    settings.PRICEDESK_URL = "https://desk.example"
    advance(now=desk.now)
    assert f"https://desk.example/consultations/{row.pk}/" in s.again(row).announcement.summary


def test_the_decision_says_where_arabic_and_thai_can_be_read(desk, client, settings):
    settings.PRICEDESK_URL = "https://desk.example"
    row = s.announced(desk)
    s.comment(desk, row, "เราเห็นด้วย", name="شركة الغاز")
    text = words(read_file(s.decided(desk, s.closed(desk, row)).outcome.pdf))
    assert "1. [Arabic text]" in text and "[Thai text]" in text and "U+" not in text
    assert f"Read it in full at https://desk.example/consultations/{row.pk}/" in text
    assert "เราเห็นด้วย" in client.get(f"/consultations/{row.pk}/").text


def test_no_public_text_names_a_source_unless_its_writer_confirms(desk):
    def refused(act, *arguments, **terms):
        with pytest.raises(Refused, match="names Birch"):
            act(*arguments, **terms)

    desk.trade()
    row = s.drafted(desk, informal_review=NAMED)
    for field in ("title", "change", "rationale", "shortened_because"):
        refused(s.describe, desk, row, **{field: NAMED})
    refused(s.edit, desk, row, "[defaults]", f"# {NAMED}\n[defaults]")
    with confirming(lambda: ["Birch"]):
        s.describe(desk, row, rationale=NAMED)
    row = s.announced(desk, row)
    refused(extend, row, closes_on=date(2019, 7, 30), reason=NAMED, **desk.by("editor"))
    refused(withdraw, row, reason=NAMED, **desk.by("director"))
    refused(comments.respond, s.comment(desk, row, NAMED), NAMED, **desk.by("editor"))
    refused(drafting.propose_decision, s.closed(desk, row), adopt=True, reasons=NAMED, **desk.by("editor"))
