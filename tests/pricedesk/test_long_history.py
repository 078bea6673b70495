"""Pages, lists and sweeps on a long history. The limits are scaled down, so that a little is long."""

from datetime import timedelta
from itertools import pairwise

import pytest
from django.db import connection

from accounts.services import add_user
from assessments.runs.models import Price
from assessments.runs.services import sweeps
from assessments.sources.services.credibility import recompute
from assessments.submissions.models import Submission
from ledger.recording import act
from reports.editions.services.publishing import publish_due
from tests.desk import DAY

HEADER = "ref,time,source,market,kind,price"


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr("ledger.lookups.FEW", 12)
    monkeypatch.setattr("accounts.pages.PAGE_SIZE", 5)
    monkeypatch.setattr("accounts.pages.MOST_COUNTED", 20)


def add_history(desk, first, days, each=1):
    """Back from `first` days ago: on each day, `each` prices and four times as many orders."""
    dates = [DAY - timedelta(back) for back in range(first, first + days)][::-1]
    rows = [
        f"{market}{'+' * copy}-{day},{day} 10:00,{source},{market},bid,350"
        for day in dates
        for source in ("Alder", "Birch")
        for market in ("barge", "japan")
        for copy in range(each)
    ]
    desk.send("\n".join([HEADER, *rows]))
    like = Price.objects.filter(series="cargo").values("methodology", "series", "value", "run_id")[0]
    with act(reason="History", **desk.by("admin")):
        Price.objects.record_many(
            Price(
                day=day, period=f"{day}/{day + timedelta(copy)}", unit="usd/t", published_at=desk.now, **like
            )
            for day in dates
            for copy in range(each)
        )


def steps(work, *arguments, **named):
    """How many instructions SQLite carries out, in tens, and the work's result."""
    taken = []
    connection.connection.set_progress_handler(lambda: taken.append(1), 10)
    try:
        result = work(*arguments, **named)
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(taken), result


@pytest.mark.slow
@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite counts its steps.")
def test_everyday_pages_and_sweeps_do_no_more_work_for_more_history(desk, visit):
    desk.trade()
    desk.publish()
    scoped = {"roles": ["editor"], "markets": ["small/europe"], "password": None}
    desk.users["europe"] = add_user("europe", **scoped, **desk.by("admin"))
    lists = [
        "/submissions/",
        "/submissions/?market=barge",
        "/submissions/?q=nowhere",
        "/api/v1/submissions/?limit=5",
    ]
    lists += [f"/api/v1/submissions/?limit=5&{query}" for query in ("market=barge", "source=Alder", "ref=C1")]
    prices = ["/board/", f"/board/small/{DAY}/", f"/prices/small/{DAY}/cargo/", "/series/", "/averages/"]
    prices += ["/api/v1/prices/?limit=5", f"/api/v1/prices/?from_day={DAY}&order=oldest"]
    staff = ["/", "/sources/", "/sources/balance/", *lists, *prices]
    pages = {"editor": staff, "europe": staff, "contributor": ["/", *lists], "subscriber": ["/", *prices]}

    def work_done():
        done = {}
        for user, addresses in pages.items():
            client = visit(user)
            for address in addresses:
                done[user, address], response = steps(client.get, address)
                assert response.status_code < 400, (user, address)
        for sweep in (sweeps.mark_timestamps, sweeps.assess_due, publish_due, recompute):
            sweep(now=desk.now)
            done[sweep.__name__] = steps(sweep, now=desk.now)[0]
        return done

    add_history(desk, 1, 120)
    short = work_done()
    add_history(desk, 121, 50, each=8)
    # Reading each of the new prices once would take some 120 more, and each submission 480.
    grown = [f"{name}: {short[name]} to {now}" for name, now in work_done().items() if now > short[name] + 60]
    assert not grown, "\n".join(grown)


@pytest.fixture
def history(desk):
    desk.trade()
    desk.publish()
    add_history(desk, 1, 10)
    add_history(desk, 150, 2)


@pytest.mark.parametrize(
    ("user", "query", "wanted"),
    [
        ("editor", "", {}),
        ("editor", "order=oldest&market=barge", {"market": "barge"}),
        ("editor", f"to_day={DAY - timedelta(5)}", {"day__lte": DAY - timedelta(5)}),
        ("editor", f"order=oldest&from_day={DAY - timedelta(5)}", {"day__gte": DAY - timedelta(5)}),
        ("editor", "ref=barge-2019-06-30", {"ref": "barge-2019-06-30"}),
        ("contributor", "", {"source__name": "Alder"}),
    ],
)
def test_the_api_pages_through_every_row_once_in_either_direction(history, visit, user, query, wanted):
    client, pages = visit(user), []
    address = f"/api/v1/submissions/?limit=7&{query}"
    while address:
        pages.append(client.get(address).json())
        address = pages[-1]["next"]
    expected = Submission.objects.filter(**wanted).order_by("pk" if "oldest" in query else "-pk")
    assert [row["id"] for page in pages for row in page["results"]] == [row.pk for row in expected] != []
    for before, page in pairwise(pages):
        assert client.get(page["previous"]).json()["results"] == before["results"]


def test_a_long_list_stops_counting_but_pages_to_its_end(history, visit):
    client, seen = visit("editor"), []
    assert "Over 20" in client.get("/submissions/").text
    for number in range(1, 12):
        response = client.get(f"/submissions/?page={number}")
        seen += response.context["page"]
    assert seen == [row.pk for row in Submission.objects.order_by("-day", "-time", "-pk")]
    assert "51-53 of 53" in response.text


def test_a_search_says_where_it_stopped_and_finds_a_whole_ref_at_any_age(history, visit):
    client, old = visit("editor"), DAY - timedelta(150)

    def found(query):
        response = client.get(f"/submissions/?{query}")
        return response.context["page"].paginator.count, "only whole refs were searched" in response.text

    assert found(f"q={old}") == (0, True)
    assert found(f"q=barge-{old}") == (2, True)
    assert found(f"q={old}&day=2018-01-01&to={DAY}") == (4, False)
