"""Who may investigate a complaint, and whether the audit agrees."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from accounts.errors import Forbidden
from assessments.cases.services.deciding import review_case
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from compliance.corrections.services.publishing import publish_correction
from compliance.registers.models import Complaint
from ledger.recording import act
from tests.assessments.cases import support as cases
from tests.assessments.signoff.support import hire
from tests.compliance.audits.support import SENDER, control, enter, step
from tests.compliance.corrections.support import NEXT, approve, ask, field, figure, publish_days
from tests.desk import DAY


def complain(desk, market, day):
    return enter(desk, "complaints", None, **SENDER, market=market, day=day)


def assign(desk, row, name):
    return step(desk, "complaints", row, "acknowledge", "compliance", investigator=name)


def answer(desk, row, name):
    return step(desk, "complaints", row, "answer", name, outcome="not-upheld", answer="It stands.")


def offered(client, page, name):
    return [
        value for value, _ in client.get(page).context["forms"][0][1].fields[name].widget.choices if value
    ]


def assert_involved(desk, visit, row, name, did):
    """They are not offered, they are refused, and the audit finds it if they answer all the same."""
    people = offered(visit("compliance"), f"/registers/complaints/{row.pk}/", "investigator")
    assert (name in people, "chair" in people, "reporter" in people) == (False, True, False)
    with pytest.raises(Forbidden, match=f"had a hand.*{did}"):
        assign(desk, row, name)
    assign(desk, row, "chair")
    answer(desk, row, "chair")
    assert control(desk, "complaints")["status"] == "pass"
    with act(**desk.by("admin"), reason="A slip"):
        row = Complaint.objects.get(pk=row.pk)
        row.answered_by = desk.users[name]
        row.save()
    [finding] = control(desk, "complaints")["findings"]
    assert finding["text"] == f"Complaint {row.pk} was answered by someone involved."


def exclude(desk, **terms):
    hire(desk, "junior", "editor")
    case = cases.hold(desk, **terms)
    cases.decide(desk, case, by="junior")
    return case


@pytest.mark.parametrize("day", [NEXT, date(2019, 7, 7), None])
def test_whoever_excluded_a_deal_may_not_investigate_its_average(desk, visit, day):
    desk.trade()
    review_case(exclude(desk), approve=True, **desk.by("director"))
    desk.publish()
    publish_days(desk, NEXT)
    desk.go_to(date(2019, 7, 8))
    assert_involved(desk, visit, complain(desk, "cargo-avg", day), "junior", "decided a deal in cargo")


def test_an_exclusion_that_left_a_day_unpriced_counts_against_the_average(desk, visit):
    review_case(exclude(desk), approve=True, **desk.by("director"))
    desk.publish()
    publish_days(desk, NEXT)
    assert_involved(desk, visit, complain(desk, "cargo-avg", NEXT), "junior", "decided a deal in cargo")


def test_a_formula_is_followed_into_another_region_and_to_an_earlier_value(desk, visit):
    hire(desk, "junior", "editor")
    desk.trade()
    desk.send("date,series,value\n{day},freight,71", "junior")
    desk.send("date,series,value\n{day},freight,72")
    desk.publish()
    desk.go_to(NEXT)
    hire(desk, "east", "editor")
    cases.send(desk, cases.deal("J9", "japan", 440, "Elm", "Elm,Fir", terms="", at="09:00"), by="east")
    desk.publish()
    row = complain(desk, "netback", NEXT)
    with pytest.raises(Forbidden, match="entered data in japan"):
        assign(desk, row, "east")
    assert_involved(desk, visit, row, "junior", f"entered a value in freight for {DAY}")


def test_work_on_another_price_or_a_later_day_bars_no_one(desk):
    publish_days(desk, DAY)
    desk.go_to(NEXT)
    desk.trade()
    review_case(exclude(desk), approve=True, **desk.by("director"))
    desk.publish()
    for market, day in (("cargo-avg", DAY), ("netback", NEXT)):
        row = complain(desk, market, day)
        assign(desk, row, "junior")
        answer(desk, row, "junior")
    assert control(desk, "complaints")["status"] == "pass"


def test_a_judgment_is_followed_to_the_days_that_carry_it(desk, visit):
    hire(desk, "junior", "editor")
    desk.trade()
    figures = {"low": Decimal(330), "high": Decimal(330), "metric": "relative-value", "reason": "Thin."}
    judgment = propose_judgment("small", DAY, "index", **figures, **desk.by("reporter"))
    review_judgment(judgment, agree=True, **desk.by("junior"))
    desk.publish()
    publish_days(desk, NEXT)
    assert_involved(desk, visit, complain(desk, "index", NEXT), "junior", "reviewed a judgment in index")


@pytest.mark.parametrize(("market", "day"), [("cargo", DAY), ("cargo-avg", NEXT), ("small/europe", DAY)])
def test_whoever_approved_a_correction_may_not_investigate_what_it_changed(desk, visit, market, day):
    publish_days(desk, DAY, NEXT)
    asked = ask(desk, "cargo", field(desk, "C2", "price", "403"))
    publish_correction(approve(desk, asked, "director"), **desk.by("admin"))
    assert_involved(desk, visit, complain(desk, market, day), "director", "approved a correction")


def test_an_investigator_may_correct_the_price_and_then_answer_but_not_hear_the_appeal(desk):
    publish_days(desk)
    row = complain(desk, "japan", DAY)
    assign(desk, row, "director")
    asked = ask(desk, "japan", figure("441", "441"), by="editor")
    publish_correction(approve(desk, asked, "director"), **desk.by("admin"))
    answer(desk, row, "director")
    approve(desk, ask(desk, "japan", figure("442", "442"), by="editor"), "chair")
    step(desk, "complaints", row, "appeal", None, appeal="Look again.")
    ruling = {"appeal_outcome": "not-upheld", "appeal_answer": "It stands."}
    with pytest.raises(Forbidden, match="approved a correction"):
        step(desk, "complaints", row, "decide", "chair", **ruling)
    step(desk, "complaints", row, "decide", "compliance", **ruling)
    assert control(desk, "complaints")["status"] == "pass"


def test_an_officer_who_had_a_hand_in_the_price_leaves_the_choice_of_investigator_to_another(desk, visit):
    publish_days(desk)
    publish_correction(
        approve(desk, ask(desk, "cargo", field(desk, "C2", "price", "403")), "director"), **desk.by("admin")
    )
    row = complain(desk, "cargo", DAY)
    page = visit("director").get(f"/registers/complaints/{row.pk}/").text
    assert "Acknowledge and assign" not in page and "to name its investigator" in page
    with pytest.raises(Forbidden, match=r"approved a correction.*to name its investigator"):
        step(desk, "complaints", row, "acknowledge", "director", investigator="chair")
    assign(desk, row, "chair")
    with pytest.raises(Forbidden, match="to name its investigator"):
        step(desk, "complaints", row, "reassign", "director", investigator="compliance")


def test_where_every_officer_is_involved_any_may_name_an_independent_investigator(desk):
    publish_days(desk)
    hire(desk, "junior", "editor")
    for name in ("director", "chair", "compliance"):
        enter(desk, "recusals", name, user=name, market="small", reason="Shares.")
    assert assign(desk, complain(desk, "cargo", DAY), "junior").state == "acknowledged"


def test_someone_recused_from_an_input_may_not_investigate(desk, visit):
    publish_days(desk)
    enter(desk, "recusals", "director", user="director", market="small/asia", reason="Shares.")
    assert_involved(desk, visit, complain(desk, "netback", DAY), "director", "recused from small/asia")


def test_the_registers_offer_only_people_who_would_be_accepted(desk, visit):
    def listed(by, code, name):
        form = visit(by).get(f"/registers/{code}/new/").context["form"]
        return {value for value, _ in form.fields[name].widget.choices if value}

    assert listed("reporter", "recusals", "user") == {"reporter"}
    assert {"reporter", "director"} <= listed("compliance", "recusals", "user")
    assert listed("director", "authorisations", "user") == {"admin", "editor", "reporter", "supervisor"}
    assert listed("director", "authorisations", "deputy") == {"editor", "reporter", "supervisor"}
    hire(desk, "west", "reporter", "small/europe")
    hire(desk, "east", "director", "small/asia")
    assert "west" not in listed("east", "authorisations", "user")
    row = complain(desk, "", DAY - timedelta(1))
    assign(desk, row, "chair")
    assert "chair" not in offered(visit("compliance"), f"/registers/complaints/{row.pk}/", "investigator")
