"""A judgment stands on the deals that there were."""

from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from assessments.cases.services.decisions import decide
from assessments.common.models import State
from assessments.judgments.models import Judgment
from assessments.judgments.services.rulings import close_gaps, review_judgment
from assessments.methodologies.loading import load_methodology
from assessments.runs.services.replay import replay
from assessments.submissions.services.recording import amend, enter, withdraw
from pricedesk.cli import main
from reports.editions.services.publishing import publish
from tests.assessments.board.pages import judge, price, text
from tests.compliance.corrections.support import correct, figure, revised, send_late
from tests.desk import DAY, Desk, small_methodology
from tests.pricedesk.api.caller import api  # noqa: F401

MORE_SERIES = """
[series.barge-mean]
name = "Barge mean"
method = "vwap"
data_from = "barge"

[series.thin]
name = "Thin"
min_deals = 3

[series.contract]
name = "Contract"
periods = { months = 1 }
judgment_holds = true
"""


@pytest.fixture
def wider(db, settings, tmp_path):
    (tmp_path / "wider.toml").write_text(small_methodology().source + MORE_SERIES)
    settings.PRICEDESK_HOME = tmp_path / "desk"
    return Desk(load_methodology(tmp_path / "wider.toml"))


def deal(desk, ref="N1", *, market="barge", at="15:00", source="Alder", terms="", period="", level=353):
    desk.send(
        "ref,time,source,market,kind,price,volume,buyer,seller,terms,period\n"
        f"{ref},{{day}} {at},{source},{market},deal,{level},1000,Alder,Birch,{terms},{period}"
    )


def review(desk, judgment, by="editor", agree=True, **more):
    return review_judgment(judgment, agree=agree, note="Seen.", **more, **desk.by(by))


def agreed(desk, series="barge"):
    return review(desk, judge(desk, series, 340))


def reopened(desk):
    return {item.series: item.text for item in desk.open() if item.kind == "reopened"}


def told():
    return {m.user.username for m in Message.objects.filter(key__startswith="judgment:", read_at=None)}


def change(desk, ref, **terms):
    row = desk.submission(ref)
    amend(row, replace(row.as_fact(), **terms), revision=row.revision, reason="Recap.", **desk.by("reporter"))


def test_a_later_deal_blocks_sign_off_until_an_editor_who_saw_it_agrees_again(desk):
    judgment, before = agreed(desk), desk.run().run.pk
    deal(desk)
    assert "New: deal N1 from Alder at 353.00 for 1000 t." in reopened(desk)["barge"]
    assert told() == {"editor", "supervisor"}
    desk.tidy()
    with pytest.raises(Refused, match="data has changed since it was agreed"):
        desk.sign("europe")
    for stale in (None, before):
        with pytest.raises(Stale, match="New: deal N1"):
            review(desk, judgment, run=stale)
    with pytest.raises(Forbidden):
        review(desk, judgment, by="reporter", run=desk.run().run.pk)
    again = review(desk, judgment, by="supervisor", run=desk.run().run.pk)
    assert (reopened(desk), told(), desk.run().price("barge").value) == ({}, set(), 340)
    rows = Judgment.objects.order_by("pk").values_list("state", "reviewed_by__username")
    assert list(rows) == [("superseded", "editor"), ("in-force", "supervisor")]
    for twice in (judgment, again):
        with pytest.raises(Stale, match="no longer waiting"):
            review(desk, twice, run=desk.run().run.pk)
    desk.publish()
    assert replay().faults == []


def test_rejecting_it_gives_the_price_back_to_the_method(desk):
    judgment = agreed(desk)
    deal(desk)
    assert review(desk, judgment, agree=False).state == State.SUPERSEDED
    assert (reopened(desk), told(), desk.run().price("barge").value) == ({}, set(), 353)


