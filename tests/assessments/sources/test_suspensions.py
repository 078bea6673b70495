from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import adopt
from assessments.runs.services.replay import replay
from assessments.runs.services.running import run_day
from assessments.sources.models.parties import Party, Suspension
from assessments.sources.services.suspensions import (
    change_lift,
    lift_suspension,
    request_suspension,
    review_suspension,
    withdraw_suspension,
)
from tests.assessments.cases.support import deal, send
from tests.assessments.cases.test_pages import post
from tests.assessments.signoff.support import said
from tests.compliance.audits.support import control
from tests.desk import DAY
from tests.pricedesk.api.caller import api  # noqa: F401

LATER_REPORT = """
code = "late"
version = "2019-01"
name = "Late LPG"
effective = 2019-01-01
rationale = "Deals first."
regions = { gulf = "Gulf" }
rounding = { "usd/t" = 0.01 }

[series.gulf]
name = "Gulf"
unit = "usd/t"
method = "close"
region = "gulf"
zone = "Europe/London"
timestamp = "17:30"
calendar = "england"
no_minimum = "Trade is thin."
"""


def ask(desk, start=DAY):
    cedar = Party.objects.get(name="Cedar")
    return request_suspension(cedar, start=start, end=None, reason="False.", **desk.by("reporter"))


def approve(desk, row):
    return review_suspension(row, approve=True, **desk.by("director"))


@pytest.mark.parametrize("asked_first", [True, False])
def test_a_suspension_from_today_holds_for_each_report_that_is_not_yet_out(desk, asked_first):
    def late():
        return run_day("late", DAY, now=desk.now).outcomes["cedar", "G1"].reasons

    adopt(parse_methodology(LATER_REPORT, "late"), **desk.by("admin"))
    desk.trade()
    send(desk, deal("G1", "gulf", source="Cedar", sides="Cedar,Fir", terms=""))
    row = ask(desk) if asked_first else None
    desk.publish()
    row = approve(desk, row or ask(desk))
    assert (row.start, late()) == (DAY, ["source"])
    assert (desk.run().price("cargo").value, replay().faults) == (402, [])
    assert "while it was suspended" not in str(control(desk, "source-standards"))
    assert (lift_suspension(row, reason="Cleared.", **desk.by("director")).lifted_from, late()) == (DAY, [])


def test_a_start_that_moves_past_published_days_is_said_and_spares_no_late_day(desk):
    desk.trade()
    row = ask(desk)
    desk.publish()
    desk.go_to(DAY + timedelta(2))
    desk.trade()
    desk.publish()
    row = approve(desk, row)
    assert row.start == DAY + timedelta(1)
    assert "It starts on 2019-07-02, not 2019-07-01" in row.review


def test_only_its_maker_withdraws_a_request_and_only_while_it_waits(desk, visit, api):  # noqa: F811
    desk.trade()
    row = ask(desk)
    with pytest.raises(Forbidden, match="Only reporter"):
        withdraw_suspension(row, reason="No.", **desk.by("editor"))
    page = f"/sources/{row.party_id}/"
    post(visit("reporter"), page, f"withdraw-{row.pk}", reason="The wrong company.")
    assert "Withdrawn by reporter. The wrong company." in said(visit("director").get(page))
    assert not Message.objects.filter(key__startswith="suspension:", read_at=None).exists()
    with pytest.raises(Stale, match="already withdrawn"):
        approve(desk, row)
    again = ask(desk)
    assert (
        api("reporter").post(f"suspensions/{again.pk}/withdraw/", {"reason": "No."})["state"] == "withdrawn"
    )
    last = approve(desk, ask(desk))
    with pytest.raises(Stale, match="already approved"):
        withdraw_suspension(last, reason="No.", **desk.by("reporter"))


def test_a_lift_can_be_moved_or_cancelled_until_it_begins(desk, visit, api, monkeypatch):  # noqa: F811
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    desk.trade()
    week, month = DAY + timedelta(7), DAY + timedelta(31)
    row = lift_suspension(approve(desk, ask(desk)), start=week, reason="Cleared.", **desk.by("director"))
    page, form = f"/sources/{row.party_id}/", f"lifted-{row.pk}"
    post(visit("director"), page, form, start=month, seen=week, reason="Not yet.")
    assert Suspension.objects.holding_on(week).exists()
    stale = post(visit("chair"), page, form, 200, start=DAY, seen=week, reason="At once.")
    assert f"moved the lift to {month}" in stale.text
    assert f'name="{form}-seen" value="{month}"' in stale.text
    with pytest.raises(Forbidden):
        change_lift(row, start=DAY, reason="Now.", **desk.by("editor"))
    cancelled = api("chair").post(f"suspensions/{row.pk}/change-lift/", {"start": None, "reason": "Again."})
    assert (cancelled["state"], cancelled["lifted_from"]) == ("approved", None)
    lift_suspension(row, start=week, reason="Cleared.", **desk.by("director"))
    change_lift(row, start=DAY, reason="Now.", **desk.by("director"))
    assert desk.run().price("cargo").value == 402
    with pytest.raises(Refused, match="no lift that is still to begin"):
        change_lift(row, start=month, reason="Back.", **desk.by("director"))
