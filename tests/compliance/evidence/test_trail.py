from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.cases.services.deciding import review_case
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.submissions.models import Submission
from compliance.evidence.services.ledger_search import Search, search
from ledger.models import Entry
from tests.assessments.cases.support import case_of, decide
from tests.compliance.corrections.support import NEXT, correct, field, hire, publish_days
from tests.desk import DAY

CARGO = f"/trail/small/{DAY}/cargo/"


def queries(client, *request):
    with CaptureQueriesContext(connection) as made:
        assert client.get(*request).status_code == 200
    return len(made)


def test_a_search_finds_what_reading_the_whole_ledger_would(desk):
    for day in (DAY, NEXT):
        desk.go_to(day)
        desk.trade()
    leaves = [entry.content for entry in Entry.objects.order_by("-index")]
    reporter = desk.users["reporter"].pk

    def of_barge(leaf):
        return "barge" in (leaf["fields"].get("market"), leaf["fields"].get("series"))

    for asked, matches in [
        (Search(), lambda leaf: True),
        (Search(person=reporter), lambda leaf: leaf["actor"] == reporter),
        (Search(first=NEXT), lambda leaf: leaf["time"] >= str(NEXT)),
        (Search(series=["barge"]), of_barge),
        (Search(words="IMPORTED"), lambda leaf: "Imported" in leaf["reason"]),
        (
            Search(model=Submission, row=2),
            lambda leaf: (leaf["model"], leaf["fields"]["id"]) == ("assessments.submission", 2),
        ),
        (
            Search(person=reporter, series=["barge"], first=DAY, last=DAY),
            lambda leaf: leaf["actor"] == reporter and of_barge(leaf) and leaf["time"] < str(NEXT),
        ),
    ]:
        expected = [leaf["index"] for leaf in leaves if matches(leaf)]
        first = search(asked, limit=4)
        assert first == expected[:4] != []
        assert search(asked, before=first[-1], limit=10_000) == expected[4:]


def test_the_search_page_pages_keeps_to_a_persons_markets_and_takes_any_input(desk, visit):
    desk.trade()
    client = visit("auditor")
    page = client.get("/trail/")
    older = client.get("/trail/", {"before": page.context["older"]}).context["lines"]
    assert older[0].entry.index == page.context["lines"][-1].entry.index - 1
    assert queries(client, "/trail/", {"kind": "assessments.closure"}) == queries(
        client, "/trail/", {"kind": "accounts.agency"}
    )
    assert "No entry matches" in client.get("/trail/", {"person": "subscriber"}).text
    assert "Choose the kind" in client.get("/trail/", {"number": 1}).text
    for junk in ("<b>\0", "9" * 20_000):
        page = client.get(
            "/trail/", dict.fromkeys(("person", "kind", "number", "series", "first", "q", "before"), junk)
        )
        assert (page.text.count('role="alert"'), "<b>\0" in page.text) == (7, False)

    hire(desk, "asian", "compliance", ["small/asia"])
    lines = visit("asian").get("/trail/").context["lines"]
    assert lines and all("japan" in line.about for line in lines)


@pytest.fixture
def story(desk):
    """A deal is excluded, a price is judged, and the day is published and then corrected."""
    moments = {"empty": desk.now}
    desk.trade()
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller,terms\n"
        "X1,{day} 15:45,Gorse,cargo,deal,404,20000,{start},{end},Gorse,Holly,unusual"
    )
    desk.run()
    moments["held"] = desk.now
    decide(desk, case_of("X1"), reason="<b>A package")
    review_case(case_of("X1"), approve=True, **desk.by("director"))
    figures = {
        "low": Decimal(351),
        "high": Decimal(355),
        "metric": "bids-and-offers",
        "reason": "Firmer late.",
    }
    proposed = propose_judgment("small", DAY, "barge", **figures, **desk.by("reporter"))
    review_judgment(proposed, agree=True, **desk.by("editor"))
    desk.publish()
    moments["published"] = desk.now
    desk.now += timedelta(hours=1)
    correct(desk, "cargo", field(desk, "C2", "price", "403"))
    return moments


def test_one_page_leads_from_a_price_to_all_behind_it_as_it_stood_at_any_moment(desk, visit, story):
    client = visit("reporter")
    assert CARGO in client.get(f"/prices/small/{DAY}/cargo/").text
    now = client.get(CARGO)
    assert (str(now.context["price"].value), len(now.context["revisions"])) == ("403.00", 2)
    for words in (
        *(f"/submissions/{desk.submission(ref).pk}/" for ref in ("C1", "C2", "X1")),
        *(
            "Exclude X1",
            "&lt;b&gt;A package",
            "Decided by editor",
            "Reviewed by director",
            "Sign-off of Europe",
            "Approved by editor",
        ),
        "/methodologies/small/2019-01/",
    ):
        assert words in now.text
    assert f"/submissions/{desk.submission('B1').pk}/" not in now.text and "Voided" not in now.text

    then = {name: client.get(CARGO, {"at": at.isoformat()}) for name, at in story.items()}
    assert "Not yet assessed" in then["empty"].text
    held, published = then["held"].context, then["published"].context
    assert {row.fact.ref: row.outcome.outcome for row in held["page"]}["X1"] == "held"
    assert (held["decisions"], held["revisions"], held["sign_offs"]) == ([], [], [])
    assert [(region.outcomes["held"], signed) for region, signed, _ in held["regions"]] == [
        (0, None),
        (1, None),
    ]
    assert (str(published["price"].value), published["corrections"]) == ("402.00", [])
    assert all(signed for _, signed, _ in published["regions"])

    barge = client.get(f"/trail/small/{DAY}/barge/").text
    assert "Proposed by reporter" in barge and "Reviewed by editor" in barge
    for junk in ("<b>\0", "9" * 20_000, "0001-01-01T00:00+14:00", "9999-12-31T23:59-14:00"):
        assert 'role="alert"' in client.get(CARGO, {"at": junk, "events": junk, "page": junk}).text
    assert client.get(CARGO, {"period": "\0"}).status_code == 404


def test_a_formula_leads_to_the_deals_and_values_behind_its_inputs_within_ones_markets(desk, visit):
    publish_days(desk)
    desk.go_to(NEXT)
    desk.trade()
    desk.run()
    url = f"/trail/small/{DAY}/netback/"
    page = visit("auditor").get(url)
    assert [row.fact.ref for row in page.context["page"]] == ["J1"]
    assert [(row.value.series, row.entered.entered_by.username) for row in page.context["inputs"]] == [
        ("freight", "reporter")
    ]
    assert CARGO in visit("auditor").get(f"/trail/small/{NEXT}/cargo-avg/").text

    hire(desk, "european", "editor", ["small/europe"])
    page = visit("european").get(url).text
    assert "outside your markets" in page and "Elm" not in page and "J1" not in page
    assert visit("european").get(f"/trail/small/{DAY}/japan/").status_code == 403


def test_the_trail_of_a_busy_price_takes_no_more_queries(desk, visit):
    client, counts = visit("auditor"), []
    for refs in (range(2), range(2, 70)):
        bids = "".join(f"\nB{ref},{{day}} 10:00,Firm {ref},barge,bid,350" for ref in refs)
        desk.send("ref,time,source,market,kind,price" + bids)
        desk.run()
        counts.append(queries(client, f"/trail/small/{DAY}/barge/"))
    assert counts[0] == counts[1]
