"""What a fix does to the published prices."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from accounts.errors import Refused
from assessments.cases.models import Decision
from assessments.cases.services.decisions import decide, review_decision
from assessments.core.periods import Period
from assessments.judgments.models import Judgment
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import adopt
from assessments.runs.models import Price
from assessments.runs.services.days import latest_day
from assessments.runs.services.replay import replay
from assessments.signoff.services.signing import sign_off, standing_sign_offs
from assessments.submissions.models import Value
from compliance.corrections.services.requests import impact_now
from ledger.database import execute
from ledger.files import read_file
from ledger.guards import guards_down
from reports.editions.services.daily import issued_report
from reports.editions.services.publishing import publish
from reports.notices.models import Notice
from tests.compliance.corrections.support import (
    NEXT,
    ask,
    correct,
    field,
    figure,
    freight,
    publish_days,
    revised,
)
from tests.desk import DAY

OTHER = """
code = "other"
version = "1"
name = "Other LPG"
effective = 2019-01-01
rationale = "Deals."
rounding = { "usd/t" = 0.01 }
corrections = { grounds = ["typing"], rule = "Only slips of the pen." }
defaults = { unit = "usd/t", zone = "Europe/London", timestamp = "16:45", calendar = "england" }
series.coaster = { name = "Coaster", method = "close", no_minimum = "Thin." }
series.freight = { name = "Freight", method = "reference", max_age = 5 }
series.delivered = { name = "Delivered", method = "formula", formula = "coaster + freight" }
"""


def publish_other(desk):
    """Its one deal floats on the small methodology's cargo."""
    adopt(parse_methodology(OTHER, "other"), **desk.by("admin"))
    desk.appoint_supervisors("other")
    desk.send("ref,time,source,market,kind,basis,premium\nK1,{day} 16:00,Oak,coaster,deal,cargo,10")
    sign_off("other", desk.day, "all", **desk.by("supervisor"))
    publish("other", desk.day, **desk.by("editor"))


def test_a_figure_and_its_later_averages_are_revised_and_the_original_stays(desk):
    first, second = publish_days(desk, DAY, NEXT)
    pdf, reports = read_file(first.pdf), [issued_report(first), issued_report(second)]
    desk.go_to(NEXT + timedelta(1))
    desk.trade()
    desk.tidy()
    desk.sign("europe")
    correct(desk, "cargo", figure("407", "409"))
    assert revised() == {("cargo", 1): "408.00", ("cargo-avg", 1): "408.00", ("cargo-avg", 2): "405.00"}
    assert desk.run().price("cargo-avg").value == Decimal("404.00")
    assert not standing_sign_offs(desk.run())
    day = latest_day("small", DAY)
    assert (day.price("cargo").low, set(standing_sign_offs(day))) == (407, {"asia", "europe"})
    assert Price.objects.get(series="cargo", day=DAY, revision=1).value == 402
    assert (read_file(first.pdf), [issued_report(first), issued_report(second)]) == (pdf, reports)
    assert (replay().days, replay().corrected) == (2, 2)
    for row in Price.objects.filter(series="cargo", day=DAY).order_by("revision"):
        with guards_down(Price):
            execute(f"UPDATE assessments_price SET low = '1' WHERE id = {row.pk}")
        assert len(replay().faults) == row.revision


def test_a_mistyped_deal_is_mended_without_what_was_learned_since(desk):
    publish_days(desk)
    desk.send("ref,time,source,market,kind,price,volume\nJ9,{day} 16:30,Oak,japan,deal,450,23000")
    desk.send("date,series,value\n{day},freight,20")
    correct(desk, "japan", field(desk, "J1", "price", "444"))
    assert revised() == {("japan", 1): "444.00", ("netback", 1): "374.00"}
    assert desk.submission("J1").amendments.get().changes == {"price": ["440", "444"]}


def test_a_mistyped_value_is_mended_on_every_day_that_read_it_and_for_open_days(desk):
    publish_days(desk)
    desk.go_to(NEXT)
    desk.send("ref,time,source,market,kind,price,volume\nJ2,{day} 16:00,Elm,japan,deal,450,23000")
    desk.publish()
    correct(desk, "netback", freight("77"), day=NEXT)
    assert revised() == {
        ("freight", 1): "77",
        ("freight", 2): "77",
        ("netback", 1): "363.00",
        ("netback", 2): "373.00",
    }
    desk.go_to(NEXT + timedelta(1))
    assert desk.run().price("freight").value == Value.objects.get().value == 77


def test_a_price_that_was_not_assessed_reaches_the_index_a_month_on(desk):
    june = date(2019, 6, 28)
    desk.go_to(june)
    desk.send("date,series,value\n{day},freight,70")
    desk.publish()
    publish_days(desk, DAY)
    correct(desk, "cargo", figure("390"), day=june)
    assert revised() == {("cargo", 28): "390.00", ("cargo-avg", 28): "390.00", ("index", 1): "320.00"}


def test_a_deal_on_the_previous_publication_moves_with_it(desk):
    publish_days(desk)
    desk.go_to(NEXT)
    desk.send("ref,time,source,market,kind,basis,premium\nJ2,{day} 16:00,Elm,japan,deal,barge,90")
    desk.publish()
    correct(desk, "barge", figure("360"))
    assert revised() == {("barge", 1): "360.00", ("japan", 2): "450.00", ("netback", 2): "380.00"}


