from datetime import timedelta
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from accounts.rights import Rights
from assessments.cases.models import Case, Query
from assessments.cases.services.deciding import review_case, version_token
from assessments.cases.services.evidence import Evidence
from assessments.cases.services.queries import answer, ask, queries_to
from assessments.cases.services.raising import mark_major, raise_case, work_for
from assessments.sources.services.policy import current_policy, set_policy
from assessments.submissions.services.recording import withdraw
from tests.assessments.cases.support import CLEAR, case_of, deal, decide, hold, limited, send, story, verified


def tasks(desk, name):
    return [work.task for work in work_for(Rights(desk.users[name]), desk.now)]


def test_a_case_follows_its_deal_through_amendment_and_withdrawal(desk):
    case = hold(desk)
    assert (case.state, case.grounds, f"{case.deadline:%H:%M}") == ("open", ["contingent"], "17:30")
    decide(desk, case, include=True)
    review_case(case, approve=True, **desk.by("director"))
    send(desk, deal(price=404))
    assert (case_of().state, case_of().decision, case_of().opening) == ("open", None, 2)
    assert story(case)[-2:] == ["closed", "reopened"]
    with pytest.raises(Stale):
        decide(desk, case)
    send(desk, deal(price=404, terms=""))
    assert case_of().state == "lapsed"
    with pytest.raises(Refused, match="lapsed"):
        decide(desk, case_of())
    waiting = decide(desk, hold(desk))
    held = desk.submission("H1")
    withdraw(held, revision=held.revision, reason="Not done", at=held.time, **desk.by("reporter"))
    desk.run()
    waiting.refresh_from_db()
    assert (case_of().state, waiting.state) == ("lapsed", "superseded")
    assert case.events.order_by("pk").last().text == "The deal was withdrawn."
    assert Case.objects.count() == 1


def test_a_case_closes_when_other_data_clears_its_deal(desk):
    first, second = deal("A", terms=""), deal("B", price=405, source="Hazel", terms="")
    send(desk, first, second)
    assert [case_of(ref).grounds for ref in "AB"] == [["mismatch"]] * 2
    assert [row.ref for row in Evidence(case_of("A"), desk.run(), current_policy()).other_reports] == ["B"]
    send(desk, deal("B", source="Hazel", terms=""))
    assert case_of("A").events.order_by("pk").last().text == "The deal is no longer held."
    assert not Case.objects.active().exists()


def test_an_exclusion_records_its_tests_and_waits_for_a_second_person(desk):
    desk.trade()
    case = hold(desk)
    for tests, why in (({}, "lack one"), (CLEAR | {"wash": ("concern", " ")}, "Wash trade")):
        with pytest.raises(Refused, match=why):
            decide(desk, case, tests=tests)
    with pytest.raises(Forbidden):
        decide(desk, case, by="reporter")
    decision = decide(desk, case, tests=CLEAR | {"linked": ("concern", "A time swap.")})
    assert (decision.state, decision.needs_director, case_of().state) == ("waiting", False, "waiting")
    assert decision.scrutiny.tests[0]["note"] == "A time swap."
    assert "Received 90 min after the timestamp" in decision.scrutiny.tests[-1]["evidence"]
    assert [(m["series"], m["without"], m["with"]) for m in decision.scrutiny.moves] == [
        ("cargo", "402.00", "403.00"),
        ("cargo-avg", "402.00", "403.00"),
    ]
    assert (tasks(desk, "editor"), tasks(desk, "supervisor")) == ([], ["Approve or decline the exclusion"])
    with pytest.raises(Forbidden, match="second person"):
        review_case(case, approve=True, **desk.by("editor"))
    review_case(case, approve=False, note="Ask the seller.", **desk.by("supervisor"))
    assert case_of().state == "open"
    again = decide(desk, case)
    with pytest.raises(Stale):
        review_case(case, approve=True, decision=decision.pk, **desk.by("supervisor"))
    review_case(case, approve=True, decision=again.pk, **desk.by("supervisor"))
    assert (case_of().state, desk.run().outcomes["alder", "H1"].outcome) == ("excluded", "excluded")
    assert story(case) == ["opened", "decided", "declined", "decided", "approved"]
    assert desk.publish().pk


