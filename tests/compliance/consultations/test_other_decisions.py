"""Proposals that meet another decision: one that overtakes them, or one that starts after them."""

from datetime import date

import pytest
from django.utils import timezone

from accounts.errors import Refused
from assessments.methodologies.impact import redated
from assessments.rulebooks.catalogue import desk_catalogue, sealed
from assessments.runs.services.replay import replay
from compliance.backtests.running import Trial
from compliance.consultations.services import backtests, drafting
from compliance.consultations.services.announcing import advance, announce
from compliance.consultations.services.rules import Proposal
from reports.notices.models import Notice
from tests.compliance.consultations import support as s
from tests.pricedesk.api.caller import Caller

TAXED = ('"japan - freight"', '"japan - freight - tax"')
FEE = ("freight - tax", "freight - tax - 5")
TAX = ("value = 0 }", "value = 0, from = { 2019-08-01 = 2 } }")
AUGUST, OCTOBER = date(2019, 8, 1), date(2019, 10, 1)


@pytest.fixture(autouse=True)
def taxed(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    s.take_up(desk, TAXED, more=s.STRICT)
    desk.trade()
    desk.publish()


def checked(desk, change, effective=s.EFFECTIVE, **terms):
    row = s.drafted(desk, change, effective, **terms)
    s.back_test(desk, row)
    return row


def decided(desk, change):
    return s.decided(desk, s.closed(desk, s.announced(desk, checked(desk, change))))


def short(desk, change=TAX, effective=AUGUST):
    return checked(desk, change, effective, short_path=True)


def obstacles(desk, row):
    return " ".join(Proposal(s.again(row)).obstacles(desk.now))


def save_unedited(desk, row, **terms):
    return drafting.save_draft(row, s.again(row).draft.source, **terms, **desk.by("editor"))


def netback(desk, day):
    desk.go_to(day)
    desk.trade()
    return desk.run().price("netback").value


def effects(row):
    summary = backtests.summary_of(Proposal(s.again(row)).backtest)
    return summary.against, [(effect.code, effect.mean) for effect in summary.effects]


def test_saving_an_overtaken_draft_unedited_keeps_the_other_decision(desk, visit):
    second = s.announced(desk, checked(desk, ("min = 10000", "min = 9000"), OCTOBER))
    decided(desk, FEE)
    form = {"after": 2, "source": second.draft.source}
    assert (
        "your change was merged"
        in visit("editor").post(f"/proposals/{second.pk}/draft/", form, follow=True).text
    )
    assert obstacles(desk, second) == "The draft affects prices, and has not been back-tested."
    s.back_test(desk, second)
    assert effects(second) == ("2019-09", [])
    second = s.decided(desk, s.again(second))
    assert "with amendments" not in second.outcome.summary and "freight" not in str(second.outcome.body)
    assert netback(desk, OCTOBER) == 365 and "min = 9000" in second.version.source


def test_undoing_a_decision_must_be_asked_for_and_is_an_amendment(desk, visit):
    second = s.announced(desk, checked(desk, ("freight - tax", "freight - tax - 1"), OCTOBER))
    decided(desk, FEE)
    path, form = f"/proposals/{second.pk}/draft/", {"after": 2, "source": second.draft.source}
    assert "Overrule" not in visit("editor").get(path).text
    page = visit("editor").post(path, form).text
    assert "series.netback.formula" in page and "Overrule" in page and s.again(second).draft.number == 2
    Caller(desk.users["editor"]).post(path[1:], form | {"overrule": True})
    desk.go_to(date(2019, 9, 25))
    assert all(words in obstacles(desk, second) for words in ("not been back-tested", "14 days of notice"))


def test_a_back_test_credits_a_tax_with_its_own_move_alone(desk):
    decided(desk, FEE)
    row = short(desk, ("value = 0 }", "value = 0, from = { 2020-01-01 = 2 } }"), OCTOBER)
    assert effects(row) == ("2019-09", [("netback", -2)])
    lines = backtests.rows_of(Proposal(s.again(row)).backtest).decode().splitlines()
    assert lines[0].endswith("published,tested_period,tested,move,undecided,baseline")
    assert any(line.endswith("370.00,2019-07-01/2019-07-01,363.00,-2.00,,365.00") for line in lines)
    # A file at the command line is compared likewise.
    trial = Trial(sealed(s.again(row).draft.source, "A file"))
    assert [move.move for day in trial for move in day if move.move] == [-2]
    assert "under version 2019-09, which it replaces" in str(s.announced(desk, row).outcome.body)


def test_a_tax_goes_before_a_decided_version_which_then_keeps_it(desk, client):
    later = decided(desk, FEE)
    row = short(desk)
    assert effects(row) == ("2019-06", [("netback", -2)])
    row = s.announced(desk, row)
    assert "Version 2019-09-01, which has both changes, takes its place" in row.outcome.summary
    for day, price in ((date(2019, 7, 31), 370), (AUGUST, 368), (date(2019, 9, 2), 363)):
        assert netback(desk, day) == price
        desk.publish()
    assert replay().faults == []
    advance(now=desk.now)
    assert s.again(later).in_force_notice.summary.startswith("Version 2019-09-01 ")
    assert "Version 2019-09-01</a> takes its place" in client.get("/methodologies/small/2019-09/").text


def test_the_change_is_carried_through_every_later_version_and_can_share_a_date(desk):
    decided(desk, FEE)
    s.announced(desk, short(desk, s.RENAME, OCTOBER))
    s.announced(desk, short(desk))
    same_day = s.announced(desk, short(desk, ('name = "Swap"', 'name = "Paper"'), s.EFFECTIVE))
    assert "decided for the same date" in same_day.outcome.summary
    versions = desk_catalogue().versions("small")[-3:]
    assert [(v.effective, v.series["barge"].name, v.series["swap"].name) for v in versions] == [
        (AUGUST, "Barge", "Swap"),
        (s.EFFECTIVE, "Barge", "Paper"),
        (OCTOBER, "River barge", "Paper"),
    ]
    assert netback(desk, OCTOBER) == 363


def test_where_the_later_version_sets_the_same_key_the_notice_says_so(desk):
    decided(desk, ("value = 0 }", "value = 9 }"))
    hiding = short(desk)
    assert "That version sets tax to 9" in obstacles(desk, hiding)
    row = s.announced(desk, short(desk, ("value = 0 }", "value = 2 }")))
    assert "its own parameters.tax.value will apply" in row.outcome.summary
    assert (netback(desk, AUGUST), netback(desk, date(2019, 9, 2))) == (368, 361)


def test_a_change_that_would_break_a_later_version_is_stopped(desk):
    decided(desk, ("freight - tax", "freight - tax * weight"))
    row = checked(desk, ("weight = 1", ""), AUGUST, short_path=True)
    assert "does not fit with small 2019-09" in obstacles(desk, row)


def test_an_approval_does_not_cover_a_later_version_that_was_decided_after_it(desk):
    terms = {"short_path": True, "opens_on": date(2019, 7, 25)}
    row = s.approved(desk, drafting.submit(checked(desk, TAX, AUGUST, **terms), **desk.by("editor")))
    decided(desk, FEE)
    desk.go_to(date(2019, 7, 25))
    with pytest.raises(Refused, match="small 2019-09 has been decided since"):
        announce(row, **desk.by("editor"))
    drafting.send_back(row, reason="Overtaken.", **desk.by("editor"))
    assert s.announced(desk, save_unedited(desk, row)).version


def test_a_draft_that_is_dated_earlier_leaves_the_later_change_to_its_own_date(desk):
    decided(desk, FEE)
    row = s.drafted(desk, s.RENAME, OCTOBER, short_path=True)
    row = drafting.save_draft(row, redated(row.draft.source, "early", AUGUST), **desk.by("editor"))
    assert "River barge" in row.draft.source and "tax - 5" not in row.draft.source
    desk.go_to(date(2019, 9, 2))
    with pytest.raises(Refused, match="started on 2019-09-01"):
        save_unedited(desk, row)


def test_the_notice_has_the_back_test_that_the_directors_were_sent(desk):
    row = drafting.submit(checked(desk, FEE), **desk.by("editor"))
    seen = Proposal(row).backtest
    s.back_test(desk, s.approved(desk, row))
    assert announce(row, **desk.by("editor")).announced_backtest == seen and Notice.objects.count() == 1