def test_a_mended_deal_reads_a_basis_that_the_published_run_never_did(desk):
    publish_days(desk)
    desk.go_to(NEXT)
    desk.send("ref,time,source,market,kind,basis,premium\nJ2,{day} 18:00,Elm,japan,deal,barge,90")
    desk.publish()
    correct(desk, "japan", field(desk, "J2", "time", "16:00"), day=NEXT)
    assert revised() == {("japan", 2): "442.00", ("netback", 2): "372.00"}


def test_another_methodology_is_corrected_with_it_under_a_notice_of_its_own(desk):
    publish_days(desk)
    publish_other(desk)
    correct(desk, "cargo", figure("405"))
    assert revised().items() >= {("coaster", 1): "415.00", ("delivered", 1): "485.00"}.items()
    assert list(Notice.objects.order_by("pk").values_list("methodology", flat=True)) == ["small", "other"]
    refused = ask(desk, "netback", freight("71"), ground="calculation")
    assert refused.state == "refused" and "“Only slips of the pen.”" in refused.refusal
    correct(desk, "netback", freight("71"))
    assert revised().items() >= {("netback", 1): "369.00", ("delivered", 1): "486.00"}.items()


def test_corrections_of_corrections_build_on_each_other(desk):
    publish_days(desk, DAY, NEXT, NEXT + timedelta(1))
    # Too small to move the third day's mean, until the second correction adds to it.
    correct(desk, "cargo", figure("402.01"))
    assert ("cargo-avg", 3) not in revised()
    correct(desk, "cargo", figure("402.01"), day=NEXT)
    assert revised()["cargo-avg", 3] == "402.01"
    correct(desk, "cargo", figure("410"))
    correct(desk, "cargo", field(desk, "C2", "price", "405"))
    history = Price.objects.filter(series="cargo", day=DAY).order_by("revision")
    assert [str(row.value) for row in history] == ["402.00", "402.01", "410.00", "405.00"]
    assert revised()["cargo-avg", 3] == "403.00"


def test_a_price_left_with_no_data_is_not_assessed_and_so_are_those_made_from_it(desk):
    publish_days(desk)
    correct(desk, "japan", field(desk, "J1", "time", "17:30"))
    assert revised() == {("japan", 1): None, ("netback", 1): None}
    assert all(row.not_assessed for row in Price.objects.filter(revision=2))


def test_a_deal_that_the_fix_would_hold_stays_in_and_is_pointed_out(desk):
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "C3,{day} 15:10,Oak,cargo,deal,401,20000,{start},{end},Oak,Pine\n"
        "C4,{day} 15:20,Yew,cargo,deal,401,20000,{start},{end},Yew,Ash"
    )
    publish_days(desk)
    impact = impact_now(ask(desk, "cargo", field(desk, "C2", "price", "480")))
    assert {deal.outcome for deal in impact.days[0].kept} == {"used"}
    assert (impact.revisions[0].after.value, impact.revisions[0].after.review) == (480, False)


def test_an_exclusion_that_only_the_slip_caused_lapses(desk):
    desk.trade()
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "C3,{day} 15:10,Oak,cargo,deal,401,20000,{start},{end},Oak,Pine\n"
        "C4,{day} 16:00,Yew,cargo,deal,4040,20000,{start},{end},Yew,Ash"
    )
    desk.run()
    decision = decide(desk.submission("C4"), include=False, reason="Far off.", **desk.by("editor"))
    if decision.state == "waiting":
        review_decision(Decision.objects.get(), approve=True, **desk.by("supervisor"))
    desk.publish()
    correct(desk, "cargo", field(desk, "C4", "price", "404"))
    assert revised()["cargo", 1] == "404.00"


def test_a_judgment_that_holds_is_mended_on_all_its_days(desk):
    desk.trade()
    judged = {"low": Decimal(330), "high": Decimal(330), "metric": Judgment.Metric.RELATIVE_VALUE}
    judgment = propose_judgment(
        "small", DAY, "index", Period.parse("2019-07"), reason="As June.", **judged, **desk.by("reporter")
    )
    review_judgment(judgment, agree=True, **desk.by("editor"))
    desk.publish()
    publish_days(desk, NEXT)
    correct(desk, "index", figure("333"), day=NEXT)
    assert revised() == {("index", 1): "333.00", ("index", 2): "333.00"}
    desk.go_to(NEXT + timedelta(1))
    assert (desk.run().price("index").value, desk.run().price("index").origin) == (333, "judgment")


def test_a_fix_that_cannot_be_made_says_why(desk):
    publish_days(desk)
    for series, fix, why in (
        ("cargo", figure("402"), "leaves Cargo as it is"),
        ("barge", field(desk, "J1", "price", "441"), "Japan on 2019-07-01"),
        ("cargo", figure("405", "404"), "low is above"),
        ("cargo", figure("402.005"), "steps of 0.01"),
        ("cargo", figure("1e30"), "15 digits"),
        ("cargo", figure("NaN"), "15 digits"),
        ("netback", figure("1", "2"), "Give a value"),
        ("freight", figure("71"), "Correct the value that was entered"),
        ("japan", field(desk, "J1", "source", "Oak"), "fields that can be corrected"),
        ("japan", field(desk, "J1", "price", "4,40"), "plain number"),
        ("japan", field(desk, "J1", "premium", "4"), "no basis"),
        ("japan", field(desk, "J1", "volume", "0"), "above zero"),
        ("japan", field(desk, "J1", "time", "23:00-11:00"), "move it off"),
        ("japan", field(desk, "J1", "market", "netback"), "takes no submissions"),
        ("japan", field(desk, "J1", "delivery", "soon"), "not a period"),
        ("swap", figure("1"), "Give one of the periods"),
    ):
        with pytest.raises((Refused, ValueError), match=why):
            ask(desk, series, fix)
