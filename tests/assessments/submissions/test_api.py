import json
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.submissions.models import Submission
from ledger.models import Entry

BID = {"ref": "A1", "time": "2019-07-01T10:00:00Z", "market": "barge", "kind": "bid", "price": "350.50"}
DEAL = {
    **BID,
    "ref": "A2",
    "market": "cargo",
    "kind": "deal",
    "price": "400",
    "volume": "20000",
    "start": "2019-07-13",
    "end": "2019-07-15",
    "buyer": "Alder",
    "seller": "Birch",
}


def test_a_back_office_submits_and_can_retry_at_any_time(api):
    office = api("contributor")
    stored = office.post("submissions/", BID | {"Our book": "<b>7</b>"}, 201)
    assert (stored["source"], stored["price"], stored["notes"]) == (
        "Alder",
        "350.50",
        {"Our book": "<b>7</b>"},
    )
    entries = Entry.objects.count()
    assert office.post("submissions/", BID | {"Our book": "<b>7</b>"}) == stored
    assert Entry.objects.count() == entries

    assert office.post("submissions/", BID | {"price": "351"})["revision"] == 2
    office.post(f"submissions/{stored['id']}/withdraw/", {"revision": 2, "reason": "Pulled"})
    late = office.post("submissions/bulk/", {"rows": [BID | {"price": "351"}, DEAL]})
    assert (late["new"], late["amended"], late["unchanged"]) == (1, 0, 1)
    assert "earlier revision" in late["warnings"][0]
    assert office.get(f"submissions/{stored['id']}/")["withdrawn"]


def test_json_numbers_keep_every_digit(api):
    body = json.dumps(BID | {"price": "@", "volume": "1.250"}).replace('"@"', "123456789012345.12345678")
    stored = api("contributor").post("submissions/", body, 201)
    assert (stored["price"], stored["volume"]) == ("123456789012345.12345678", "1.250")
    assert Submission.objects.get().price == Decimal("123456789012345.12345678")
    for number in ("NaN", "1e400", "0.123456789", "9" * 5000):
        body = json.dumps(BID | {"price": "@"}).replace('"@"', number)
        assert api("contributor").post("submissions/", body, 400)["code"] == "invalid"


def test_bulk_is_all_or_none_and_names_every_bad_row(api):
    rows = [BID, BID | {"ref": "A3", "price": "dear"}, BID | {"ref": "A4", "market": "brage"}]
    error = api("contributor").post("submissions/bulk/", {"rows": rows}, 400)
    assert [(d["row"], d["field"], d["found"]) for d in error["details"]] == [
        (2, "price", "dear"),
        (3, "market", "brage"),
    ]
    api("contributor").post("submissions/bulk/", {"rows": [BID, {}]}, 400)
    api("contributor").post("submissions/bulk/", {"rows": [BID | {"source": "Birch"}]}, 403)
    api("reporter").post("submissions/", {"date": "2019-07-01", "series": "freight", "value": 1}, 400)
    trial = api("contributor").post("submissions/bulk/", {"rows": [BID, DEAL], "dry_run": True})
    assert (trial["stored"], trial["new"], trial["warnings"]) == (False, 2, [])
    assert not Submission.objects.exists()


def test_bodies_are_taken_up_to_ten_megabytes(api):
    body = json.dumps({"rows": [BID]})
    assert api("contributor").post("submissions/bulk/", body.ljust(10 * 2**20))["new"] == 1
    error = api("contributor").post("submissions/bulk/", body.ljust(10 * 2**20 + 1), 413)
    assert "10 MB" in error["message"]


def test_an_amendment_changes_only_what_it_names_and_only_from_the_revision_read(api):
    rich = {"specs": {"olefins": 12.50}, "terms": "term tender", "unit": "usd/t", "firm": False, "Book": "7"}
    pk = api("reporter").post("submissions/", DEAL | rich | {"source": "Alder"}, 201)["id"]
    amending = {"revision": 1, "reason": "Misheard", "changes": {"price": 401, "seller": None}}
    assert api("contributor").post(f"submissions/{pk}/amend/", amending)["price"] == "401"
    [amendment] = api("contributor").all(f"submissions/{pk}/amendments/")
    assert amendment["changes"] == {"price": ["400", "401"], "seller": ["Birch", ""]}
    amending["changes"] = {"price": 402}
    assert api("reporter").post(f"submissions/{pk}/amend/", amending, 409)["code"] == "stale"
    api("reporter").post(f"submissions/{pk}/withdraw/", {"revision": 1, "reason": "Late"}, 409)
    amending |= {"revision": 2, "changes": {"prise": 402}}
    [fault] = api("reporter").post(f"submissions/{pk}/amend/", amending, 400)["details"]
    assert fault == {"field": "changes.prise", "message": "Not known here. Did you mean 'price'?"}

    latest, first = api("auditor").all(f"changes/assessments.submission/{pk}/")
    assert (latest["actor"], latest["reason"], first["created"]) == ("contributor", "Misheard", True)
    assert {"field": "price", "before": "400", "after": "401"} in latest["changes"]


