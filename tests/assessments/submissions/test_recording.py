from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from accounts.services import set_role
from assessments.runs.models import DayState
from assessments.sources.models.parties import Party
from assessments.submissions.models import Submission, Value
from assessments.submissions.services.recording import RefTaken, amend, enter, record_submissions, withdraw
from assessments.submissions.services.values import enter_values, record_values
from ledger.models import Entry

HEADER = "ref,time,source,market,kind,price\n"


def bid(desk, **changes):
    return replace(desk.batch(HEADER + "B,{day} 10:00,Alder,barge,bid,350").submissions[0], **changes)


def record(desk, *rows, by="reporter"):
    return record_submissions(rows, reason="Sent", **desk.by(by))


def test_rows_are_new_then_unchanged_then_amended_whatever_a_company_s_spelling(desk):
    assert str(record(desk, bid(desk))) == "1 new, 0 amended, 0 unchanged"
    assert DayState.objects.get().due_since == desk.now
    entries = Entry.objects.count()
    assert record(desk, bid(desk, source="AL DER", price=Decimal("350.0"))).unchanged == 1
    assert Entry.objects.count() == entries
    changes = record(desk, bid(desk, price=Decimal(1)), bid(desk, price=Decimal(351)), by="editor")
    assert changes.warnings == ["1 row gave way to a later one with the same source and ref."]
    row = desk.submission("B")
    assert (row.price, row.revision, row.entered_by.username) == (351, 2, "reporter")
    assert row.amendments.get().changes == {"price": ["350", "351"]}
    assert Party.objects.count() == 1


def test_a_submission_belongs_to_its_market_s_day_and_odd_days_are_pointed_out(desk):
    late = bid(desk, market="japan", time=desk.now + timedelta(hours=1))
    assert "in the future" in record(desk, late).warnings[0]
    assert desk.submission("B").day == date(2019, 7, 2)
    desk.trade()
    desk.publish()
    assert "Already published" in record(desk, bid(desk, ref="L")).warnings[0]


def test_one_row_beyond_a_person_s_rights_or_the_limits_stores_none(desk):
    set_role(desk.users["editor"], "editor", markets=["small/asia"], **desk.by("admin"))
    allowed = bid(desk, ref="J", market="japan")
    for name, row in (
        ("contributor", bid(desk, source="Birch")),
        ("editor", bid(desk)),
        ("auditor", allowed),
    ):
        with pytest.raises(Forbidden):
            record(desk, allowed, row, by=name)
    for field in ("ref", "buyer"):
        with pytest.raises(Refused, match="300 characters"):
            record(desk, allowed, bid(desk, **{field: "x" * 301}))
    assert not Submission.objects.exists()
    record(desk, bid(desk))
    with pytest.raises(Forbidden):  # moving it out of a market is a change to that market
        record(desk, bid(desk, market="japan"), by="editor")


def test_entering_never_amends_and_a_repeat_is_stored_once(desk):
    first, _ = enter(bid(desk), **desk.by("reporter"))
    moment_later = bid(desk, time=first.time + timedelta(seconds=2))
    assert enter(bid(desk), **desk.by("editor"))[0] == first
    assert enter(moment_later, timed_now=True, **desk.by("reporter"))[1].unchanged == 1
    for row, timed_now, name in (
        (moment_later, False, "reporter"),
        (moment_later, True, "editor"),
        (bid(desk, price=Decimal(1)), True, "reporter"),
    ):
        with pytest.raises(RefTaken):
            enter(row, timed_now=timed_now, **desk.by(name))
    desk.now += timedelta(hours=1)
    with pytest.raises(RefTaken):
        enter(moment_later, timed_now=True, **desk.by("reporter"))
    assert Submission.objects.get().revision == 1


def test_amending_and_withdrawing_refuse_what_would_muddle_the_record(desk):
    row, _ = enter(bid(desk), **desk.by("reporter"))
    for changed, reason, words in (
        (bid(desk, ref="C"), "Why", "keeps"),
        (bid(desk, port="X"), " ", "reason"),
    ):
        with pytest.raises(Refused, match=words):
            amend(row, changed, revision=1, reason=reason, **desk.by("reporter"))
    amend(row, bid(desk, price=Decimal(351)), revision=1, reason="Misheard", **desk.by("reporter"))
    with pytest.raises(Stale):
        withdraw(row, revision=1, reason="Pulled", **desk.by("reporter"))
    with pytest.raises(Refused, match="before it was made"):
        withdraw(row, revision=2, reason="Pulled", at=row.time - timedelta(1), **desk.by("reporter"))
    gone = withdraw(row, revision=2, reason="Pulled", **desk.by("contributor"))
    assert (gone.withdrawn, gone.price) == (desk.now, 351)
    with pytest.raises(Refused, match="already withdrawn"):
        withdraw(gone, revision=3, reason="Again", **desk.by("reporter"))
    with pytest.raises(Forbidden):
        withdraw(gone, revision=3, reason="Again", **desk.by("auditor"))


def test_values_have_one_row_for_a_period_and_history_never_replaces_a_published_price(desk):
    def send(lines, by="reporter"):
        rows = desk.batch(f"date,series,value,period\n{lines}").values
        return record_values(rows, provider="Broker", **desk.by(by))

    send("2019-06-28,index,330,\n2019-06-28,freight,70,")
    assert send("2019-06-28,index,330,2019-06").unchanged == 1
    assert len(send("2019-06-28,freight,71,").amended) == 1
    assert {(row.series, row.value, row.is_history) for row in Value.objects.all()} == {
        ("index", 330, True),
        ("freight", 71, False),
    }
    with pytest.raises(Forbidden):
        send("2019-06-28,freight,1,", by="contributor")
    ahead = desk.batch("date,series,value\n2019-07-03,freight,70").values
    with pytest.raises(Refused, match="future"):
        enter_values({"Broker": ahead}, seen=0, **desk.by("reporter"))
    desk.trade()
    desk.publish()
    assert "never replaces" in send("{day},cargo,1,").warnings[0]
    assert not Value.objects.filter(series="cargo").exists()
