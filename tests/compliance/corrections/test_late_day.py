"""A day that is published after averages that should have had it."""

from datetime import date

import pytest

from accounts.errors import Refused
from accounts.notifications.models import Message
from accounts.rights import Rights
from compliance.corrections.models import Correction
from pricedesk.cli import main
from reports.revisions.services.fixes import LateDay
from reports.revisions.services.late_publication import averages_to_correct
from tests.assessments.board.pages import text
from tests.compliance.corrections.support import ask, correct, figure, hire, publish_days, revised, send_late
from tests.pricedesk.api.caller import api  # noqa: F401

LATE, THIRD, FOURTH = (date(2019, 7, day) for day in (2, 3, 4))


def make_ready(desk, day):
    """The day's data comes on 12 August."""
    desk.go_to(date(2019, 8, 12))
    send_late(desk, day)
    desk.day = day
    desk.tidy()


def publish_late(desk, day=LATE):
    make_ready(desk, day)
    desk.publish()


def wrong(desk, day=LATE, user="editor"):
    rows = averages_to_correct("small", day, Rights(desk.users[user]))
    return [
        (r.series.code, r.day.day, r.before.value and str(r.before.value), str(r.after.value)) for r in rows
    ]


@pytest.fixture
def skipped(desk):
    publish_days(desk, date(2019, 7, 1), THIRD, FOURTH)
    return desk


def test_publishing_names_the_averages_and_one_correction_mends_them(skipped):
    hire(skipped, "asia", "editor", ["small/asia"])
    assert not Message.objects.filter(key__startswith="late-day")
    publish_late(skipped)
    assert wrong(skipped) == [("cargo-avg", 3, "402.00", "408.00"), ("cargo-avg", 4, "402.00", "406.50")]
    assert wrong(skipped, user="asia") == wrong(skipped, user="subscriber") == wrong(skipped, THIRD) == []
    told = Message.objects.filter(key__startswith="late-day", read_at=None)
    assert {m.user.username for m in told} == {"reporter", "editor", "supervisor", "compliance", "admin"}
    assert "Cargo, month to date" in told[0].body and "408" not in told[0].body

    done = correct(skipped, "cargo-avg", LateDay(LATE), day=FOURTH, ground="calculation")
    assert revised() == {("cargo-avg", 3): "408.00", ("cargo-avg", 4): "406.50"}
    assert "from 402.00 to 406.50" in done.notice.summary
    assert wrong(skipped) == [] and not told.all()


def test_a_later_correction_of_the_late_day_reaches_the_averages_only_once_they_read_it(skipped):
    publish_late(skipped)
    correct(skipped, "cargo", figure("426", "426"), day=LATE)
    assert set(revised()) == {("cargo", 2), ("cargo-avg", 2)}
    correct(skipped, "cargo-avg", LateDay(LATE), day=THIRD, ground="calculation")
    assert revised()["cargo-avg", 3] == "410.00"
    correct(skipped, "cargo", figure("432", "432"), day=LATE)
    assert (revised()["cargo-avg", 3], revised()["cargo-avg", 4]) == ("412.00", "409.50")


def test_an_index_that_lacked_its_month_end_is_named_and_corrected(desk):
    august, month_end = date(2019, 8, 1), date(2019, 7, 31)
    publish_days(desk, august)
    publish_late(desk, month_end)
    assert wrong(desk, month_end) == [("index", 1, None, "350.00")]
    correct(desk, "index", LateDay(month_end), day=august, ground="calculation")
    assert revised() == {("index", 1): "350.00"}


def test_a_day_that_was_not_published_late_is_no_fix(skipped):
    for day in (date(2019, 7, 1), LATE, date(2019, 7, 5)):
        with pytest.raises(Refused, match="not a day that was published after"):
            ask(skipped, "cargo-avg", LateDay(day), day=FOURTH)


def test_the_pages_show_both_figures_to_staff_and_lead_to_the_request(skipped, visit):
    publish_late(skipped)
    report = f"/reports/small/{LATE}/"
    assert "406.50" not in text(visit("subscriber"), report)
    client = visit("editor")
    assert "406.50" in text(client, f"/sign-off/small/{LATE}/europe/")
    link = (
        text(client, report).partition('">Request the correction')[0].rpartition('"')[2].replace("&amp;", "&")
    )
    assert client.get(link).context["form"]["late"].value() == str(LATE)
    shown = client.post(link, {"late": LATE, "ground": "calculation", "reason": "Late file."}, follow=True)
    assert "Day left out" in shown.text and "406.50" in shown.text
    assert f"Correction {Correction.objects.get().pk}</a> has been asked for" in text(client, report)


def test_the_api_names_them_and_takes_the_request(skipped, api):  # noqa: F811
    make_ready(skipped, LATE)
    skipped.sign()
    rows = api("editor").post(f"days/small/{LATE}/publish/")["averages_to_correct"]
    assert [(row["before"]["value"], row["after"]["value"]) for row in rows][1] == ("402.00", "406.50")
    assert api("auditor").get(f"days/small/{LATE}/averages-to-correct/") == rows
    about = {name: rows[0][name] for name in ("methodology", "day", "series")}
    asked = about | {
        "ground": "calculation",
        "reason": "Late.",
        "fix": {"kind": "late-day", "day": str(LATE)},
    }
    assert api("reporter").post("corrections/", asked, 201)["state"] == "requested"


def test_the_command_prints_them(skipped, capsys):
    make_ready(skipped, LATE)
    assert main(["sign-off", "--methodology", "small", "--date", str(LATE), "--as", "supervisor"]) == 0
    last = capsys.readouterr().out.splitlines()[-1].split()
    assert last == ["2019-07-04", "cargo-avg", "2019-07", "402.00", "406.50"]
