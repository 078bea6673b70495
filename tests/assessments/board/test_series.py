from datetime import timedelta

from tests.assessments.board.pages import limited, publish_and_move_on, queries, text
from tests.desk import DAY


def import_history(desk, series, days):
    rows = (f"{DAY - timedelta(back)},{series},{300 + back}" for back in range(1, days + 1))
    desk.send("\n".join(["date,series,value", *rows]), by="admin")


def test_an_admin_finds_imported_history_on_a_desk_with_no_run(desk, visit):
    client = visit("admin")
    assert "Nothing has been published or imported" in text(client, "/series/barge/")
    import_history(desk, "barge", 500)
    assert "/series/?show=history" in text(client, "/")
    assert [row.series.code for row in client.get("/series/?show=history").context["page"]] == ["barge"]
    assert [row.series.code for row in client.get("/series/?q=JAP").context["page"]] == ["japan"]
    response = client.get("/series/barge/")
    assert response.context["page"].paginator.count == 367
    assert "All imported" in response.text
    shown = client.get("/series/barge/?start=2019-06-28&end=2019-06-29").context
    assert [(point.value, change) for point, change, _ in shown["rows"]] == [(302, -1), (303, -1)]
    assert str(shown["figures"]["Mean"]) == "302.50"
    assert "before the first day" in text(client, "/series/barge/?start=2019-06-28&end=2019-06-01")
    assert "No prices from" in text(client, "/series/barge/?end=1990-01-01")


def test_a_subscriber_sees_no_value_that_is_not_yet_published(desk, visit):
    import_history(desk, "barge", 3)
    publish_and_move_on(desk)
    desk.send("date,series,value\n{day},freight,1777\n{day},barge,8888", by="admin")
    for url, figure in (("/series/freight/", "1,777"), ("/series/barge/", "8,888"), ("/series/", "1,777")):
        assert figure in text(visit("editor"), url)
        assert figure not in text(visit("subscriber"), url)
    rows = visit("subscriber").get("/series/barge/").context["rows"]
    assert [(point.imported, bool(url)) for point, _, url in rows] == [(False, True), *[(True, False)] * 3]
    client = visit(limited(desk, "subscriber", "japan"))
    assert client.get("/series/barge/").status_code == 403
    assert [row.series.code for row in client.get("/series/").context["page"]] == ["japan"]


def test_queries_do_not_grow_with_series_or_days(desk, visit):
    import_history(desk, "barge", 2)
    client, urls = visit("editor"), ("/series/", "/series/barge/")
    few = [queries(client, url) for url in urls]
    for series in ("barge", "japan", "freight"):
        import_history(desk, series, 60)
    assert [queries(client, url) for url in urls] == few
