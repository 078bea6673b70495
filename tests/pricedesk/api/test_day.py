"""A day's work, over the API alone."""

import hashlib
from datetime import timedelta

from accounts.services import add_user
from assessments.cases.models import SECONDARY_TESTS
from assessments.sources.services.credibility import recompute
from ledger.verification import verify

DAY = "days/small/2019-07-01/"
BOARD = "deal-board/small/2019-07-01/"
ON = {"methodology": "small", "day": "2019-07-01"}
WILD = """
    ref,time,source,market,kind,price,volume,start,end,buyer,seller
    WILD,{day} 15:40,Alder,cargo,deal,480,20000,{start},{end},Alder,Fir
"""
# With this, most of the cargo market is Alder's.
SECOND = WILD.replace("WILD", "C3").replace("480", "401")
CLEAR = {name: {"finding": "clear"} for name in SECONDARY_TESTS}


def test_an_anomalous_deal_goes_through_query_exclusion_and_approval(api, desk):
    desk.trade()
    desk.send(WILD)
    reporter, editor = api("reporter"), api("editor")
    assert "held" in [item["kind"] for item in reporter.post(DAY + "run/")["open_items"]]
    [effect] = editor.get(DAY + "prices/cargo/what-if/")["deals"]
    assert (effect["deal"]["ref"], effect["excluded"]["value"]) == ("WILD", "402.00")
    [case] = editor.all("cases/", state="open")
    at = f"cases/{case['id']}/"
    early = editor.get(at)["seal"]

    asked = reporter.post(at + "queries/", {"question": "Why so high?"}, 201)
    fir = reporter.all("sources/", q="Fir")[0]["id"]
    reporter.post(at + "queries/", {"question": "Did you sell?", "party": fir}, 201)
    [query] = api("contributor").all("queries/", answered="false")
    assert (query["id"], query["case"], query["submission"]) == (asked["id"], None, case["submission"])
    desk.now += timedelta(minutes=3)
    assert (
        api("contributor").post(f"queries/{query['id']}/answer/", {"text": "Distress."})["channel"] == "desk"
    )
    api("contributor").post(f"queries/{query['id'] + 1}/answer/", {"text": "Not ours."}, 404)
    assert editor.get(at + "evidence/")["summaries"]["explanation"] == "Queries answered: 1 of 2."

    ruling = {"include": False, "reason": "A distressed purchase.", "tests": CLEAR}
    editor.post(at + "decide/", ruling | {"seal": early}, 409)
    decision = editor.post(at + "decide/", ruling | {"seal": editor.get(at)["seal"]})
    assert decision["state"] == "waiting"
    approval = {"approve": True, "decision": decision["id"]}
    desk.users["editor"].is_superuser = True
    desk.users["editor"].save()
    assert "second person" in editor.post(at + "review/", approval, 403)["message"]
    assert api("director").post(at + "review/", approval)["state"] == "in-force"
    file = editor.get(at)
    assert (file["case"]["state"], len(file["tests"])) == ("excluded", len(SECONDARY_TESTS))
    assert editor.all(at + "events/", order="oldest")[0]["kind"] == "opened"
    assert editor.all("decisions/")[0]["reviewed_by"] == "director"

    doubt = {
        "submission": desk.submission("C2").pk,
        "ground": "challenged",
        "detail": "Denied by the seller.",
    }
    raised = reporter.post("cases/", doubt, 201)
    assert reporter.post(f"cases/{raised['id']}/major/", {"reason": "It sets the price."})["major"]


