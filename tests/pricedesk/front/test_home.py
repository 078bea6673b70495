from datetime import UTC, datetime

from django.urls import reverse

from accounts.rights import Rights
from assessments.board.services.timestamps import next_timestamps
from assessments.cases.models import Case
from assessments.cases.services.decisions import decide
from assessments.cases.services.queries import ask
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.signoff.services.supervisors import approve_nomination, nominate
from assessments.sources.services.suspensions import request_suspension
from tests.assessments.board.pages import HELD, judge, limited, publish_and_move_on, text


def waiting(client):
    return {task.label for task in client.get("/").context["tasks"]} - {
        "Verification",
        "Attestation",
        "Rule set",
    }


def test_signed_out_it_is_the_public_front_page(desk, client):
    assert "Sign in for prices" in client.get("/").text


def test_each_person_is_given_only_what_they_may_act_on(desk, visit):
    desk.trade()
    desk.send(HELD)
    judge(desk, "barge", 351, by="editor")
    assert waiting(visit("editor")) == {"Held deal", "Gap", "Sign-off"}
    assert waiting(visit("supervisor")) == {"Held deal", "Judgment to agree", "Gap", "Sign-off"}
    assert "Judgment to agree" not in waiting(visit("reporter"))
    for name in ("auditor", "director", limited(desk, "editor", "small/asia")):
        assert waiting(visit(name)) == set()
    page, case = text(visit("reporter"), "/"), reverse("case", args=[Case.objects.get().pk])
    assert f'<a href="{case}">Query the source' in page
    assert "H1 from Birch (contingent on another deal)." in page
    decide(desk.submission("H1"), include=False, reason="A leg of another deal.", **desk.by("editor"))
    desk.sign("asia")
    assert waiting(visit("editor")) == {"Gap"}
    assert "Second approval" in waiting(visit("supervisor"))
    assert waiting(visit("director")) == {"Second approval"}


def test_a_nomination_waits_for_each_director_who_has_yet_to_approve_it(desk, visit):
    nominee = nominate("small", desk.users[limited(desk, "editor", "small")], **desk.by("admin"))
    approve_nomination(nominee, **desk.by("chair"))
    assert waiting(visit("director")) == {"Nomination"}
    assert waiting(visit("chair")) == waiting(visit("admin")) == set()


def test_a_query_waits_for_its_company_and_a_suspension_for_a_director(desk, visit):
    desk.send(HELD.replace("Birch", "Alder"))
    desk.run()
    query = ask(Case.objects.get(), question="Was it <i>linked</i>?", **desk.by("reporter"))
    request_suspension(query.party, start=desk.day, end=None, reason="No answers.", **desk.by("editor"))
    response = visit("contributor").get("/")
    assert [task.due for task in response.context["tasks"]] == [query.due_at]
    assert "Was it &lt;i&gt;linked" in response.text
    assert len(response.context["unread"]) == 1
    assert waiting(visit(limited(desk, "contributor"))) == set()
    assert waiting(visit("director")) == {"Suspension"}


def test_the_next_timestamps_pass_over_the_weekend_and_other_peoples_markets(desk):
    def coming(name):
        friday_noon = datetime(2019, 7, 5, 12, tzinfo=UTC)
        stamps = next_timestamps(Rights(desk.users[name]), desk_catalogue(), friday_noon, "reporter")
        return [f"{stamp.at:%a %H:%M}" for stamp in stamps]

    assert coming("reporter") == ["Fri 15:30", "Mon 09:00"]
    assert coming(limited(desk, "reporter", "japan")) == ["Mon 09:00"]


def test_outsiders_see_only_their_own_data_or_what_was_published(desk, visit):
    publish_and_move_on(desk)
    desk.send("ref,time,source,market,kind,price\nJ9,{day} 16:00,Elm,japan,deal,987.65")
    desk.run()
    response = visit("contributor").get("/")
    assert {row.ref for row, _ in response.context["submissions"]} == {"C1", "B1"}
    assert not any(word in response.text for word in ("Cedar", "Elm", "402.00", "987.65"))
    page = text(visit("subscriber"), "/")
    assert "402.00" in page
    assert not any(word in page for word in ("Alder", "Elm", "987.65", "Waiting for you"))


def test_an_admin_is_shown_the_steps_to_a_first_report_until_there_is_one(desk, visit):
    steps = visit("admin").get("/").context["steps"]
    assert [step.title for step in steps if not step.done] == [
        "Authorise the assessors",
        "Bring in market data",
        "Sign off the first day",
    ]
    publish_and_move_on(desk)
    assert "Before the first report" not in text(visit("admin"), "/")


def test_the_more_menu_is_grouped_for_staff(desk, visit):
    assert 'role="group" aria-label="The day"' in text(visit("editor"), "/")
    assert 'role="group" aria-label="The day"' not in text(visit("subscriber"), "/")
