from dataclasses import replace

from assessments.submissions.models import Submission
from assessments.submissions.services.recording import amend
from tests.assessments.submissions.pages import NASTY, form_with, limit, queries, words

SECRETS = """
    ref,time,source,market,kind,price,volume,start,end,buyer,seller,terms
    M1,{day} 15:40,Alder,cargo,deal,402,20000,{start},{end},Cedar,Damson,
    F1,{day} 12:00,Alder,barge,deal,japan-88.25,,,,,,
    H1,{day} 12:00,Alder,cargo,deal,399,20000,{start},{end},,,challenged
    N1,{day} 12:00,Alder,barge,deal,swap+1,,,,,,
    L1,{day} 18:00,Alder,barge,bid,340,,,,,,
"""


def refs(client, query=""):
    return sorted(line["row"].ref for line in client.get(f"/submissions/?{query}").context["lines"])


def test_the_list_is_searched_and_filtered(desk, visit):
    client = visit("editor")
    assert "no submissions yet" in words(client.get("/submissions/"))
    desk.trade()
    desk.send(SECRETS)
    desk.run()
    assert refs(client, "outcome=held") == ["H1"]
    assert refs(client, "outcome=merged&day=2019-07-01") == ["M1"]
    assert refs(client, "market=barge&kind=bid") == ["B1", "L1"]
    assert refs(client, f"source={desk.submission('J1').source_id}") == refs(client, "q=FIR") == ["J1"]
    assert refs(client, f"imported={desk.submission('J1').imported_id}") == ["B1", "B2", "C1", "C2", "J1"]
    assert refs(client, "day=2019-06-30") == []
    assert len(refs(client, "day=2019-06-30&to=2019-07-02")) == 10
    merged = words(client.get(f"/submissions/{desk.submission('M1').pk}/"))
    assert "It confirms C2" in merged

    limit(desk, "editor", "small/asia")
    assert refs(client) == ["J1"]
    assert client.get(f"/submissions/{desk.submission('C1').pk}/").status_code == 404
    assert "Amend a" not in words(visit("auditor").get(f"/submissions/{desk.submission('C1').pk}/"))


def test_a_contributor_learns_nothing_of_other_sources_or_of_unpublished_prices(desk, visit):
    desk.trade()
    desk.send(SECRETS)
    row = desk.submission("C1")
    amend(row, replace(row.as_fact(), port="Sines"), revision=1, reason="Elm says so", **desk.by("reporter"))
    desk.run()
    assert "351.75" in words(visit("editor").get(f"/submissions/{desk.submission('F1').pk}/"))
    client = visit("contributor")
    assert refs(client) == ["B1", "C1", "F1", "H1", "L1", "M1", "N1"]
    assert refs(client, "outcome=ineligible") == ["L1"]
    assert refs(client, "outcome=held") == refs(client, "outcome=used") == refs(client, "q=Elm") == []
    assert "after the timestamp" in words(client.get(f"/submissions/{desk.submission('L1').pk}/"))

    urls = ["/submissions/", "/imports/", "/imports/upload/"]
    for row in Submission.objects.all():
        own = [f"/submissions/{row.pk}/{page}" for page in ("", "amend/", "withdraw/")]
        urls.append(f"/submissions/new/?after={row.pk}")
        if row.source.name == "Alder":
            urls += own
        else:
            assert {client.get(url).status_code for url in own} == {404}
    told = (
        "Elm",
        "Fir<",
        'Fir"',
        "351.75",
        "Outright",
        "merged",
        "held",
        "challenged",
        "be valued",
        "test.csv",
    )
    for url in urls:
        page = client.get(url)
        assert page.status_code == 200
        main = page.text.partition("<main")[2].replace(
            form_with(page, "csrfmiddlewaretoken")["csrfmiddlewaretoken"], ""
        )
        assert [secret for secret in (*told, ">C2<", "reporter") if secret in main] == [], url


def test_a_contributor_types_only_for_their_company_and_cannot_lift_a_challenge(desk, visit):
    desk.send(SECRETS)
    client = visit("contributor")
    form = form_with(client.get("/submissions/new/"), "market")
    client.post(
        "/submissions/new/", form | {"market": "barge", "price": "350", "source": "Birch", "ref": "X"}
    )
    assert (desk.submission("X").source.name, desk.submission("X").channel) == ("Alder", "web form")
    url = f"/submissions/{desk.submission('H1').pk}/amend/"
    client.post(url, form_with(client.get(url), "revision") | {"price": "398", "reason": "Typing error"})
    assert (desk.submission("H1").price, desk.submission("H1").terms) == (398, "challenged")


def test_no_list_s_queries_grow_with_its_rows_and_no_query_string_breaks_one(desk, visit):
    desk.trade()
    desk.run()
    pk = desk.submission("C1").pk
    urls = (
        "/submissions/",
        "/submissions/?outcome=used",
        "/imports/",
        "/values/all/",
        "/values/?day=2019-07-01",
    )
    urls += ("/deals/", f"/changes/assessments.submission/{pk}/")
    client = visit("editor")

    def grow(number):
        desk.send(f"date,series,value\n2019-06-{10 + number},freight,70")
        desk.send(f"ref,time,source,market,kind,price\nX,{{day}} 09:00,Co {number},barge,deal,35{number}")
        row = desk.submission("C1")
        changed = replace(row.as_fact(), buyer=f"Co {number}")
        amend(row, changed, revision=row.revision, reason="Misheard", **desk.by("reporter"))
        desk.run()

    grow(0)
    few = [queries(client, url) for url in urls]
    for number in range(1, 5):
        grow(number)
    assert [queries(client, url) for url in urls] == few
    names = ("q", "day", "to", "market", "source", "kind", "outcome", "imported", "series", "report", "page")
    for url in (url.partition("?")[0] for url in urls[1:]):
        for nasty in (*NASTY, "0001-01-01"):
            for query in (dict.fromkeys(names, nasty), {"q": nasty, "imported": nasty * nasty.isdigit()}):
                page = client.get(url, query)
                assert (page.status_code, "<script>alert" in page.text) == (200, False)