def test_a_deal_between_proposal_and_agreement_must_be_seen(desk):
    judgment = judge(desk, "barge", 340)
    deal(desk)
    with pytest.raises(Stale, match="New: deal N1"):
        review(desk, judgment)
    assert [i.text for i in desk.open() if i.kind == "judgment" and "New: deal N1" in i.text]
    review(desk, judgment, run=desk.run().run.pk)
    assert not [item for item in desk.open() if item.kind in ("judgment", "reopened")]


def test_what_is_no_new_deal_reopens_nothing(desk):
    deal(desk)
    agreed(desk)
    deal(desk, "confirms", source="Birch", at="14:00")
    deal(desk, "after-the-close", source="Cedar", at="17:30")
    deal(desk, "elsewhere", market="japan", at="09:00")
    desk.send("ref,time,source,market,kind,price\nB9,{day} 12:00,Elm,barge,bid,352")
    change(desk, "N1", comment="By phone.")
    assert desk.run().outcomes["alder", "N1"].outcome == "merged"
    assert (reopened(desk), told()) == ({}, set())


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"price": Decimal(354)}, "Amended: deal N1 from Alder at 354.00"),
        ({"market": "japan"}, "No longer counts: deal N1"),
        ({"kind": "bid"}, "No longer counts: deal N1"),
        ({"time": datetime(2019, 6, 28, 14, tzinfo=UTC)}, "No longer counts: deal N1"),
    ],
)
def test_an_amendment_reopens_it(desk, terms, words):
    deal(desk)
    agreed(desk)
    change(desk, "N1", **terms)
    assert words in reopened(desk)["barge"]


def test_a_typed_deal_and_a_withdrawal_reopen_it(desk):
    deal(desk)
    judgment = agreed(desk)
    enter(replace(desk.submission("N1").as_fact(), ref="N2", price=Decimal(354)), **desk.by("reporter"))
    assert "New: deal N2" in reopened(desk)["barge"]
    review(desk, judgment, run=desk.run().run.pk)
    row = desk.submission("N1")
    withdraw(row, revision=1, reason="Not done.", at=row.time, **desk.by("reporter"))
    assert "No longer counts: deal N1" in reopened(desk)["barge"]


@pytest.mark.parametrize("include", [True, False])
def test_a_held_deal_reopens_it_only_if_it_is_included(desk, include):
    deal(desk, terms="contingent")
    agreed(desk)
    assert reopened(desk) == {}
    decide(desk.submission("N1"), include=include, reason="Checked.", **desk.by("editor"))
    assert bool(reopened(desk)) == include


def test_a_deal_after_the_sign_off_stops_publication(desk):
    agreed(desk)
    desk.tidy()
    desk.sign()
    deal(desk)
    with pytest.raises(Refused):
        publish("small", DAY, **desk.by("editor"))
    assert "barge" in reopened(desk)


def test_a_series_that_takes_its_data_or_is_calculated_from_another_is_reopened(wider):
    agreed(wider, "barge-mean")
    agreed(wider, "netback")
    wider.send("date,series,value\n{day},freight,70")
    deal(wider)
    assert set(reopened(wider)) == {"barge-mean"}
    assert reopened(wider)["barge-mean"].endswith("New: a deal in Barge."), "it names no source"
    deal(wider, "J1", market="japan", at="09:00")
    assert "made from japan, which was missing and is now 353.00" in reopened(wider)["netback"]


def test_a_closed_gap_that_gets_a_deal_but_no_price_must_be_closed_again(wider):
    def close(reason, **seen):
        return close_gaps("small", DAY, [("thin", None)], reason=reason, **seen, **wider.by("editor"))

    close("No market data.")
    before = wider.run().run.pk
    deal(wider, market="thin")
    assert [i.kind for i in wider.open() if i.series == "thin"] == ["gap"]
    for stale in (None, before):
        with pytest.raises(Stale, match="not seen"):
            close("No market data.", run=stale)
    assert close("Too few deals.", run=wider.run().run.pk) == 1
    assert [i for i in wider.open() if i.series == "thin"] == []
    assert wider.run().price("thin").not_assessed == "Too few deals."


