from datetime import date, timedelta

from assessments.runs.models import Run
from tests.assessments.board.pages import (
    COMPANIES,
    HELD,
    board,
    limited,
    many_held,
    publish_and_move_on,
    queries,
    text,
)
from tests.desk import DAY


def listed(client, url):
    tables = client.get(url).context["tables"]
    return {quote.series.code: quote for _, sections in tables for _, quotes in sections for quote in quotes}


def test_the_board_opens_on_the_oldest_unpublished_day_with_data_and_else_the_latest(desk, visit):
    assert "has not been assessed" in text(visit("editor"), board(DAY))
    publish_and_move_on(desk)
    assert visit("editor").get("/board/").url == board(DAY)
    for day in (date(2019, 7, 3), date(2019, 7, 2)):
        desk.go_to(day)
        desk.trade()
    assert visit("editor").get("/board/").url == board("2019-07-02")
    assert visit("subscriber").get("/board/").url == board(DAY)
    assert visit("editor").get("/board/?day=2019-07-09").url == board("2019-07-09")
    assert "not a publication day" in text(visit("editor"), board("2019-07-06"))
    assert "not in force until" in text(visit("editor"), board("1900-01-01"))


def test_the_board_shows_changes_and_open_items_and_can_be_filtered(desk, visit):
    publish_and_move_on(desk)
    desk.trade()
    desk.send(HELD)
    desk.send("ref,time,source,market,kind,price\nB9,{day} 12:00,Alder,barge,bid,352")
    desk.run()
    client, url = visit("editor"), board(desk.day)
    quotes = listed(client, url)
    assert (quotes["barge"].change, quotes["japan"].single_source) == (1, "Elm")
    assert [value for _, value in quotes["barge"].trend] == [352, 353]
    assert [kind for kind, *_ in quotes["cargo"].items] == ["held"]
    assert set(listed(client, url + "?region=asia")) == {"japan"}
    assert set(listed(client, url + "?show=review")) == {"cargo", "cargo-avg"}
    assert set(listed(client, url + "?q=DATE+cargo")) == {"cargo-avg"}
    assert "No price matches" in text(client, url + "?q=zinc")


def test_waiting_data_is_announced_until_someone_runs_the_day(desk, visit):
    desk.trade()
    assert "waiting for a run" in text(visit("reporter"), board(DAY))
    assert "Run now" not in text(visit("auditor"), board(DAY))
    assert visit("auditor").post(board(DAY)).status_code == 403
    assert "has not begun" in visit("reporter").post(board("2199-01-01"), follow=True).text
    assert not Run.objects.exists()
    page = visit("reporter").post(board(DAY), follow=True).text
    assert "402.00" in page
    assert "waiting for a run" not in page


def test_a_subscriber_sees_published_days_only_and_nothing_of_sources(desk, visit):
    publish_and_move_on(desk)
    desk.trade()
    desk.run()
    client = visit("subscriber")
    page = text(client, board(DAY) + "?show=single")
    assert "402.00" in page
    assert not any(word in page for word in (*COMPANIES, "Single source", "supervisor", str(desk.day)))
    page = text(client, board(desk.day))
    assert "Nothing has been published" in page
    assert "402" not in page.partition("<main")[2]
    assert visit("contributor").get(board(DAY)).status_code == 403


def test_people_see_only_their_own_markets(desk, visit):
    desk.trade()
    desk.send(HELD)
    desk.run()
    client = visit(limited(desk, "reporter", "small/asia"))
    assert set(listed(client, board(DAY))) == {"japan"}
    assert "Europe" not in text(client, board(DAY))
    client = visit(limited(desk, "reporter", "elsewhere"))
    assert client.get(board(DAY)).status_code == client.post(board(DAY)).status_code == 403
    assert "No methodology" in text(client, "/board/")


def test_queries_do_not_grow_with_open_items_or_history(desk, visit):
    publish_and_move_on(desk)
    desk.trade()
    many_held(desk, 1)
    client, urls = visit("editor"), (board(desk.day), "/")
    few = [queries(client, url) for url in urls]
    many_held(desk, 12)
    desk.send("date,series,value\n" + "\n".join(f"{DAY - timedelta(n)},barge,340" for n in range(3, 8)))
    desk.run()
    assert [queries(client, url) for url in urls] == few


def test_nonsense_in_an_address_is_never_a_server_error(desk, visit):
    publish_and_move_on(desk)
    client, names = visit("editor"), ("q", "region", "show", "period", "page", "day", "start", "end", "kind")
    pages = ("/board/", board(DAY), f"/prices/small/{DAY}/swap/", "/series/", "/series/barge/")
    for junk in ("%00", "<script>alert(1)</script>", "x" * 20_000, "0001-01-01", "9999-12-31"):
        for page in pages:
            assert "<script>alert" not in text(client, f"{page}?" + "&".join(f"{n}={junk}" for n in names))
    for path in (f"/board/%00/{DAY}/", board("2019-02-31"), f"/prices/small/{DAY}/%00/", "/series/%00/"):
        assert client.get(path).status_code == 404