def test_a_day_is_judged_tidied_signed_off_and_published(api, desk, client):
    desk.trade()
    desk.send(SECOND)
    reporter, editor, supervisor, reader = map(api, ("reporter", "editor", "supervisor", "subscriber"))
    freight = {"provider": "A broker", "rows": [{"date": "2019-07-01", "series": "freight", "value": 70.10}]}
    assert reporter.post("values/", freight | {"dry_run": True})["amended"] == 1
    reporter.post("values/", freight)
    assert reporter.all("values/", series="freight")[0]["value"] == "70.1"
    reporter.get(DAY, 404)
    reporter.post(DAY + "run/")
    reporter.get(DAY + "prices/barge/proposal/", 422)

    judging = ON | {
        "series": "barge",
        "low": "350",
        "high": 356,
        "metric": "bids-and-offers",
        "reason": "Thin.",
    }
    judgment = reporter.post("judgments/", judging, 201)
    reporter.post("judgments/", judging, 409)
    assert editor.post(f"judgments/{judgment['id']}/review/", {"approve": True})["state"] == "in-force"
    spare = reporter.post("judgments/", judging | {"seen": judgment["id"]}, 201)
    assert reporter.post(f"judgments/{spare['id']}/withdraw/", {"reason": "Twice."})["state"] == "superseded"
    assert editor.get(DAY)["run_due"]
    items = editor.post(DAY + "run/")["open_items"]
    barge = editor.get(DAY + "prices/barge/")
    assert (barge["value"], barge["computed"], len(barge["submissions"])) == ("353.00", "352.00", 2)
    assert barge["explanation"]

    refusal = supervisor.post(
        DAY + "regions/europe/sign-off/", {"seal": editor.get(DAY + "regions/europe/")["seal"]}, 422
    )
    assert "missing" in refusal["details"][0]["message"]
    gaps = [{"series": item["series"], "period": item["period"]} for item in items if item["kind"] == "gap"]
    assert editor.post("gap-closures/", ON | {"gaps": gaps, "reason": "No market data."})["closed"] == len(
        gaps
    )
    analysis = ON | {"series": "cargo", "text": "Sound."}
    editor.post("analyses/", analysis | {"seal": "old"}, 409)
    editor.post("analyses/", analysis | {"seal": editor.get(DAY + "prices/cargo/")["seal"]}, 201)
    assert editor.post(DAY + "run/")["open_items"] == []

    seen = supervisor.get(DAY + "regions/europe/")["seal"]
    reporter.post(DAY + "regions/europe/commentary/", {"text": "Alder bought."}, 422)
    reporter.post(DAY + "regions/europe/commentary/", {"text": "<b>Quiet</b> trade."})
    reporter.post(DAY + "regions/europe/commentary/", {"text": "Over the top."}, 409)
    supervisor.post(DAY + "regions/europe/sign-off/", {"seal": seen}, 409)
    supervisor.post(DAY + "regions/europe/sign-off/", {}, 400)
    editor.post(DAY + "publish/", status=422)
    for region in ("europe", "asia"):
        seal = supervisor.get(f"{DAY}regions/{region}/")["seal"]
        supervisor.post(f"{DAY}regions/{region}/sign-off/", {"seal": seal})
    assert editor.get(DAY + "regions/europe/")["sign_off"]["signed_by"] == "supervisor"
    assert reader.all("prices/") == reader.all("editions/") == []
    reader.get("editions/small/2019-07-01/pdf/", 404)
    assert api("admin").post("deal-board/audience/", {"audience": "anyone"}) == {"audience": "anyone"}
    assert client.get("/api/v1/" + BOARD).json() == api("contributor").get(BOARD) == []
    assert [(deal["price"], deal["live"]) for deal in reader.get(BOARD, market="japan")] == [("440", True)]

    edition = editor.post(DAY + "publish/")
    assert editor.post(DAY + "publish/") == edition
    assert edition == reader.get("editions/small/2019-07-01/") | {"averages_to_correct": []}
    assert hashlib.sha256(reader.get("editions/small/2019-07-01/pdf/")).hexdigest() == edition["sha256"]
    assert [price["value"] for price in reader.all("prices/", series="barge")] == ["353.00"]
    assert reader.all("prices/", known_at="2019-07-01T12:00:00Z") == []
    buyers = {(deal["market"], deal["buyer"]) for deal in client.get("/api/v1/" + BOARD).json()}
    assert buyers == {("cargo", "Alder"), ("cargo", "Cedar"), ("japan", "")}
    assert "Alder" not in str(reader.all("prices/"))
    assert reader.get("checkpoint/")["note"].startswith("test/prices\n")
    assert not verify().faults


def test_every_reading_is_limited_to_the_callers_markets(api, desk):
    for name, role in (("tokyo", "editor"), ("osaka", "subscriber")):
        desk.users[name] = add_user(
            name, roles=[role], markets=["small/asia"], password=None, **desk.by("admin")
        )
    desk.trade()
    desk.send(SECOND)
    desk.publish()
    tokyo, deal = api("tokyo"), desk.submission("C1").pk
    assert {row["market"] for row in tokyo.all("submissions/")} == {"japan"}
    assert [price["series"] for price in tokyo.get(DAY + "prices/")] == ["japan"]
    assert [region["code"] for region in tokyo.get(DAY)["regions"]] == ["asia"]
    assert [row["region"] for row in tokyo.all("sign-offs/")] == ["asia"]
    for path in ("values/", "gap-closures/", "analyses/"):
        assert (bool(api("auditor").all(path)), tokyo.all(path)) == (True, [])
    for path in ("prices/cargo/", "prices/cargo/what-if/", "regions/europe/"):
        tokyo.get(DAY + path, 403)
    tokyo.get(f"submissions/{deal}/", 404)
    tokyo.get(f"changes/assessments.submission/{deal}/", 403)
    assert [price["series"] for price in api("osaka").all("prices/")] == ["japan"]
    api("osaka").get("editions/small/2019-07-01/pdf/", 403)