def test_one_that_holds_for_its_period_is_reopened_on_the_day_of_the_deal(wider):
    judgment = agreed(wider, "contract")
    wider.publish()
    wider.go_to(date(2019, 7, 2))
    deal(wider, market="contract", period="2019-07")
    assert "New: deal N1" in reopened(wider)["contract"]
    again = review(wider, judgment, run=wider.run().run.pk, day=wider.day)
    wider.publish()
    wider.go_to(date(2019, 7, 3))
    assert (reopened(wider), wider.run().price("contract").value) == ({}, 340)
    deal(wider, "N2", market="contract", period="2019-07")
    review(wider, again, agree=False, day=wider.day)
    assert wider.run().price("contract").value == 353
    correct(wider, "contract", figure("341", "341"), day=date(2019, 7, 2))
    assert revised() == {("contract", 1): "341.00", ("contract", 2): "341.00"}


def test_an_adjusted_index_is_reopened_only_by_the_days_that_it_reads(desk, visit):
    desk.trade()
    agreed(desk, "index")
    desk.publish()
    desk.go_to(date(2019, 7, 2))
    desk.trade()
    assert reopened(desk) == {}
    desk.day = date(2019, 6, 28)
    send_late(desk, desk.day)
    desk.publish()
    desk.day = date(2019, 7, 2)
    assert "cargo on 2019-06-28, which was missing and is now 420.00" in reopened(desk)["index"]
    client, url = visit("editor"), price(desk.day, "index")
    form = client.get(url).context["judging"].forms["again"]
    client.post(
        url, {"action": "agree-again", "judgment": form["judgment"].value(), "run": form["run"].value()}
    )
    assert reopened(desk) == {}


def test_the_pages_show_the_deal_and_refuse_a_stale_agreement(desk, visit):
    judgment, url = agreed(desk), price(DAY, "barge")
    deal(desk)
    seen = desk.run().run.pk
    assert "Agree it again" not in text(visit("reporter"), url)
    client = visit("editor")
    assert url in [t.url for t in client.get("/").context["tasks"] if t.label == "Judgment reopened"]
    assert "New: deal N1" in text(client, f"/sign-off/small/{DAY}/europe/")
    deal(desk, "N2", level=354)
    sent = {"action": "agree-again", "judgment": judgment.pk, "run": seen, "note": "Small lots."}
    refused = client.post(url, sent)
    assert (
        "have not seen" in refused.text
        and "<li>New: deal N2" in refused.text
        and "Small lots." in refused.text
    )
    assert reopened(desk)
    client.post(url, sent | {"run": refused.context["judging"].forms["again"]["run"].value()})
    assert reopened(desk) == {}


def test_the_api_lists_it_and_takes_the_run_that_was_read(desk, api):  # noqa: F811
    judgment, editor = agreed(desk), api("editor")
    deal(desk)
    day = editor.post(f"days/small/{DAY}/run/")
    assert [item["record"] for item in day["open_items"] if item["kind"] == "reopened"] == [judgment.pk]
    path = f"judgments/{judgment.pk}/review/"
    editor.post(path, {"approve": True}, 409)
    editor.post(path, {"approve": True, "run": 987654}, 409)
    assert editor.post(path, {"approve": True, "run": day["run"]["id"]})["state"] == "in-force"
    assert reopened(desk) == {}


def test_the_command_shows_the_deal_before_it_agrees(desk, capsys):
    command = ["agree", str(agreed(desk).pk), "--as", "editor"]
    deal(desk)
    assert main(command) == 2
    said = capsys.readouterr().err
    assert "New: deal N1" in said
    assert main([*command, *said.rstrip(".\n").split()[-2:]]) == 0
    assert reopened(desk) == {}
