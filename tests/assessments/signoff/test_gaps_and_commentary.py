from assessments.judgments.models import GapClosure
from assessments.signoff.models import Commentary
from assessments.signoff.services.open_items import gaps_in
from tests.assessments.signoff.support import HEADER, MARKUP, barge_bid, hire, queries, said, url


def closed():
    return sorted(GapClosure.objects.values_list("series", "period"))


def test_gaps_close_by_tick_by_search_by_section_or_all_at_once(desk, visit):
    page, editor = url(desk, "gaps", "europe"), visit("editor")
    form = {"run": desk.run().run.pk, "reason": MARKUP}
    many = queries(editor, page)
    assert "Choose the gaps" in said(editor.post(page, form))
    answer = editor.post(
        page, form | {"gap": ["swap 2019-08", "japan 2019-07-01/2019-07-01", "\0"]}, follow=True
    )
    assert closed() == [("swap", "2019-08")]
    assert MARKUP in said(answer)
    assert MARKUP not in answer.text
    editor.post(page + "?q=barge", form | {"all": ""})
    assert closed() == [("barge", "2019-07-01/2019-07-01"), ("swap", "2019-08")]
    assert "Choose the gaps" in said(editor.post(page, form | {"section": "other"}))
    assert "No gap is open" in said(editor.post(page, form | {"section": "prices"}, follow=True))
    assert [gap.series for gap in gaps_in(desk.run())] == ["japan"], "Asia's is left to Asia"
    assert queries(editor, page) == many


def test_a_stale_page_closes_no_gap_that_the_editor_did_not_see(desk, visit):
    desk.trade()
    page, editor = url(desk, "gaps", "europe"), visit("editor")
    form = {"run": desk.run().run.pk, "reason": "No market data.", "all": ""}
    barge_bid(desk, 360)  # crosses the market
    editor.post(page, form)
    assert [gap.series for gap in gaps_in(desk.run())] == ["barge"]

    form["run"] = desk.run().run.pk
    desk.send(HEADER + "B1,{day} 10:00,Alder,barge,bid,350,,,,,")
    words = said(editor.post(page, form))
    assert "Nothing was closed" in words
    assert "No market data." in words, "the reason is kept"
    assert "barge" not in dict(closed())
    assert "out of date" in said(editor.post(page, form | {"run": 999_999}))


def test_only_an_editor_of_the_region_closes_gaps_and_names_no_source(desk, visit):
    desk.trade()
    page, form = url(desk, "gaps", "europe"), {"run": desk.run().run.pk, "reason": "None.", "all": ""}
    hire(desk, "eastern", "editor", "small/asia")
    assert "Close all" not in said(visit("reporter").get(page))
    assert visit("reporter").post(page, form).status_code == 403
    assert visit("eastern").post(page, form).status_code == 403
    for reason, refusal in (("alder was away", "for Alder"), ("x" * 20_001, "limit"), ("\0", "Null")):
        assert refusal in said(visit("editor").post(page, form | {"reason": reason}))
    assert "No open gap matches" in said(visit("editor").get(page, {"q": "\0", "section": MARKUP}))
    assert not closed()


def test_a_stale_page_does_not_overwrite_commentary_and_loses_neither_text(desk, visit):
    desk.trade()
    desk.run()
    page = url(desk, "commentary", "europe")
    visit("reporter").post(page, {"text": "Barges firmed."})
    answer = visit("editor").post(page, {"text": "Cargoes eased.", "replaces": ""})
    first = Commentary.objects.get()
    for words in ("reporter has changed the commentary", "Barges firmed.", "Cargoes eased."):
        assert words in said(answer)
    assert f'name="replaces" value="{first.pk}"' in answer.text

    answer = visit("editor").post(page, {"text": MARKUP, "replaces": first.pk}, follow=True)
    assert "1 earlier version" in said(answer)
    assert "another supervisor must sign" in said(answer)
    assert MARKUP not in answer.text
    latest = Commentary.objects.latest("pk")
    for text, refusal in (("ELM bought.", "for Elm"), ("x" * 20_001, "limit"), ("\0", "Null")):
        assert refusal in said(visit("editor").post(page, {"text": text, "replaces": latest.pk}))
    visit("editor").post(page, {"text": MARKUP, "replaces": latest.pk})
    visit("editor").post(page, {"text": " ", "replaces": latest.pk})
    assert [row.text for row in Commentary.objects.order_by("pk")] == ["Barges firmed.", MARKUP, ""]

    assert visit("auditor").post(page, {"text": "No."}).status_code == 403
    desk.publish()
    words = said(visit("reporter").post(page, {"text": "Too late."}))
    assert "already published" in words
    assert "Too late." in words