def test_a_source_sees_its_own_data_and_nothing_of_other_sources_or_of_prices(api, desk):
    desk.trade()
    desk.send("""
        ref,time,source,market,kind,price,volume,start,end,buyer,seller
        SAME,{day} 15:31,Alder,cargo,deal,402,20000,{start},{end},Cedar,Damson
        WILD,{day} 15:40,Alder,cargo,deal,480,20000,{start},{end},Alder,Fir
        TINY,{day} 15:40,Alder,cargo,deal,401,5,{start},{end},Alder,Fir
    """)
    desk.run()
    staff = {row["ref"]: row["outcome"]["outcome"] for row in api("reporter").all("submissions/")}
    assert (staff["SAME"], staff["WILD"]) == ("merged", "held")
    own = {row["ref"]: row["outcome"] for row in api("contributor").all("submissions/")}
    assert set(own) == {"C1", "B1", "SAME", "WILD", "TINY"}
    assert own["SAME"] == own["WILD"] == own["C1"]
    assert (own["C1"]["outcome"], own["C1"]["outright"], own["TINY"]["outcome"]) == (
        "received",
        None,
        "ineligible",
    )

    theirs = desk.submission("C2").pk
    hidden, absent = (api("contributor").get(f"submissions/{pk}/", 404) for pk in (theirs, 999))
    assert hidden.pop("request_id") != absent.pop("request_id")
    assert hidden == absent
    api("contributor").post(f"submissions/{theirs}/withdraw/", {"revision": 1, "reason": "Mine"}, 404)
    assert api("contributor").all("submissions/", source="Cedar") == api("contributor").all("imports/") == []


def test_a_file_is_previewed_imported_once_and_kept(api):
    content = b"Deal no,time,market,kind,price\nF1,2019-07-01 10:00,barge,bid,350\n"
    content += b"F2,2019-07-01 10:00,barge,offer,355"

    def send(status=200, **fields):
        return api("contributor").upload(
            "imports/", status, file=SimpleUploadedFile("é.csv", content), **fields
        )

    trial = send(dry_run="true", layout='{"set": {"channel": "email"}}')
    assert (trial["stored"], trial["new"], trial["columns"][0]["field"]) == (False, 2, "ref")
    assert not Submission.objects.exists()
    send(409, previewed="another plan")
    send(400, layout="[1]")
    send(403, sender="Birch")
    assert send(previewed=trial["fingerprint"])["new"] == send()["unchanged"] == 2
    [kept] = api("contributor").all("imports/")
    assert api("contributor").get(f"imports/{kept['id']}/")["name"] == "é.csv"
    assert api("contributor").get(f"imports/{kept['id']}/file/") == content


def test_pages_neither_repeat_nor_lose_a_row_while_more_arrive(api):
    office = api("contributor")
    office.post("submissions/bulk/", {"rows": [BID | {"ref": f"R{n}"} for n in range(5)]})
    page, refs = office.get("submissions/", limit=2, kind="bid", source=" ALDER", day="2019-07-01"), []
    office.post("submissions/", BID, 201)
    while refs.extend(row["ref"] for row in page["results"]) or page["next"]:
        page = office.get(page["next"])
    assert refs == ["R4", "R3", "R2", "R1", "R0"]
    assert [row["ref"] for row in office.all("submissions/", order="oldest", q="r", limit=1)] == ["R0"]
    for query in (
        {"markte": "x"},
        {"cursor": "cD14"},
        {"limit": 0},
        {"day": "soon"},
        {"q": "\0"},
        {"q": "x" * 20_000},
    ):
        assert office.get("submissions/", 400, **query)["details"][0]["field"] in query


def test_a_source_neither_sees_nor_lifts_the_desks_challenge(api):
    office, at = (
        api("contributor"),
        f"submissions/{api('contributor').post('submissions/', DEAL, 201)['id']}/",
    )
    challenge = {"revision": 1, "reason": "Birch denies it.", "changes": {"terms": "challenged"}}
    api("reporter").post(at + "amend/", challenge)
    assert office.post("submissions/bulk/", {"rows": [DEAL]})["warnings"] == []
    assert office.post("submissions/", DEAL | {"price": 401})["terms"] == ""
    office.post(at + "amend/", {"revision": 3, "reason": "Typo.", "changes": {"terms": "tender"}})
    assert api("reporter").get(at)["terms"] == "challenged tender"
    seen = str(office.all(at + "amendments/"))
    assert "Typo." in seen
    assert not any(word in seen for word in ("challenged", "denies", "reporter"))


def test_any_row_of_a_bulk_may_leave_out_its_source(api):
    api("contributor").post("submissions/bulk/", {"rows": [BID, DEAL | {"source": "Alder"}]})
    assert [row.source.name for row in Submission.objects.all()] == ["Alder", "Alder"]
