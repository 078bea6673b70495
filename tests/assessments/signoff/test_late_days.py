"""A day whose data comes late must be published or closed before an average passes over it."""

from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from accounts.rights import Rights
from assessments.cases.models import Query
from assessments.cases.services.queries import ask, awaiting_answer, queries_to
from assessments.cases.services.raising import work_for
from assessments.cases.services.reminders import chase
from assessments.methodologies.loading import load_methodology
from assessments.runs.models import DayState
from assessments.runs.services import sweeps
from assessments.runs.services.averaged_days import averaged_days
from assessments.runs.services.unpublished_days import data_version
from assessments.signoff.models import DayClosure
from assessments.signoff.services.day_closures import close_day
from assessments.submissions.services.recording import amend, withdraw
from pricedesk.cli import main
from reports.editions.services.publishing import publish, publish_due
from tests.assessments.board.pages import limited, text
from tests.assessments.cases.support import hold
from tests.compliance.corrections.support import publish_days, send_late
from tests.desk import Desk, small_methodology
from tests.pricedesk.api.caller import api  # noqa: F401

LATE, TODAY = date(2019, 7, 2), date(2019, 7, 22)


def awaited(desk):
    return sorted({item.earlier for item in desk.open() if item.kind == "earlier-day"})


def close(desk, day=LATE, by="supervisor", **more):
    return close_day("small", day, reason="It came too late to check.", **more, **desk.by(by))


@pytest.fixture
def late(desk):
    desk.go_to(TODAY)
    desk.trade()
    send_late(desk, LATE)
    return desk


def test_a_day_imported_weeks_late_blocks_sign_off_until_it_is_published(late):
    late.tidy()
    with pytest.raises(Refused, match="2019-07-02 has market data and must be published first, or closed"):
        late.sign("europe")
    late.day = LATE
    late.publish()
    late.day = TODAY
    late.publish()
    assert late.run().price("cargo-avg").value == Decimal("411.00")


def test_only_publication_days_in_a_span_or_the_last_eight_are_awaited(desk):
    desk.go_to(TODAY)
    # The index reads 28 June alone, and 6 July is a Saturday.
    for day in (date(2019, 6, 27), date(2019, 6, 28), date(2019, 7, 6), LATE):
        send_late(desk, day)
    assert awaited(desk) == [date(2019, 6, 28), LATE]
    send_late(desk, date(2019, 7, 29))
    desk.go_to(date(2019, 8, 6))
    assert awaited(desk) == [date(2019, 7, 29)]
    desk.go_to(date(2019, 8, 7))
    assert awaited(desk) == []


def test_a_span_follows_shifts_and_definitions(db, settings, tmp_path):
    source = small_methodology().source.replace("month_end_mean(cargo, 1)", "shift(ending, -1)")
    source = source.replace("[defaults]", '[definitions]\nending = "month_end_mean(japan, 2)"\n[defaults]')
    (tmp_path / "shifted.toml").write_text(source)
    settings.PRICEDESK_HOME = tmp_path / "desk"
    desk = Desk(load_methodology(tmp_path / "shifted.toml"))
    assert averaged_days(desk.run()) == {date(2019, 5, 30): {"japan"}, date(2019, 5, 31): {"japan"}}


def test_data_that_comes_after_the_sign_off_holds_publication_until_its_day_is_closed(desk):
    desk.go_to(TODAY)
    desk.trade()
    desk.tidy()
    desk.sign()
    send_late(desk, LATE)
    assert publish_due(now=desk.now) == []
    with pytest.raises(Refused, match="2019-07-02 has market data"):
        publish("small", TODAY, **desk.by("editor"))
    close(desk)
    assert [edition.day for edition in publish_due(now=desk.now)] == [TODAY]


def test_a_closure_covers_only_the_data_that_there_was(late):
    seen = data_version("small", LATE)
    assert close(late, seen=seen) == close(late, seen=seen)
    assert awaited(late) == []
    send_late(late, LATE, ref="more")
    assert awaited(late) == [LATE]
    with pytest.raises(Stale, match="changed since you looked"):
        close(late, seen=seen)
    close(late)
    withdraw(late.submission("more"), revision=1, reason="Not done.", **late.by("reporter"))
    assert (awaited(late), DayClosure.objects.count()) == ([LATE], 2)


