from datetime import timedelta

import pytest

from accounts.errors import Refused
from assessments.cases.services.decisions import decide
from assessments.judgments.services.proposals import propose_figure
from assessments.judgments.services.rulings import review_judgment
from assessments.runs.services.prices import History
from assessments.runs.services.whatif import WhatIf
from tests.assessments.board.pages import HELD, judge, publish_and_move_on
from tests.desk import DAY

FLOATING = "ref,time,source,market,kind,basis,premium\nF1,{day} 16:00,Fir,barge,deal,japan,-88"


def test_the_narrowed_assessment_gives_every_price_that_the_run_gave(desk):
    publish_and_move_on(desk)
    desk.trade()
    desk.send(HELD)
    desk.send(FLOATING)
    day = desk.run()
    assert day.price("barge").origin == "deal"
    assert all(WhatIf(day, p.series, p.period).by_method() == p for p in day.assessment.prices)


def test_a_held_deals_effect_is_what_including_it_then_does(desk):
    desk.trade()
    desk.send(HELD)
    foreseen = {code: WhatIf(desk.run(), code).deal_effects() for code in ("cargo", "cargo-avg", "japan")}
    decide(desk.submission("H1"), include=True, reason="It stands alone.", **desk.by("editor"))
    assert foreseen.pop("japan") == []
    for code, (effect,) in foreseen.items():
        assert (effect.included.value, effect.difference) == (desk.run().price(code).value, 8)
    assert WhatIf(desk.run(), "cargo").deal_effects()[0].excluded.value == 402


def test_a_source_is_taken_away_with_its_group_and_a_judgment_hides_nothing(desk):
    desk.trade()
    review_judgment(judge(desk, "cargo", 999), agree=True, **desk.by("editor"))
    effects = WhatIf(desk.run(), "cargo").source_effects()
    assert [(e.share.group, e.without.value, e.difference) for e in effects] == [
        ("Alder", 402, 0),
        ("Cedar", 400, -2),
    ]
    desk.send("name,group\nAlder,Forest\nCedar,Forest")
    (effect,) = WhatIf(desk.run(), "cargo").source_effects()
    assert (effect.share.group, effect.without.value, effect.difference) == ("Forest", None, None)


def test_a_proposal_moves_the_last_range_by_the_related_markets_change(desk):
    desk.trade()
    with pytest.raises(Refused, match="No day in the last 21"):
        propose_figure(desk.run(), "barge")
    with pytest.raises(Refused, match="no related market"):
        propose_figure(desk.run(), "japan")
    desk.publish()
    desk.go_to(DAY + timedelta(2))
    with pytest.raises(Refused, match="Cargo, has no price"):
        propose_figure(desk.run(), "barge")
    desk.send(HELD.replace("contingent", "").replace(",410,", ",399.5,"))
    proposal = propose_figure(desk.run(), "barge")
    assert (str(proposal.low), str(proposal.high), proposal.since) == ("347.50", "351.50", DAY)
    assert proposal.reason == "The price of 1 July, 352.00, moved by the change in Cargo (-2.50 $/t)."
    assert desk.run().price("barge").value is None


def test_history_can_be_read_as_it_was_known_at_a_time(desk):
    desk.trade()
    before, cargo = desk.now, desk.run().series("cargo")
    desk.publish()
    assert History("small", ["cargo"], DAY, DAY, before).line(cargo) == []
    assert [point.value for point in History("small", ["cargo"], DAY, DAY, desk.now).line(cargo)] == [402]
