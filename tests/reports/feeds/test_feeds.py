import csv
import io
import json
from datetime import timedelta

import pytest

from assessments.runs.models import Price
from pricedesk.cli import main
from reports.feeds.services.exports import export
from reports.feeds.services.selection import select
from tests.compliance.corrections.support import NEXT, correct, field, figure, hire, publish_days
from tests.desk import DAY
from tests.pricedesk.api.caller import api  # noqa: F401

pytestmark = pytest.mark.usefixtures("api")


@pytest.fixture
def caller(request):
    return request.getfixturevalue("api")


@pytest.fixture
def command(capsysbinary, monkeypatch):
    monkeypatch.setattr("pricedesk.operations.startup.require_desk", lambda: None)

    def run(*arguments, status=0):
        assert main(["export", *map(str, arguments)]) == status
        return [stream.decode() for stream in capsysbinary.readouterr()]

    return run


def test_a_poller_gets_each_revision_once_whatever_the_clock_says(desk, caller):
    publish_days(desk)
    poll, started = caller("subscriber").get, desk.now
    answer = poll("feed/", since=started.isoformat(), limit=3)
    seen = answer["results"]
    # Committed between two pages, by an act that read the clock before the publication did.
    desk.now -= timedelta(seconds=10)
    correct(desk, "japan", field(desk, "J1", "price", "444"))
    assert Price.objects.latest("pk").published_at < started
    while answer["more"]:
        answer = poll("feed/", cursor=answer["cursor"], limit=3)
        seen += answer["results"]
    assert [row["id"] for row in seen] == sorted(Price.objects.values_list("pk", flat=True))
    japan = [(row["value"], row["revision"], row["corrected"]) for row in seen if row["series"] == "japan"]
    assert japan == [("440.00", 1, False), ("444.00", 2, True)]
    assert poll("feed/", cursor=answer["cursor"]) == {
        "results": [],
        "cursor": answer["cursor"],
        "more": False,
    }
    assert "past the end" in poll("feed/", 400, cursor=answer["cursor"] + 1)["message"]
    assert "Did you mean" in poll("feed/", 400, series="japn")["message"]
    assert poll("feed/", 400, cursor=1, since=started.isoformat())["details"]


def test_an_export_is_of_one_moment_and_its_cursor_leads_on_to_the_correction(desk):
    publish_days(desk)
    japan = Price.objects.filter(series="japan")
    prices, cursor = select(japan)
    correct(desk, "japan", field(desk, "J1", "price", "444"))
    assert [row["value"] for row in json.loads(b"".join(export(prices, "json")))] == ["440.00"]
    assert [price.value for price in select(japan, since=cursor).prices] == [444]
    assert select(japan, known_at=prices[0].published_at).cursor == cursor


def test_the_command_the_api_and_the_page_agree_on_what_was_known_and_what_changed(
    desk, caller, command, visit
):
    publish_days(desk, DAY, NEXT)
    desk.now += timedelta(microseconds=250)
    before = desk.now.isoformat()
    correct(desk, "japan", field(desk, "J1", "price", "444"))

    def japan(text):
        return [(r["date"][-1], r["value"], r["corrected"]) for r in csv.DictReader(io.StringIO(text))]

    known = command("--series", "japan", "--as-known-at", before)[0]
    assert japan(known) == [("1", "440.00", "false"), ("2", "440.00", "false")]
    assert caller("subscriber").get("export/", series="japan", known_at=before).decode() == known
    listed = caller("subscriber").all("prices/", series="japan", known_at=before)
    assert {(row["value"], row["corrected"]) for row in listed} == {("440.00", False)}
    page = visit("subscriber").get("/downloads/", {"series": "japan", "known_at": before, "format": "csv"})
    assert page.streaming and page.getvalue().decode() == known
    assert japan(command("--series", "japan", "--as-known-at", DAY)[0]) == [("1", "440.00", "false")]

    changed, advice = command("--series", "japan", "--since", before)
    assert japan(changed) == [("1", "444.00", "true")]
    assert japan(command("--since", advice.split()[-1])[0]) == []
    printed = next(csv.DictReader(io.StringIO(changed)))["published_at"]
    assert ("1", "444.00", "true") in japan(command("--series", "japan", "--as-known-at", printed)[0])
    assert len(japan(command("--series", "japan", "--all-revisions")[0])) == 3
    with pytest.raises(SystemExit):
        command("--since", "2019-07-01T10:00")


def test_the_loader_layout_is_exact(desk, command, tmp_path):
    desk.trade()
    desk.send("ref,time,source,market,kind,price,period\nS1,{day} 15:00,Alder,swap,indication,-5,2019-08")
    desk.publish()
    correct(desk, "barge", figure("349", "355"))
    wanted = ("--format", "loader", "--series", "barge", "--series", "swap", "--series", "netback")
    text = command(*wanted)[0]
    assert text.split("\r\n") == [
        "Code,TS Type,PT Code,Date,Value,Fwd Period,Diff Base Roll,Year,Cont Fwd,Record Status",
        # The front month was not assessed. It has no row, and August is still the second month.
        "swap,1630,1,01-Jul-2019,-5.00,8,0,2019,2,N",
        "swap,1630,2,01-Jul-2019,-5.00,8,0,2019,2,N",
        "swap,1630,8,01-Jul-2019,-5.00,8,0,2019,2,N",
        "netback,0,8,01-Jul-2019,370.00,0,0,2019,0,N",
        "barge,1630,1,01-Jul-2019,349.00,0,0,2019,0,C",
        "barge,1630,2,01-Jul-2019,355.00,0,0,2019,0,C",
        "barge,1630,8,01-Jul-2019,352.00,0,0,2019,0,C",
        "",
    ]
    command(*wanted, "--out", tmp_path / "feed.csv")
    assert [(file.name, file.read_bytes()) for file in tmp_path.glob("*feed*")] == [
        ("feed.csv", text.encode())
    ]
    assert "none/feed.csv: No such" in command("--out", tmp_path / "none/feed.csv", status=2)[1]


def test_a_loader_is_told_of_a_price_that_a_correction_took_away(desk, command):
    publish_days(desk)
    correct(desk, "japan", field(desk, "J1", "time", "18:00"))
    rows = command("--format", "loader", "--series", "japan")[0].split()[-3:]
    assert rows == [f"japan,1700,{kind},01-Jul-2019,,0,0,2019,0,C" for kind in (1, 2, 8)]


def test_a_grant_for_one_market_limits_every_feed_and_file(desk, caller, visit):
    publish_days(desk)
    hire(desk, "asian", "subscriber", ["small/asia"])
    call, client = caller("asian"), visit("asian")
    assert {row["series"] for row in call.all("feed/")} == {"japan"}
    assert {row["series"] for row in json.loads(call.get("export/", format="json"))} == {"japan"}
    assert call.get(f"editions/small/{DAY}/pro-rating/") == []
    assert call.get("averages/japan/")[0]["value"] == "440.00"
    call.get("averages/cargo/", 403)
    for address in ("/downloads/?format=json", "/averages.json"):
        assert {row["series"] for row in json.loads(client.get(address).getvalue())} == {"japan"}
    assert client.get(f"/reports/small/{DAY}/pro-rating.json").json() == []
    for address in ("/averages/cargo/", "/averages/cargo.csv", "/downloads/cargo.csv"):
        assert client.get(address).status_code == 403
    assert not client.get("/downloads/", {"series": "cargo", "format": "csv"}).streaming
