from datetime import date
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from assessments.core.errors import InputError
from assessments.core.periods import Period
from assessments.judgments.models import Judgment
from assessments.judgments.services.rulings import (
    close_gaps,
    propose_judgment,
    review_judgment,
    withdraw_judgment,
)
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.runs.services.signers import signers_of
from compliance.registers.services.contributions import contributions
from tests.desk import DAY

JULY = Period.month(2019, 7)


def propose(desk, series, period=None, by="reporter", **terms):
    terms = {"metric": "comparative-metric", "reason": "In line with cargoes."} | terms
    if "percent" not in terms:
        terms = {"low": Decimal(410), "high": Decimal("412.005")} | terms
    return propose_judgment("small", desk.day, series, period, **terms, **desk.by(by))


def agree(desk, judgment):
    return review_judgment(judgment, agree=True, **desk.by("editor"))


def test_a_judgment_makes_a_price_only_once_an_editor_agrees(desk):
    judgment = propose(desk, "swap", JULY)
    assert desk.run().price("swap", JULY).status == "missing"
    agree(desk, judgment)
    price = desk.run().price("swap", JULY)
    assert (price.low, price.high, price.value) == (410, Decimal("412.01"), Decimal("411.01"))
    assert price.origin == "judgment"


def test_no_one_agrees_to_their_own_judgment(desk):
    with pytest.raises(Forbidden, match="second person"):
        agree(desk, propose(desk, "barge", by="editor"))
    with pytest.raises(Forbidden, match="role of editor"):
        review_judgment(Judgment.objects.get(), agree=True, **desk.by("reporter"))


def test_an_override_keeps_the_computed_price_and_can_be_lifted(desk):
    desk.trade()
    judgment = agree(desk, propose(desk, "barge"))
    assert desk.run().price("barge").computed == 352
    with pytest.raises(Forbidden):
        withdraw_judgment(judgment, reason="Mine", **desk.by("reporter"))
    withdraw_judgment(judgment, reason="Orders were firm after all", **desk.by("editor"))
    assert desk.run().price("barge").value == 352


def test_a_new_proposal_replaces_a_waiting_one(desk):
    first = propose(desk, "barge")
    propose(desk, "barge", low=Decimal(400))
    with pytest.raises(Stale):
        agree(desk, first)


def test_a_price_may_be_judged_as_a_percentage_of_a_series_that_the_methodology_names(desk):
    desk.trade()
    agree(desk, propose(desk, "cargo", basis="japan", percent=Decimal(90)))
    assert desk.run().price("cargo").value == 396


def test_an_adjustment_to_a_monthly_index_holds_for_its_month_only(desk):
    agree(desk, propose(desk, "index", low=Decimal(333), high=Decimal(333)))
    agree(desk, propose(desk, "barge"))
    desk.go_to(date(2019, 7, 31))
    assert (desk.run().price("index").value, desk.run().price("barge").value) == (333, None)
    desk.go_to(date(2019, 8, 1))
    assert desk.run().price("index").value is None


def test_a_bad_judgment_is_refused_with_its_cause(desk):
    desk.trade()
    for series, terms, why in (
        ("barge", {"low": Decimal(500)}, "low no greater"),
        ("barge", {"high": Decimal("NaN")}, "15 digits"),
        ("barge", {"metric": "a hunch"}, "valuation metric"),
        ("barge", {"reason": " "}, "Give a reason"),
        ("barge", {"reason": "As ALDER told us."}, "names Alder, which is a source"),
        ("barge", {"basis": "japan", "percent": Decimal(90)}, "percentage of: nothing"),
        ("freight", {}, "not ours to judge"),
        ("swap", {}, "one of the periods of swap: 2019-07, 2019-08"),
        ("brage", {}, "Did you mean 'barge'"),
    ):
        with pytest.raises((Refused, InputError), match=why):
            propose(desk, series, **terms)
    assert not Judgment.objects.exists()


def test_closing_a_gap_also_closes_what_is_calculated_from_it_and_lapses_if_data_comes(desk):
    assert close_gaps("small", DAY, [("japan", None)], reason="Typhoon.", **desk.by("editor")) == 1
    day = desk.run()
    assert (day.price("japan").not_assessed, day.price("netback").not_assessed) == (
        "Typhoon.",
        "Japan was not assessed.",
    )
    desk.trade()
    assert (desk.run().price("japan").not_assessed, desk.run().price("netback").value) == ("", 370)
    with pytest.raises(Stale, match="has a price"):
        close_gaps("small", DAY, [("japan", None)], reason="Typhoon.", **desk.by("editor"))


def test_a_closed_gap_is_published_with_no_value_and_its_reason(desk):
    desk.trade()
    desk.publish()
    price = Price.objects.get(series="swap", period="2019-08")
    assert (price.value, price.not_assessed) == (None, "No market data.")


def test_whoever_lifts_an_agreed_judgment_cannot_also_sign_the_price_off(desk):
    desk.trade()
    withdraw_judgment(agree(desk, propose(desk, "barge")), reason="Too high", **desk.by("supervisor"))
    told = Message.objects.filter(subject__endswith="was withdrawn")
    assert {message.user.username for message in told} == {"reporter", "editor"}
    desk.tidy()
    with pytest.raises(Forbidden, match="prices or commentary of their own"):
        desk.sign()
    work = contributions(desk_catalogue(), desk.day, desk.day)
    assert [each.user for each in work if each.did == "lifted a judgment"] == [desk.users["supervisor"].pk]
    assert signers_of(desk.run(), "europe") == [desk.users["editor"]]
    with pytest.raises(Refused, match="only supervisor who can still sign"):
        withdraw_judgment(agree(desk, propose(desk, "barge")), reason="Too low", **desk.by("editor"))