def test_a_comment_does_not_make_a_closure_lapse(late):
    send_late(late, LATE, ref="more")
    close(late)
    row = late.submission("more")
    amend(
        row, replace(row.as_fact(), comment="By phone."), revision=1, reason="Recap.", **late.by("reporter")
    )
    assert awaited(late) == []


def test_only_a_supervisor_closes_and_only_a_finished_unpublished_day(desk):
    publish_days(desk)
    desk.go_to(LATE, time(12))
    for name in ("reporter", "admin", limited(desk, "editor"), limited(desk, "editor", "small/asia")):
        with pytest.raises(Forbidden):
            close(desk, by=name)
    for day, why in (
        (date(2019, 7, 1), "already published"),
        (date(2019, 6, 30), "not a publication day"),
        (LATE, "timestamp still to come"),
    ):
        with pytest.raises(Refused, match=why):
            close(desk, day)
    desk.go_to(LATE)
    with pytest.raises(Refused, match="Give a reason"):
        close_day("small", LATE, reason=" ", **desk.by("editor"))
    desk.tidy()
    desk.sign()
    with pytest.raises(Refused, match="is signed off"):
        close(desk)


def test_the_desk_stops_following_a_closed_day(desk):
    desk.trade()
    close(desk, desk.day)
    sweeps.mark_timestamps(now=desk.now)
    assert not DayState.objects.filter(day=desk.day).exists()


def test_the_first_page_leads_to_the_day_and_a_stale_page_cannot_close_it(late, visit):
    late.run()
    client, page = visit("supervisor"), f"/close-day/small/{LATE}/"
    assert f"/board/small/{LATE}/" in [task.url for task in client.get("/").context["tasks"]]
    assert page in text(client, f"/board/small/{LATE}/")
    seen = client.get(page).context["form"]["seen"].value()
    send_late(late, LATE, ref="more")
    refused = client.post(page, {"seen": seen, "reason": "Too <late>."})
    assert "changed since you looked" in refused.text and "Too &lt;late&gt;." in refused.text
    client.post(page, {"seen": refused.context["form"]["seen"].value(), "reason": "Too <late>."})
    assert "closed this day unpublished" in text(client, f"/board/small/{LATE}/")
    assert "Too &lt;late&gt;." in text(visit("auditor"), page)
    text(visit(limited(late, "editor", "small/asia")), page, 403)
    text(visit("editor"), f"/close-day/none/{LATE}/", 404)


def test_the_api_names_the_day_and_closes_it(late, api):  # noqa: F811
    editor, path = api("editor"), f"days/small/{LATE}/closure/"
    assert str(LATE) in {item["earlier"] for item in editor.post(f"days/small/{TODAY}/run/")["open_items"]}
    state = editor.get(path)
    assert (state["submissions"], state["closure"]) == (1, None)
    editor.post(path, {"seal": "0.0.0", "reason": "Late."}, 409)
    closed = editor.post(path, {"seal": state["seal"], "reason": "Late."})
    assert editor.get(path)["closure"] == closed and awaited(late) == []


def test_the_command_closes_a_run_of_days(late, capsys):
    send_late(late, date(2019, 7, 4))
    days = ["--methodology", "small", "--date", "2019-07-01", "--to", "2019-07-19"]
    assert main(["close-day", *days, "--reason", "History.", "--as", "reporter"]) == 2
    assert main(["close-day", *days, "--reason", "History.", "--as", "editor"]) == 0
    assert (capsys.readouterr().out.count("Closed small"), awaited(late)) == (2, [])


def test_a_closed_day_s_cases_and_queries_wait_for_no_one_until_it_is_run_again(desk):
    desk.trade()
    ask(hold(desk), question="Is it a leg?", **desk.by("reporter"))

    def waiting():
        work = work_for(Rights(desk.users["editor"]), desk.now)
        (listed,) = queries_to(desk.users["contributor"])
        assert listed.is_due is Query.objects.get().is_due
        return listed.is_due, awaiting_answer(desk.users["contributor"]).count(), len(work)

    close(desk, desk.day)
    sent = Message.objects.count()
    chase(now=desk.now + timedelta(hours=5))
    assert (waiting(), Message.objects.count()) == ((False, 0, 0), sent)
    desk.run()
    assert waiting() == (True, 1, 1)