def test_sources_are_kept_scored_and_suspended(api, desk):
    desk.trade()
    reporter, director = api("reporter"), api("director")
    party = reporter.post("sources/", {"name": "Gum Gas"}, 201)["id"]
    assert reporter.post(f"sources/{party}/", {"business": "trader"})["business"] == "trader"
    joining = {"group": "Gum Group", "start": "2019-01-01", "reason": "Bought."}
    assert reporter.post(f"sources/{party}/memberships/", joining)["new"] == 1
    assert reporter.all("memberships/", party=party)[0]["group"] == "Gum Group"

    contact = reporter.post("contacts/", {"party": party, "name": "Back office", "office": "back"}, 201)
    at, change = f"contacts/{contact['id']}/", {"designated": True, "version": contact["version"]}
    assert reporter.post(at, change)["office"] == "back"
    reporter.post(at, change, 409)
    reporter.post(at + "verify/", {"number": "+44 20 7946 0000", "note": "The switchboard."}, 201)
    assert reporter.get(f"sources/{party}/")["verified"]
    reporter.post("notes/", {"party": party, "contact": contact["id"], "text": "Long in July."}, 201)
    reporter.post("notes/", {"party": 999, "text": "No one."}, 400)
    assert director.all("notes/", q="long")[0]["written_by"] == "reporter"

    asking = {"party": party, "start": "2019-07-01", "end": None, "reason": "False reports."}
    at = f"suspensions/{director.post('suspensions/', asking, 201)['id']}/"
    director.post(at + "review/", {"approve": True}, 403)
    assert api("chair").post(at + "review/", {"approve": True})["kind"] == "removal"
    assert [row["name"] for row in reporter.all("sources/", suspended="true")] == ["Gum Gas"]
    assert director.post(at + "lift/", {"reason": "Cleared."})["state"] == "lifted"

    recompute(now=desk.now)
    assert reporter.all("credibility/", party=desk.submission("C1").source_id)[0]["components"]
    assert reporter.get("pool/")["whole"]["total"] == 5
    change = {"seen": director.get("policy/")["id"], "reason": "Tighter.", "changes": {"major_percent": 0.5}}
    assert director.post("policy/", change)["major_percent"] == "0.5"


def test_supervisors_calendars_and_methodologies(api, desk):
    desk.users["third"] = add_user("third", roles=["editor"], password=None, **desk.by("admin"))
    nominee = api("director").post("supervisors/", {"methodology": "small", "user": "third"}, 201)
    at = f"supervisors/{nominee['id']}/"
    api("director").post(at + "approve/", status=403)
    assert api("chair").post(at + "approve/")["approved_by"] == ["chair"]
    api("admin").post(at + "end/", {"reason": "Moved desks."})
    assert len(api("auditor").all("supervisors/", appointed="true", ended="false")) == 2

    api("admin").post(
        "closures/", {"calendar": "england", "day": "2019-07-02", "closed": True, "reason": "Storm"}
    )
    assert api("contributor").all("closures/", day="2019-07-02")[0]["name"] == "Storm"
    assert api("contributor").all("methodologies/")[0]["regions"] == {"asia": "Asia", "europe": "Europe"}
    series = api("contributor").get("methodologies/small/series/")
    assert (series[0]["code"], series[0]["size"]["min"]) == ("cargo", "10000")
    assert "[series.cargo]" in api("auditor").get("methodologies/small/versions/2019-01/")["source"]


def test_a_run_that_a_worker_overtakes_while_it_is_being_read_is_shown_as_due(api, desk, monkeypatch):
    stale = desk.run()
    desk.trade()
    desk.run()
    assert api("editor").get(f"days/small/{desk.day}/")["run_due"] is False
    monkeypatch.setattr("assessments.signoff.api.days.opened", lambda *_: stale)
    assert api("editor").get(f"days/small/{desk.day}/")["run_due"] is True