def test_a_case_is_major_by_the_policys_threshold_or_by_hand(desk):
    desk.trade()
    assert decide(desk, hold(desk, price=410), include=True).needs_director
    with pytest.raises(Forbidden, match="director"):
        review_case(case_of(), approve=True, **desk.by("supervisor"))
    with pytest.raises(Forbidden):
        set_policy({"major_percent": Decimal(5)}, reason="Volatile", **desk.by("editor"))
    with pytest.raises(Refused, match="out of range"):
        set_policy({"answer_minutes": 0}, reason="Hurry", **desk.by("director"))
    set_policy({"major_percent": Decimal(5)}, reason="Volatile", **desk.by("director"))
    other = hold(desk, "H2", price=411, sides="Alder,Fir")
    waiting = decide(desk, other)
    assert not waiting.needs_director
    mark_major(other, reason="A complaint.", **desk.by("reporter"))
    waiting.refresh_from_db()
    assert waiting.needs_director
    assert (tasks(desk, "supervisor"), len(tasks(desk, "director"))) == ([], 2)


def test_a_reporter_raises_a_case_on_the_checklist_and_a_page_from_before_it_cannot_decide(desk):
    desk.trade()
    clean, by = desk.submission("C1"), desk.by("reporter")
    with pytest.raises(Refused, match="Standard contract terms"):
        raise_case(clean, ground="hunch", detail="Odd", **by)
    limited(desk, "asian", "reporter", "small/asia")
    with pytest.raises(Forbidden):
        raise_case(clean, ground="outlier", detail="Odd", **desk.by("asian"))
    case = raise_case(clean, ground="Standard contract terms", detail="Paid in 90 days", **by)
    assert (story(case), tasks(desk, "reporter"), tasks(desk, "asian")) == (
        ["opened", "raised"],
        ["Query the source"],
        [],
    )
    seen = version_token(case)
    raise_case(clean, ground="challenged", detail="A broker doubts it", **by)
    with pytest.raises(Stale):
        decide(desk, case, include=True, seen=seen)
    decide(desk, case, include=True, seen=version_token(case_of("C1")))
    assert case_of("C1").state == "included"
    assert raise_case(clean, ground="affiliate", detail="Same owner", **by).state == "open"


def test_an_order_that_is_not_feasible_can_be_excluded(desk):
    desk.trade()
    send(desk, "B3,{day} 12:00,Cedar,barge,bid,353,,,,,,")
    decide(
        desk, raise_case(desk.submission("B3"), ground="unusual", detail="No barge", **desk.by("reporter"))
    )
    assert desk.run().price("barge").value == 352
    assert desk.publish().pk


def test_queries_are_timed_escalate_within_a_company_and_reach_only_that_company(desk):
    case = hold(desk)
    alder, hazel = case.submission.source, case.submission.seller
    trader, back = verified(desk, alder, designated=True), verified(desk, alder, "Books", office="back")
    first = ask(case, question="What is the other leg?", **desk.by("reporter"))
    assert (first.contact, tasks(desk, "reporter")) == (trader, ["Waiting for an answer"])
    desk.now += timedelta(minutes=31)
    assert tasks(desk, "reporter") == ["Chase the answer, or escalate within the company"]
    for wrong in (trader, verified(desk, hazel)):
        with pytest.raises(Refused):
            ask(case, question="Well?", contact=wrong, escalates=first, **desk.by("reporter"))
    second = ask(case, question="Well?", contact=back, escalates=first, **desk.by("reporter"))
    theirs = ask(case, question="Did you sell?", party=hazel, **desk.by("reporter"))
    assert list(queries_to(desk.users["contributor"])) == [second, first]
    with pytest.raises(Forbidden):
        answer(theirs, text="Yes", **desk.by("contributor"))
    with pytest.raises(Refused, match="future"):
        answer(theirs, text="Yes", at=desk.now + timedelta(hours=1), **desk.by("reporter"))
    # A source cannot improve its own time.
    given = answer(first, text="None", at=first.asked_at, **desk.by("contributor"))
    assert (given.channel, given.answered_at) == ("desk", desk.now)
    with pytest.raises(Stale):
        answer(first, text="Again", **desk.by("reporter"))
    assert Query.objects.get(pk=first.pk).answer == "None"


def test_the_evidence_finds_linked_deals_anywhere_and_round_trips_through_a_third(desk):
    desk.send("name,group\nHazel,Nuts\nPecan,Nuts")
    desk.go_to(desk.day + timedelta(1))
    send(
        desk,
        deal("back", sides="Pecan,Alder", terms=""),
        deal("out", sides="Cedar,Alder", terms=""),
        deal("in", sides="Hazel,Cedar", terms=""),
        deal("apart", sides="Fir,Alder", terms=""),
        deal("barge", "barge", terms=""),
    )
    desk.go_to(desk.day - timedelta(1))
    evidence = Evidence(hold(desk), desk.run(), current_policy())
    assert {row.ref for row in evidence.linked} == {"back", "barge"}
    assert {row.ref for row in evidence.offsetting} == {"back", "out", "in"}
