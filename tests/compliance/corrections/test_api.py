from assessments.submissions.models import Value
from tests.compliance.corrections.support import publish_days, revised
from tests.desk import DAY

API = "/api/v1/corrections/"
ASKED = {"methodology": "small", "day": str(DAY), "series": "netback", "ground": "typing", "reason": "MARKER"}


def test_a_correction_goes_from_request_to_notice_through_the_api(desk, visit):
    def send(name, url, status=200, **body):
        answer = visit(name).post(url, body, content_type="application/json")
        assert answer.status_code == status, answer.text
        return answer.json()

    publish_days(desk)
    fix = {"kind": "value", "entered": Value.objects.get().pk, "value": "71"}
    send("subscriber", API, 403, **ASKED, fix=fix)
    for bad in ({"kind": "value"}, fix | {"text": "x"}, fix | {"entered": 0}, {"kind": "rationale"}):
        send("reporter", API, 400, **ASKED, fix=bad)
    send("reporter", API, 422, **ASKED, fix={"kind": "figure"})
    assert send("reporter", API, 201, **ASKED | {"ground": "new-information"}, fix=fix)["state"] == "refused"
    deal = {"kind": "submission", "submission": desk.submission("J1").pk, "field": "price", "text": "441"}
    other = send("reporter", API, 201, **ASKED, fix=deal)["id"]
    assert send("reporter", f"{API}{other}/close/", reason="No.")["state"] == "withdrawn"

    url = f"{API}{send('reporter', API, 201, **ASKED, fix=fix)['id']}/"
    impact = visit("editor").get(f"{url}impact/").json()
    assert [(p["series"], p["after"]["value"]) for p in impact["prices"]] == [
        ("netback", "369.00"),
        ("freight", "71"),
    ]
    send("editor", f"{url}approve/", 409, seal="other")
    send("editor", f"{url}approve/", seal=impact["seal"])
    notice = send("admin", f"{url}publish/")["notice"]
    assert revised() == {("netback", 1): "369.00", ("freight", 1): "71"}
    assert len(visit("auditor").get(API).json()["results"]) == 3

    client = visit("subscriber")
    assert client.get(url).status_code == 403
    client.logout()
    listed = client.get("/api/v1/notices/", {"kind": "correction"})
    assert [row["id"] for row in listed.json()["results"]] == [notice] and "MARKER" not in listed.text
    assert client.get(f"/api/v1/notices/{notice}/pdf/").content.startswith(b"%PDF")
