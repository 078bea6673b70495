import pytest
from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused, Stale
from accounts.services import set_role
from assessments.cases.services.decisions import decide, raise_flag, review_decision
from assessments.common.models import State

HEADER = "ref,time,source,market,kind,price,volume,start,end,buyer,seller,terms\n"


def hold(desk, market="barge", price=353, terms="contingent", by="reporter"):
    desk.send(
        HEADER + f"H1,{{day}} 16:00,Oak,{market},deal,{price},20000,{{start}},{{end}},Oak,Pine,{terms}", by=by
    )
    return desk.submission("H1")


def state(desk, series):
    day = desk.run()
    price = day.assessment.price(series)
    return day.outcomes["oak", "H1"].outcome, price.value, price.status


@pytest.mark.parametrize(
    ("include", "after"), [(True, ("used", 353, "ok")), (False, ("excluded", 352, "ok"))]
)
def test_a_held_deal_is_out_of_the_price_until_an_editor_decides(desk, include, after):
    desk.trade()
    deal = hold(desk)
    assert state(desk, "barge") == ("held", 352, "review")
    decision = decide(deal, include=include, reason="Checked with both sides", **desk.by("editor"))
    assert state(desk, "barge") == after
    entry = decision.history.get()
    assert (entry.history_user.username, entry.history_change_reason) == ("editor", "Checked with both sides")


def test_an_exclusion_from_a_series_that_settles_derivatives_takes_two_people(desk):
    desk.trade()
    decision = decide(hold(desk, "cargo", 404), include=False, reason="A leg", **desk.by("editor"))
    assert state(desk, "cargo") == ("held", 402, "review")
    with pytest.raises(Forbidden, match="second person"):
        review_decision(decision, approve=True, **desk.by("editor"))
    with pytest.raises(Refused, match="Give a reason"):
        review_decision(decision, approve=False, **desk.by("supervisor"))
    review_decision(decision, approve=True, **desk.by("supervisor"))
    assert state(desk, "cargo") == ("excluded", 402, "ok")
    with pytest.raises(Stale):
        review_decision(decision, approve=False, note="Too late", **desk.by("director"))


@pytest.mark.parametrize("steps", [[True], [False, True]])
def test_no_one_undoes_an_approved_exclusion_alone(desk, steps):
    desk.trade()
    deal = hold(desk, "cargo", 404)
    decision = decide(deal, include=False, reason="A leg", **desk.by("editor"))
    review_decision(decision, approve=True, **desk.by("supervisor"))
    for include in steps:
        decision = decide(deal, include=include, reason="No leg", replaces=decision.pk, **desk.by("editor"))
    assert (decision.state, state(desk, "cargo")) == (State.WAITING, ("held", 402, "review"))
    review_decision(decision, approve=True, **desk.by("supervisor"))
    assert state(desk, "cargo") == ("used", 404, "ok")


def test_a_major_decision_waits_for_a_director_and_a_refusal_leaves_the_deal_held(desk):
    decision = decide(hold(desk), include=True, reason="Sound", needs_director=True, **desk.by("editor"))
    with pytest.raises(Forbidden, match="director"):
        review_decision(decision, approve=True, **desk.by("supervisor"))
    assert (
        review_decision(decision, approve=False, note="Ask again", **desk.by("director")).state
        == State.DECLINED
    )
    assert state(desk, "barge")[0] == "held"


def test_only_an_editor_of_that_market_who_did_not_enter_the_deal_decides(desk):
    desk.users["root"] = User.objects.create_superuser("root")
    deal = hold(desk, by="root")
    set_role(desk.users["supervisor"], "editor", markets=["small/asia"], **desk.by("admin"))
    for name, why in (
        ("reporter", "role of editor"),
        ("supervisor", "not authorised"),
        ("root", "second person"),
    ):
        with pytest.raises(Forbidden, match=why):
            decide(deal, include=True, reason="Fine", **desk.by(name))
    assert not deal.decisions.exists()


def test_the_second_of_two_editors_is_told_of_the_first_decision_and_may_replace_it_knowingly(desk):
    deal = hold(desk)
    first = decide(deal, include=True, reason="Fine", **desk.by("editor"))
    with pytest.raises(Stale, match="editor has already decided to include H1"):
        decide(deal, include=False, reason="Not fine", **desk.by("supervisor"))
    decide(deal, include=False, reason="Not fine", replaces=first.pk, **desk.by("supervisor"))
    first.refresh_from_db()
    assert (first.state, state(desk, "barge")[0]) == (State.SUPERSEDED, "excluded")


def test_an_amendment_voids_a_decision_and_a_page_from_before_it_cannot_decide(desk):
    deal = hold(desk)
    decide(deal, include=True, reason="Fine", **desk.by("editor"))
    hold(desk, price=399)
    assert state(desk, "barge") == ("held", None, "missing")
    with pytest.raises(Stale, match="amended"):
        decide(deal, include=True, reason="Fine", **desk.by("editor"))


def test_an_inclusion_does_not_cover_a_test_that_the_deal_fails_later(desk):
    deal = hold(desk)
    decide(deal, include=True, reason="Fine", **desk.by("editor"))
    desk.send("name,group\nOak,Forest\nPine,Forest")
    assert state(desk, "barge")[0] == "held"
    assert decide(deal, include=True, reason="Still fine", **desk.by("editor")).flags == [
        "affiliate",
        "contingent",
    ]


def test_a_clean_deal_can_be_excluded_only_after_it_is_questioned(desk):
    deal = hold(desk, terms="")
    with pytest.raises(Refused, match="failed no test"):
        decide(deal, include=False, reason="I do not like it", **desk.by("editor"))
    raise_flag(deal, detail="Not on standard terms", **desk.by("reporter"))
    assert state(desk, "barge")[0] == "held"
    decide(deal, include=False, reason="Confirmed", **desk.by("editor"))
    assert state(desk, "barge")[0] == "excluded"


def test_there_is_nothing_to_decide_on_an_order_an_ineligible_deal_or_a_published_day(desk):
    desk.trade()
    deal = hold(desk, terms="term")
    for row, why in ((desk.submission("B1"), "failed no test"), (deal, "outside the specification")):
        with pytest.raises(Refused, match=why):
            decide(row, include=True, reason="Fine", **desk.by("editor"))
    desk.publish()
    with pytest.raises(Refused, match="already published"):
        raise_flag(desk.submission("C1"), detail="Second thoughts", **desk.by("editor"))
