from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.models import Closure, MethodologyVersion
from assessments.rulebooks.services.versions import record_version
from ledger.recording import act
from tests.assessments.signoff.support import MARKUP, queries, said
from tests.conftest import ROOT
from tests.desk import small_methodology
from tests.reports.pdf.reading import words

SOURCE = small_methodology().source
NEXT = (
    SOURCE.replace('"2019-01"', '"2.0"')
    .replace("2019-01-01", "2099-01-01")
    .replace("max = 25000", "max = 30000")
    .replace('"Barge"', f'"{MARKUP}"')
)


def page(route, version="2019-01"):
    return reverse(route, args=["small", version])


def test_anyone_reads_and_searches_a_specification(desk, client):
    assert "Small LPG small 2019-01 In force" in said(client.get(reverse("methodologies")))
    assert "No version matches" in said(client.get(reverse("methodologies"), {"standing": "Superseded"}))
    assert "Deals first, then orders" in said(client.get(page("methodology")))
    for query, codes in (({"q": "OLEFINS"}, ["barge"]), ({"q": "\0"}, []), ({"section": MARKUP}, [])):
        assert [row["series"].code for row in client.get(page("methodology"), query).context["page"]] == codes
    assert "Deals first, then orders" in words(client.get(page("methodology-pdf")).content)
    assert client.get(page("methodology-toml")).text == SOURCE
    assert "first version" in said(client.get(page("methodology-changes")))
    assert client.get(page("methodology", "1999")).status_code == 404
    assert client.get(reverse("methodology", args=["other", "2019-01"])).status_code == 404


def test_a_later_version_shows_its_difference_from_the_one_before(desk, client):
    few = queries(client, reverse("methodologies"))
    with act(**desk.by("admin"), reason="Consulted on"):
        record_version(parse_methodology(NEXT, "next.toml"))
    answer = client.get(page("methodology-changes", "2.0"))
    for expected in ("version 2.0 Announced", f"Name Barge {MARKUP}", "30,000"):
        assert expected in said(answer)
    assert MARKUP not in answer.text
    assert queries(client, reverse("methodologies")) == few


def test_an_admin_checks_a_file_and_then_adopts_it(desk, visit):
    adopt, admin = reverse("methodology-adopt"), visit("admin")
    desk.trade()
    desk.publish()

    def check(content):
        return admin.post(adopt, {"file": SimpleUploadedFile("own.toml", content)})

    for content, refusal in (
        (NEXT.replace("max_age", "max_aeg").encode(), "own.toml: series.freight.max_aeg"),
        (b"\xe9\x00", "not UTF-8"),
        (b"#" * 2_000_001, "limited to 2 MB"),
        (b"", "empty"),
        (SOURCE.encode(), "already on record"),
        (NEXT.encode(), "consultation"),
    ):
        answer = check(content)
        assert refusal in said(answer)
        assert "Adopt this version" not in said(answer)
    own = (ROOT / "examples" / "carbon.toml").read_text()
    assert "The file is valid" in said(check(own.encode()))
    assert "The file:" in said(admin.post(adopt, {"source": "\0"}))
    assert visit("editor").post(adopt, {"source": own}).status_code == 403
    assert MethodologyVersion.objects.count() == 1

    # A browser sends a field's line ends as CRLF.
    answer = visit("admin").post(adopt, {"source": own.replace("\n", "\r\n")}, follow=True)
    assert "The methodology is adopted" in said(answer)
    assert MethodologyVersion.objects.latest("pk").source == own


def test_an_admin_closes_and_reopens_a_day(desk, visit):
    calendars, year = reverse("calendars"), {"year": 2019}
    change = {"calendar": "england", "day": "2019-07-02", "change": "close", "reason": MARKUP}
    shown = said(visit("subscriber").get(calendars, year))
    assert "Wed 25 Dec England Christmas Day" in shown
    assert "Change the calendar" not in shown
    assert visit("editor").post(calendars, change).status_code == 403
    admin = visit("admin")
    assert queries(admin, calendars + "?year=2019&q=christmas") == queries(admin, calendars + "?year=2019")
    assert f"Tue 2 Jul England {MARKUP}" in said(admin.post(calendars, change, follow=True))
    for wrong, refusal in (
        ({}, "already closed"),
        ({"day": "2019-07-06"}, "weekend"),
        ({"day": "0001-01-01"}, "from 1900"),
        ({"reason": "x" * 20_000}, "at most 200"),
    ):
        assert refusal in said(admin.post(calendars, change | wrong))
    assert "Reopened" in said(admin.post(calendars, change | {"change": "reopen"}, follow=True))
    assert not Closure.objects.get(day="2019-07-02").closed
    assert "No closure" in said(admin.get(calendars, {"year": "9" * 30, "q": "\0", "reopen": MARKUP}))
