"""What an amendment does to decisions, and the warning that comes before it."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.errors import Stale
from accounts.notifications.models import Message
from accounts.rights import Rights
from assessments.cases.models import Decision
from assessments.cases.services.deciding import review_case
from assessments.cases.services.queries import answer, ask
from assessments.cases.services.raising import raise_case
from assessments.common.models import State
from assessments.judgments.services.rulings import review_judgment
from assessments.runs.services.replay import replay
from assessments.signoff.services.amendments import FOR_A_SOURCE, amendment_warnings
from assessments.submissions.services.recording import amend
from reports.editions.services.evidence import exclusions
from tests.assessments.board.pages import judge
from tests.assessments.cases.support import case_of, deal, decide, hold, limited, send
from tests.assessments.signoff.support import said

REMARKS = {"comment": "By phone.", "channel": "phone", "notes": (("Desk", "London"),)}


def change(desk, ref="H1", by="contributor", **terms):
    row = desk.submission(ref)
    amend(row, replace(row.as_fact(), **terms), revision=row.revision, reason="Recap.", **desk.by(by))
    return desk.run()


def barge(desk):
    day = desk.run()
    return day.outcomes["alder", "H1"].outcome, day.price("barge").value, day.price("barge").status


def told():
    asked = Message.objects.filter(subject__endswith="needs a new decision", read_at=None)
    return {message.user.username for message in asked}


def excluded(desk):
    desk.trade()
    return decide(desk, hold(desk, market="barge", price=353))


@pytest.mark.parametrize(
    ("include", "after"), [(True, ("used", 353, "ok")), (False, ("excluded", 352, "ok"))]
)
def test_an_excluded_deal_that_is_amended_stays_out_until_an_editor_decides_again(desk, include, after):
    excluded(desk)
    change(desk, terms=(), volume=Decimal(19000))
    assert barge(desk) == ("held", 352, "review")
    assert (case_of().state, case_of().grounds, told()) == ("open", ["amended"], {"editor", "supervisor"})
    assert "held" in [item.kind for item in desk.open()]
    decide(desk, case_of(), include=include)
    assert (barge(desk), told()) == (after, set())
    printed = [each.ground for each in exclusions(desk.run(), ["barge"])]
    assert printed == ([] if include else ["Amended after an exclusion"])
    desk.publish()
    assert replay().faults == []


def test_a_voided_exclusion_is_not_shown_as_in_force(desk, visit, api):
    excluded(desk)
    url = reverse("submission", args=[desk.submission("H1").pk])
    assert "Exclude in force" in said(visit("editor").get(url))
    change(desk, terms=())
    assert "in force" not in said(visit("editor").get(url))
    assert [row["state"] for row in api("editor").all("decisions/")] == ["superseded"]
    assert "Amended after an exclusion" in said(visit("editor").get(reverse("case", args=[case_of().pk])))


def test_an_inclusion_that_a_new_ground_overtakes_is_shown_as_void(desk, visit):
    decide(desk, hold(desk, market="barge"), include=True)
    desk.send("name,group\nAlder,Forest\nHazel,Forest")
    desk.run()
    assert "Include void" in said(visit("editor").get(reverse("submission", args=[desk.submission("H1").pk])))


def test_no_detour_brings_an_excluded_deal_back(desk):
    excluded(desk)
    timed = desk.submission("H1").time
    change(desk, terms=(), withdrawn=timed)
    assert barge(desk)[0] == "ineligible"
    change(desk, withdrawn=None)
    assert (barge(desk)[0], told()) == ("held", {"editor", "supervisor"})
    decide(desk, case_of())
    desk.publish()
    desk.go_to(desk.day + timedelta(1))
    change(desk, time=timed + timedelta(1))
    assert (barge(desk)[0], case_of().day) == ("held", desk.day)


def test_an_amendment_after_publication_leaves_the_decision_on_which_it_was_published(desk):
    excluded(desk)
    desk.publish()
    change(desk, terms=())
    assert (Decision.objects.get().state_in_words, case_of().state) == ("In force", "excluded")


def test_an_exclusion_that_waits_for_approval_is_not_escaped_either(desk):
    desk.trade()
    assert decide(desk, hold(desk)).state == "waiting"
    assert change(desk, terms=()).outcomes["alder", "H1"].outcome == "held"
    assert (case_of().state, told()) == ("open", {"editor", "supervisor"})


def test_an_excluded_bid_stays_out_too(desk):
    desk.trade()
    send(desk, "H1,{day} 12:00,Alder,barge,bid,353,,,,,,")
    decide(
        desk, raise_case(desk.submission("H1"), ground="unusual", detail="No barge", **desk.by("reporter"))
    )
    assert change(desk, price=Decimal(352)).outcomes["alder", "H1"].reasons == ["amended", "unusual"]
    assert barge(desk)[0] == "held"


@pytest.mark.parametrize("ref", ["H1", "H2"])
def test_the_other_report_of_an_excluded_deal_does_not_take_its_place(desk, ref):
    excluded(desk)
    day = send(desk, deal("H2", "barge", 353, source="Hazel", terms="", at="16:05"))
    assert day.outcomes["hazel", "H2"].outcome == "merged"
    terms = {"H1": {"withdrawn": desk.submission("H1").time}, "H2": {"buyer": "Cedar"}}[ref]
    day = change(desk, ref, "reporter", **terms)
    assert (day.outcomes["hazel", "H2"].outcome, day.price("barge").value) == ("held", 352)
    assert (case_of("H2").state, told()) == ("open", {"editor", "supervisor"})


def test_a_change_to_no_priced_field_voids_no_decision(desk):
    desk.trade()
    decision = decide(desk, hold(desk))
    change(desk, comment="Checked.")
    assert (case_of().state, case_of().decision) == ("waiting", decision)
    review_case(case_of(), approve=True, **desk.by("supervisor"))
    assert change(desk, **REMARKS).outcomes["alder", "H1"].outcome == "excluded"
    assert (case_of().state, case_of().opening, told()) == ("excluded", 1, set())


def test_staff_are_warned_of_what_an_amendment_would_undo_and_a_source_learns_nothing(desk):
    excluded(desk)
    review_judgment(judge(desk, "cargo", 401), agree=True, **desk.by("editor"))
    send(desk, deal("late", terms="", at="17:00"))
    desk.tidy()
    desk.sign()

    def warnings(name, ref, **terms):
        row = desk.submission(ref)
        pending = replace(row.as_fact(), **terms) if terms else None
        return amendment_warnings(Rights(desk.users[name]), [(row, pending)])

    voids = "This change voids supervisor's sign-off of Europe for 1 July 2019."
    assert warnings("reporter", "H1", volume=Decimal(19000)) == warnings("reporter", "H1")
    assert warnings("reporter", "H1") == [
        "This change voids the decision to exclude H1 from Alder. It is held for a new one.",
        voids,
    ]
    assert warnings("reporter", "C1", price=Decimal(401)) == [
        "This change reopens the judgment of Cargo. An editor must agree it again.",
        voids,
    ]
    assert warnings("reporter", "H1", **REMARKS) == warnings("reporter", "late", price=Decimal(1)) == []
    limited(desk, "asian", "reporter", "small/asia")
    for name, ref in (("contributor", "H1"), ("contributor", "B1"), ("asian", "H1")):
        assert warnings(name, ref) == [FOR_A_SOURCE]
    desk.publish()
    assert warnings("reporter", "H1") == []


@pytest.mark.parametrize("withdraws_first", [True, False])
@pytest.mark.parametrize("terms", [{"price": 353, "at": "16:10"}, {"price": 354}])
def test_an_excluded_deal_that_is_withdrawn_and_sent_under_a_new_ref_stays_out(desk, terms, withdraws_first):
    excluded(desk)
    steps = [
        lambda: change(desk, withdrawn=desk.submission("H1").time),
        lambda: send(desk, deal("H2", "barge", terms="", **terms)),
    ]
    for step in steps if withdraws_first else reversed(steps):
        day = step()
    assert (day.outcomes["alder", "H2"].outcome, day.price("barge").value) == ("held", 352)
    assert "amended" in case_of("H2").grounds
    decide(desk, case_of("H2"), include=True)
    assert desk.run().outcomes["alder", "H2"].outcome == "used"


def test_withdrawing_an_excluded_deal_holds_neither_its_original_nor_another_deal(desk):
    desk.trade()
    send(desk, deal("H0", "barge", 353, terms=""))
    decide(desk, hold(desk, market="barge", price=353, terms=""))
    change(desk, withdrawn=desk.submission("H1").time)
    day = send(desk, deal("H2", "barge", 354, terms="", at="16:10"))
    assert [day.outcomes["alder", ref].outcome for ref in ("H0", "H2")] == ["used", "used"]


def test_an_approval_that_names_no_version_is_refused_once_an_answer_has_come(desk, api):
    desk.trade()
    query = ask(hold(desk), question="Is it a leg?", **desk.by("reporter"))
    decide(desk, case_of())
    answer(query, text="No, it stands alone.", **desk.by("contributor"))
    with pytest.raises(Stale, match="An answer has come since"):
        review_case(case_of(), approve=True, **desk.by("supervisor"))
    seal = api("supervisor").get(f"cases/{case_of().pk}/")["seal"]
    assert review_case(case_of(), approve=True, seen=seal, **desk.by("supervisor")).state == State.IN_FORCE
