import pytest
from django.urls import reverse

from accounts.errors import Forbidden, Stale
from assessments.signoff.models import Analysis
from assessments.signoff.services.single_source import awaiting_analysis, price_version_token, record_analysis
from tests.assessments.signoff.support import MARKUP, barge_bid, hire, one_source, queries, said, send, url


def waiting(desk):
    return [price.series for price in awaiting_analysis(desk.run())]


def test_an_analysis_holds_only_for_the_source_and_value_that_the_editor_saw(desk):
    def analyse(by="editor", **given):
        return record_analysis("small", desk.day, "cargo", text="Sound.", **given, **desk.by(by))

    desk.trade()
    assert waiting(desk) == [], "half is not a single source, and Japan is not marked for analysis"
    with pytest.raises(Stale, match="does not rest on a single source"):
        analyse()
    seen = price_version_token(one_source(desk).price("cargo"))
    with pytest.raises(Forbidden):
        analyse("reporter")
    barge_bid(desk, 351)
    value = analyse(seen=seen).value
    assert waiting(desk) == []

    one_source(desk, 404)
    assert waiting(desk) == ["cargo"]
    with pytest.raises(Stale):
        analyse(seen=seen)

    one_source(desk)
    desk.send("name,group\nRowan,Sorbus", by="admin")
    price = desk.run().price("cargo")
    assert (price.value, price.single_source, waiting(desk)) == (value, "Sorbus", ["cargo"])
    with pytest.raises(Stale):
        analyse(seen=seen)


def test_the_queue_shows_shares_and_the_price_without_the_source(desk, visit):
    queue = reverse("single-source")
    assert "No price on an open day" in said(visit("editor").get(queue))
    desk.trade()
    desk.run()
    few = queries(visit("editor"), queue)
    one_source(desk, 405)
    send(desk, "S1,{day} 10:00,Oak,barge,bid,351,,,,,")
    words = said(visit("editor").get(queue))
    assert "Rowan 60.0% 42.9% 405.00 402.00 -3.00 Needs analysis" in words
    assert "Elm 100.0% 100.0% 440.00 No price Not required" in words
    assert queries(visit("editor"), queue) == few
    assert "Japan" not in said(visit("editor").get(queue, {"standing": "waiting"}))
    assert "Cargo" not in said(visit("editor").get(queue, {"q": "elm"}))
    assert "No price matches" in said(visit("editor").get(queue, {"q": "\0", "day": "0001-01-01"}))

    page = url(desk, "single-source-price", "cargo")
    assert "Alder 1 20.0% 20,000 28.6% 405.00 0.00" in said(visit("auditor").get(page))
    assert visit("auditor").get(page, {"period": MARKUP}).status_code == 404
    hire(desk, "eastern", "editor", "small/asia")
    assert "Rowan" not in said(visit("eastern").get(queue))
    assert visit("eastern").get(page).status_code == 403


def test_an_analysis_typed_on_a_stale_page_is_kept_but_not_recorded(desk, visit):
    desk.trade()
    one_source(desk)
    page, editor = url(desk, "single-source-price", "cargo"), visit("editor")
    seen = editor.get(page).context["seal"]
    one_source(desk, 404)
    for form in ({"text": MARKUP}, {"text": MARKUP, "seen": seen}):
        answer = editor.post(page, form)
        assert MARKUP in said(answer)
        assert not Analysis.objects.exists()
    assert "has changed since you looked" in said(answer)
    assert "404.00" in said(answer)
    editor.post(page, {"text": MARKUP, "seen": answer.context["seal"]})
    assert waiting(desk) == []

    record = reverse("single-source-record")
    few = queries(editor, record)
    record_analysis("small", desk.day, "japan", text="Confirmed by phone.", **desk.by("editor"))
    assert queries(editor, record) == few
    desk.publish()
    assert "Rowan" not in said(editor.get(reverse("single-source")))
    assert "Analysed" in said(editor.get(reverse("single-source"), {"day": desk.day, "q": "rowan"}))
    assert "Your analysis" not in said(editor.get(page))
    assert MARKUP not in editor.get(record).text
    for search, found in (("PHONE", ["japan"]), ("rowan cargo", ["cargo"]), ("%", []), ("\0", [])):
        assert [row.series for row in editor.get(record, {"q": search}).context["page"]] == found
    hire(desk, "eastern", "editor", "small/asia")
    assert [row.series for row in visit("eastern").get(record).context["page"]] == ["japan"]
