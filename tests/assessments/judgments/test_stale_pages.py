"""A ruling on a price covers what its page showed."""

from decimal import Decimal

import pytest

from accounts.errors import Stale
from assessments.judgments.models import GapClosure, Judgment
from assessments.judgments.services.rulings import close_gaps, propose_judgment, review_judgment
from tests.assessments.board.pages import judge, price
from tests.assessments.signoff.support import japan, said, send
from tests.desk import DAY

HELD = "N1,{day} 15:00,Oak,barge,deal,380,1000,,,Oak,Oak"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (HELD, "New: deal N1 from Oak at 380.00, which is held."),
        (
            "N1,{day} 16:45,Oak,barge,deal,380,1000,,,Oak,Elm",
            "New: deal N1 from Oak at 380.00, which is ineligible.",
        ),
        ("N1,{day} 15:00,Oak,barge,bid,353,,,,,", "New: bid N1 from Oak at 353.00, which is used."),
        ("B1,{day} 10:00,Alder,barge,bid,351,,,,,", "Changed: bid B1 from Alder at 351.00"),
    ],
)
def test_a_judgment_is_not_agreed_from_a_tab_that_lacks_the_latest_data(desk, visit, row, words):
    desk.trade()
    judgment, client, url = judge(desk, "barge", 352), visit("editor"), price(DAY, "barge")
    sent = {"action": "agree", "judgment": judgment.pk, "run": desk.run().run.pk}
    send(desk, row)
    refused = client.post(url, sent)
    assert words in said(refused) and Judgment.objects.get().state == "waiting"
    client.post(url, sent | {"run": refused.context["judging"].forms["review"]["run"].value()})
    assert Judgment.objects.get().state == "in-force"


def test_data_that_has_no_bearing_on_the_price_does_not_make_its_page_stale(desk):
    desk.trade()
    judgment, seen = judge(desk, "barge", 352), desk.run().run.pk
    japan(desk, 441)
    send(desk, "L1,{day} 16:45,Oak,barge,bid,300,,,,,")
    assert review_judgment(judgment, agree=True, run=seen, **desk.by("editor")).state == "in-force"


def test_a_program_that_names_no_run_does_not_agree_over_a_new_held_deal(desk):
    judgment = judge(desk, "barge", 352)
    send(desk, HELD)
    with pytest.raises(Stale, match="New: deal N1"):
        review_judgment(judgment, agree=True, **desk.by("editor"))
    assert review_judgment(judge(desk, "barge", 353), agree=True, **desk.by("editor")).state == "in-force"


def test_a_percentage_is_not_agreed_once_its_basis_has_moved(desk):
    desk.trade()
    terms = {"basis": "japan", "percent": Decimal(90), "metric": "comparative-metric", "reason": "Usual."}
    judgment = propose_judgment("small", DAY, "cargo", **terms, **desk.by("reporter"))
    seen = desk.run().run.pk
    japan(desk, 445)
    with pytest.raises(Stale, match="percentage of Japan, which has changed"):
        review_judgment(judgment, agree=True, run=seen, **desk.by("editor"))


def test_a_gap_is_not_closed_from_a_tab_that_lacks_a_held_deal(desk):
    seen = desk.run().run.pk
    send(desk, HELD)
    with pytest.raises(Stale, match="New: deal N1"):
        close_gaps("small", DAY, [("barge", None)], reason="No deals.", run=seen, **desk.by("editor"))
    assert not GapClosure.objects.exists()
