from dataclasses import asdict
from datetime import timedelta

from django.db import connection
from django.template import Context, Template
from django.test.utils import CaptureQueriesContext

from accounts.services import add_user
from compliance.surveillance.models import Scan
from compliance.surveillance.patterns.thresholds import Thresholds
from compliance.surveillance.services.settings import standing_row, thresholds_in
from tests.compliance.surveillance.staging import TRIP, watch
from tests.compliance.surveillance.test_patterns import PLANTED, signals
from tests.desk import DAY
from tests.pricedesk.api.caller import Caller

MAP = "/single-source/dependence/"
LISTS = ("/alerts/", "/alerts/scans/", MAP, f"{MAP}barge/")


def test_compliance_goes_from_the_first_page_to_the_evidence_and_closes_the_alert(desk, visit, alert):
    client, url = visit("compliance"), f"/alerts/{alert.pk}/"
    assert url in client.get("/").text and url in client.get("/alerts/?state=open&q=birch").text
    page = client.get(url).text
    assert "<b>" not in page and "style=" not in page
    assert page.count(f'href="/submissions/{desk.submission("T1").pk}/"') == 2  # the chart and the table

    closing = {
        "action": "close",
        "close-seen": 1,
        "close-conclusion": "explained",
        "close-reasons": "Borne out.",
    }
    refused = client.post(url, closing).text
    assert "explanation first" in refused and "Borne out." in refused
    note = {"action": "note", "note-kind": "explanation", "note-who": "Alder", "note-text": "<i>Cancelled"}
    assert "Null characters" in client.post(url, note | {"note-text": "\0"}).text
    assert client.post(url, note).status_code == client.post(url, closing).status_code == 302
    assert url not in client.get("/").text and "No alert matches" in client.get("/alerts/?state=open").text
    page = visit("auditor").get(url).text
    assert "&lt;i&gt;Cancelled" in page and "Borne out." in page and 'name="action"' not in page
    for record in (alert, alert.notes.get(), alert.occurrences.get()):
        changes = f"/changes/{record._meta.label_lower}/{record.pk}/"
        assert [visit(name).get(changes).status_code for name in ("auditor", "editor")] == [200, 403]


def test_a_role_limited_to_other_markets_sees_neither_alert_nor_shares(desk, client, alert):
    user = add_user("asian", roles=["compliance"], markets=["small/asia"], password=None, **desk.by("admin"))
    client.force_login(user)
    for url in (f"/alerts/{alert.pk}/", f"{MAP}barge/"):
        assert client.get(url).status_code == 404
    for url in ("/", "/alerts/", MAP):
        assert "barge" not in client.get(url).text
    caller = Caller(user)
    assert caller.all("alerts/") == caller.all("dependence/", from_day=DAY, to_day=DAY) == []


def test_thresholds_are_set_and_a_scan_is_asked_for_from_their_pages(desk, visit, alert):
    client = visit("director")
    typed = asdict(Thresholds()) | {"action": "set", "seen": 0, "reason": "Slow market.", "trip_days": 9}
    assert "less than or equal to 30" in client.post("/alerts/thresholds/", typed | {"trip_days": 99}).text
    assert client.post("/alerts/thresholds/", typed).status_code == 302
    assert thresholds_in(standing_row()) == Thresholds(trip_days=9)
    asked = client.post("/alerts/scans/", {"action": "scan", "first": DAY, "last": DAY}, follow=True)
    assert "Waiting" in asked.text and Scan.objects.filter(nightly=False).count() == 1


def test_the_heat_map_leads_to_the_day_and_the_editors_analysis(desk, visit, clock):
    client = visit("reporter")
    assert "No market data" in client.get(MAP).text
    desk.trade()
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "C3,{day} 15:40,Alder,cargo,deal,401,10000,{start},{end},Alder,Fir"
    )
    desk.publish()
    assert "still being read" in client.get(MAP).text
    watch(desk)
    client = visit("reporter")

    def shares(query):
        [row] = client.get(f"{MAP}?q=cargo&{query}").context["rows"]
        return {cell.group: (str(cell.percent), cell.shade) for cell in row["cells"]}

    assert shares("by=count") == {"Alder": ("66.7", 4), "Cedar": ("33.3", 3)}
    assert shares("by=volume") == {"Alder": ("60.0", 4), "Cedar": ("40.0", 3)}
    assert "No series matches" in client.get(f"{MAP}?first={DAY + timedelta(1)}").text
    assert "style=" not in client.get(MAP).text
    page = client.get(f"{MAP}cargo/?single=on&group=alder").text
    assert "Sound." in page and f"/single-source/small/{DAY}/cargo/?period=" in page


def test_lists_take_any_query_string_and_no_more_queries_for_more_rows(desk, visit, alert):
    client = visit("compliance")

    def counts():
        found = []
        for url in LISTS:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            found.append(len(queries))
        return found

    counts()
    before = counts()
    desk.send(TRIP.replace("T1", "T3").replace("T2", "T4").replace("Birch", "Cedar"))
    desk.run()
    watch(desk)
    client = visit("compliance")
    counts()
    assert counts() == before
    for url in LISTS:
        for query in (
            "q=%00&group=%00&first=x&page=x",
            f"q={'9' * 150}",
            "first=2199-12-31",
            "last=1900-01-01",
        ):
            assert client.get(f"{url}?{query}").status_code == 200


def test_every_patterns_evidence_can_be_charted():
    chart = Template("{% load alerts %}{% evidence_chart evidence 'usd/t' %}")
    for pattern, plant, *_ in PLANTED:
        drawn = chart.render(Context({"evidence": signals(pattern, plant())[0].evidence}))
        assert "/submissions/" in drawn or '<line class="line"' in drawn


def test_the_api_does_what_the_pages_do(desk, alert):
    api, path = Caller(desk.users["compliance"]), f"alerts/{alert.pk}/"
    assert [row["id"] for row in api.all("alerts/", pattern="round-trip", closed="false")] == [alert.pk]
    [seen] = api.all(f"{path}occurrences/")
    assert seen["evidence"]["exhibits"][0]["report"]["id"] == desk.submission("T1").pk
    api.post(f"{path}notes/", {"kind": "explanation", "who": "Alder", "text": "Cancelled."}, 201)
    api.post(f"{path}close/", {"conclusion": "explained", "reasons": "Borne out.", "seen": 1})
    assert api.get(path)["closed_by"] == "compliance" and len(api.all(f"{path}notes/")) == 1
    api.post("alert-thresholds/", {"seen": 0, "reason": "Slow market.", "changes": {"trip_days": "9"}})
    assert api.get("alert-thresholds/")["figures"]["trip_days"] == "9"
    api.post("scans/", {"first_day": str(DAY), "last_day": str(DAY)}, 201)
    assert len(api.all("scans/", finished="false")) == 1
    [barge] = api.all("dependence/", from_day=DAY, to_day=DAY)
    assert (barge["by_volume"], barge["single_source_days"]) == ({"Alder": "100.0"}, 1)
    assert [row["day"] for row in api.all("dependence/barge/", from_day=DAY, to_day=DAY)] == [str(DAY)]
