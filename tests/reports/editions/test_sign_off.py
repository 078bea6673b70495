from django.urls import reverse

from assessments.cases.services.decisions import decide
from assessments.signoff.models import LastLook, SignOff
from assessments.signoff.services.commentary import write_commentary
from ledger.models import Entry
from reports.editions import tasks
from reports.editions.models import Edition
from tests.assessments.signoff.support import (
    AFFILIATES,
    HEADER,
    MARKUP,
    barge_bid,
    hire,
    one_source,
    queries,
    said,
    send,
    url,
)
from tests.reports.pdf.reading import pages, words


def test_the_page_links_each_open_item_and_says_why_someone_may_not_sign(desk, visit):
    page = url(desk, "sign-off", "europe")
    assert visit("supervisor").get(page).status_code == 404
    desk.trade()
    desk.run()
    few = queries(visit("supervisor"), page)
    one_source(desk)
    send(desk, AFFILIATES)
    assert queries(visit("supervisor"), page) == few
    entries, case = Entry.objects.count(), reverse("case-for", args=[desk.submission("X1").pk])
    answer = visit("supervisor").get(page)
    for link in (
        case,
        url(desk, "single-source-price", "cargo"),
        url(desk, "price", "swap") + "?period=2019-08",
    ):
        assert f'href="{link}' in answer.text
    assert "disabled>Sign off" in answer.text
    assert Entry.objects.count() == entries
    refusal = said(visit("supervisor").post(page, {"seen": answer.context["seal"]}, follow=True))
    assert "Europe cannot be signed off while these are open" in refusal
    decide(desk.submission("X1"), include=False, reason="One company.", **desk.by("editor"))
    assert f'href="{case}">Cargo needs a second person' in visit("supervisor").get(page).text

    barge_bid(desk, 351, by="editor")
    hire(desk, "junior", "editor")
    for name, why in (
        ("editor", "of their own"),
        ("junior", "not a supervisor"),
        ("auditor", "role of editor"),
    ):
        words = said(visit(name).get(page))
        assert why in words
        assert "Sign off this region" not in words
    assert not LastLook.objects.filter(user__username="auditor").exists()
    hire(desk, "eastern", "editor", "small/asia")
    assert visit("eastern").get(page).status_code == 403
    assert visit("supervisor").get(url(desk, "sign-off", "mars")).status_code == 404


def test_a_stale_page_cannot_sign_and_shows_what_changed(desk, visit):
    desk.trade()
    desk.tidy()
    desk.run()
    page, supervisor = url(desk, "sign-off", "europe"), visit("supervisor")
    first = supervisor.get(page)
    assert "first look" in said(first)
    assert "Barge 352.00 350.00 354.00" in said(first)
    assert "Japan" not in said(first)
    send(desk, "L2,{day} 16:30,Oak,japan,bid,400,,,,,")
    assert "Nothing has changed" in said(supervisor.get(page))

    write_commentary("small", desk.day, "europe", text=MARKUP, **desk.by("reporter"))
    desk.send(
        HEADER
        + "B1,{day} 10:00,Alder,barge,bid,352,,,,,\nN1,{day} 14:00,Oak,cargo,deal,401,20000,{start},{end},,"
    )
    assert "being assessed again" in said(supervisor.get(page, headers={"Accept": "*/*"}))
    answer = supervisor.post(page, {"seen": first.context["seal"]}, follow=True)
    for expected in (
        "Europe has changed since you looked",
        "Barge 352.00 (350.00 to 354.00) 353.00 (352.00 to 354.00)",
        "Barge: bid B1 from Alder Used at 350.00 Used at 352.00; amended: price",
        "Cargo: deal N1 from Oak – Used at 401.00",
        "deals 3, volume 60,000 t",
        f"Commentary – {MARKUP}",
    ):
        assert expected in said(answer)
    assert answer.text.count('class="changed"') == 2
    assert MARKUP not in answer.text
    supervisor.post(page)
    assert not SignOff.objects.exists()
    assert "Signed by supervisor" in said(
        supervisor.post(page, {"seen": answer.context["seal"]}, follow=True)
    )
    barge_bid(desk, 351)
    assert "A later change has voided that" in said(supervisor.get(page))


def test_after_the_last_region_the_page_waits_for_the_edition_and_links_to_it(desk, visit):
    desk.trade()
    desk.tidy()
    page, supervisor = url(desk, "sign-off", "europe"), visit("supervisor")
    desk.sign("asia")
    early = supervisor.post(url(desk, "publish"), follow=True)
    assert "Europe is not signed off" in said(early)
    answer = supervisor.post(page, {"seen": early.context["seal"]}, follow=True)
    assert "The report follows by itself" in said(answer)
    assert "data-refresh" in answer.text
    tasks.publish_due()
    after = supervisor.get(page)
    assert url(desk, "edition-pdf") in after.text
    for part in ("headlines", "sections", "deals", "rationales", "exclusions", "not_assessed", "commentary"):
        assert getattr(after.context["report"], part) == getattr(answer.context["report"], part)
    assert supervisor.post(url(desk, "publish")).url == url(desk, "edition")
    assert Edition.objects.count() == 1
    assert supervisor.get(url(desk, "draft-pdf")).url == url(desk, "edition-pdf")


def test_a_draft_is_marked_on_every_page_and_has_only_the_readers_markets(desk, visit):
    desk.trade()
    desk.run()
    entries, draft = Entry.objects.count(), url(desk, "draft-pdf")
    pdf = visit("reporter").get(draft).content
    assert all("DRAFT" in page and "Draft: not published" in page for page in pages(pdf))
    assert "Still open" in words(pdf)
    assert "Published" not in words(pdf)
    assert "Checkpoint" not in words(pdf)
    assert Entry.objects.count() == entries
    hire(desk, "eastern", "reporter", "small/asia")
    hire(desk, "grain", "reporter", "grain")
    eastern = words(visit("eastern").get(draft).content)
    assert "440.00" in eastern
    assert "Cargo" not in eastern
    assert [visit(name).get(draft).status_code for name in ("grain", "subscriber", "contributor")] == [
        403
    ] * 3
