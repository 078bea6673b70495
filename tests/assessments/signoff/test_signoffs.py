from datetime import date, time
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from assessments.cases.services.decisions import decide, review_decision
from assessments.core.errors import InputError
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.signoff.models import SignOff
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.signing import assessors_of, sign_off, standing_sign_offs, version_token
from tests.assessments.signoff.support import AFFILIATES, barge_bid, crown, hire, japan, one_source, send


def signed(desk):
    return set(standing_sign_offs(desk.run()))


def kinds(desk, region="europe"):
    return list(dict.fromkeys(item.kind for item in desk.open() if item.region == region))


def judge(desk, series, by):
    figure = {"low": Decimal(350), "high": Decimal(352), "metric": "relative-value", "reason": "In line."}
    return propose_judgment("small", desk.day, series, **figure, **desk.by(by))


def test_sign_off_is_refused_with_the_list_of_what_is_open_until_each_is_settled(desk):
    desk.trade()
    one_source(desk)
    send(desk, AFFILIATES)
    judgment = judge(desk, "barge", "reporter")
    with pytest.raises(Refused, match="Europe cannot be signed off") as refusal:
        desk.sign("europe")
    for words in (
        "deal X1 from Gum held: affiliate",
        "Swap, Jul 19, is missing",
        "rests on Rowan",
        "judgment",
    ):
        assert any(words in item for item in refusal.value.items), words
    assert not SignOff.objects.exists()
    assert desk.sign("asia"), "another region's work does not hold it up"

    desk.tidy()
    assert kinds(desk) == ["held", "judgment"]
    decision = decide(desk.submission("X1"), include=False, reason="One company.", **desk.by("editor"))
    review_judgment(judgment, agree=True, **desk.by("editor"))
    assert kinds(desk) == ["approval"]
    review_decision(decision, approve=True, **desk.by("supervisor"))
    desk.sign("europe")
    assert signed(desk) == {"asia", "europe"}


def test_a_region_waits_for_a_held_deal_that_its_prices_are_made_from(desk):
    desk.trade()
    desk.tidy()
    send(desk, "X2,{day} 16:10,Gum,japan,deal,441,23000,,,Gum,Gum")
    assert (kinds(desk, "asia"), kinds(desk)) == (["held"], ["follows"])


def test_regions_sign_off_as_they_close(desk):
    desk.trade()
    desk.tidy()
    desk.go_to(desk.day, time(12))
    desk.sign("asia")
    with pytest.raises(Refused, match="Europe closes at 15:30 UTC"):
        desk.sign("europe")
    with pytest.raises(InputError, match="The day's regions: asia, europe"):
        desk.sign("mars")


def test_an_earlier_day_with_data_must_be_published_first(desk):
    desk.trade()
    desk.go_to(date(2019, 7, 2))
    desk.trade()
    desk.tidy()
    with pytest.raises(Refused, match="2019-07-01 has market data and must be published first"):
        desk.sign("asia")
    assert {item.earlier for item in desk.open()} == {date(2019, 7, 1)}


def test_any_later_change_voids_a_sign_off_but_another_regions_does_not(desk):
    desk.trade()
    desk.tidy()
    first = desk.sign()
    assert desk.sign() == first, "signing again changes nothing"

    def comment():
        write_commentary("small", desk.day, "europe", text="Quiet.", **desk.by("reporter"))

    for change in (
        lambda: barge_bid(desk, 351),
        lambda: (barge_bid(desk, 352), barge_bid(desk, 351)),  # undone
        lambda: send(desk, "L1,{day} 16:15,Oak,barge,bid,300,,,,,"),  # it moves no price
        lambda: desk.send("date,series,value\n{day},freight,71"),
        lambda: review_judgment(judge(desk, "barge", "reporter"), agree=True, **desk.by("editor")),
        comment,
    ):
        change()
        assert signed(desk) == {"asia"}
        desk.sign("europe")
        assert signed(desk) == {"asia", "europe"}

    send(desk, "L2,{day} 16:30,Oak,japan,bid,400,,,,,")
    assert signed(desk) == {"europe"}, "Europe's netback reads Japan, which did not move"
    japan(desk, 445)
    assert signed(desk) == set()


def test_a_stale_seal_cannot_sign(desk):
    desk.trade()
    desk.tidy()
    seen = {region: version_token(desk.run(), region) for region in ("asia", "europe")}
    barge_bid(desk, 351)
    for seal in (seen["europe"], seen["asia"], ""):
        with pytest.raises(Stale):
            sign_off("small", desk.day, "europe", seen=seal, **desk.by("supervisor"))
    assert sign_off("small", desk.day, "asia", seen=seen["asia"], **desk.by("supervisor"))
    before_commentary = version_token(desk.run(), "europe")
    write_commentary("small", desk.day, "europe", text="Quiet.", **desk.by("reporter"))
    with pytest.raises(Stale):
        sign_off("small", desk.day, "europe", seen=before_commentary, **desk.by("supervisor"))


WORK = {
    "a submission": lambda desk: send(desk, "N1,{day} 10:00,Oak,barge,bid,349,,,,,", by="supervisor"),
    "an amendment": lambda desk: barge_bid(desk, 351, by="supervisor"),
    "a value": lambda desk: desk.send("date,series,value\n{day},freight,71", by="supervisor"),
    "a judgment": lambda desk: review_judgment(
        judge(desk, "barge", "supervisor"), agree=True, **desk.by("editor")
    ),
    "commentary": lambda desk: write_commentary(
        "small", desk.day, "europe", text="Up.", **desk.by("supervisor")
    ),
}


@pytest.mark.parametrize("work", WORK)
def test_no_one_signs_off_their_own_work_not_even_a_superuser(desk, work):
    crown(desk, "supervisor")
    desk.trade()
    WORK[work](desk)
    desk.tidy()
    with pytest.raises(Forbidden, match="second person"):
        desk.sign("europe")
    assert desk.sign("asia")
    assert sign_off("small", desk.day, "europe", **desk.by("editor"))


def test_a_judgment_that_holds_for_its_month_counts_as_its_authors_work_on_later_days(desk):
    desk.trade()
    review_judgment(judge(desk, "index", "editor"), agree=True, **desk.by("supervisor"))
    desk.publish()
    desk.go_to(date(2019, 7, 2))
    desk.trade()
    assert desk.users["editor"].pk in assessors_of(desk.run(), "europe") - assessors_of(desk.run(), "asia")


def test_only_a_supervisor_of_the_report_signs(desk):
    desk.trade()
    hire(desk, "junior", "editor")
    hire(desk, "european", "editor", "small/europe")
    crown(desk, "admin")
    for name, why in (
        ("reporter", "role of editor"),
        ("director", "role of editor"),
        ("junior", "not a supervisor"),
        ("admin", "not a supervisor"),
        ("european", "not authorised for small/asia"),
    ):
        with pytest.raises(Forbidden, match=why):
            sign_off("small", desk.day, "asia", **desk.by(name))
