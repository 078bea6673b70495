from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from assessments.runs.models import Price
from assessments.submissions.models import Value
from compliance.corrections.models import Correction
from compliance.corrections.services.requests import impact_now
from ledger.models import Entry
from reports.feeds.services.exports import export
from tests.compliance.corrections.support import (
    NEXT,
    approve,
    ask,
    correct,
    field,
    figure,
    hire,
    publish_days,
)
from tests.desk import DAY


def url(name, series):
    return reverse(name, args=("small", DAY, series))


def test_each_kind_of_fix_is_asked_for_on_its_form(desk, visit):
    publish_days(desk)
    client, deal = visit("reporter"), desk.submission("J1").pk
    for series, kind, fields in (
        ("cargo", "figure", {"low": "404", "high": "406"}),
        ("netback", "figure", {"value": "371"}),
        ("japan", "submission", {"submission": deal, "field": "price", "text": "444"}),
        ("netback", "value", {"entered": Value.objects.get().pk, "value": "71"}),
        ("japan", "rationale", {"text": "<b>Plain</b>"}),
    ):
        form, sound = f"{url('correction-new', series)}?fix={kind}", {"ground": "typing", "reason": "<i>Slip"}
        for name in (*fields, *sound):
            for bad in ("\0", "<b>" * 7_000):
                assert 'role="alert"' in client.post(form, fields | sound | {name: bad}).text
        page = client.post(form, fields | sound, follow=True).text
        assert "Waiting for approval" in page and "&lt;i&gt;Slip" in page and 'value="approve"' not in page
    assert Correction.objects.count() == 5
    kept = client.post(url("correction-new", "cargo"), {"low": "402", "high": "402"} | sound).text
    assert "leaves Cargo as it is" in kept and "&lt;i&gt;Slip" in kept
    assert client.get(url("correction-new", "cargo"), {"period": "\0"}).status_code == 404


def test_the_page_offers_each_step_only_to_whoever_may_take_it(desk, visit):
    publish_days(desk)
    correction = ask(desk, "cargo", figure("408"))
    page = reverse("correction", args=[correction.pk])

    def steps(name):
        text = visit(name).get(page).text
        return [step for step in ("approve", "publish", "drop") if f'value="{step}"' in text]

    entries = Entry.objects.count()
    assert [steps(name) for name in ("auditor", "editor", "admin")] == [[], ["approve", "drop"], ["drop"]]
    assert Entry.objects.count() == entries
    assert page in visit("editor").get("/").text
    seen = approve(desk, correction).impact
    assert (steps("editor"), steps("admin")) == (["drop"], ["publish", "drop"])
    publish_days(desk, NEXT)
    assert (steps("editor"), steps("admin")) == (["approve", "drop"], ["drop"])
    stale = visit("editor").post(page, {"step": "approve", "seen": seen}, follow=True).text
    assert "no longer what you saw" in stale and "would change 3 prices on 2 days" in stale
    visit("editor").post(page, {"step": "approve", "seen": impact_now(correction).digest})
    assert "It changed 3 prices" in visit("admin").post(page, {"step": "publish"}, follow=True).text


def test_one_overtaken_by_another_says_so_and_can_be_declined(desk, visit):
    publish_days(desk)
    page = reverse("correction", args=[ask(desk, "japan", figure("444")).pk])
    correct(desk, "japan", figure("444", "444"))
    assert "can no longer be made" in visit("editor").get(page).text
    assert "Declined" in visit("editor").post(page, {"step": "drop", "reason": "Done."}, follow=True).text


def test_subscribers_see_revisions_but_never_a_request(desk, visit):
    publish_days(desk)
    done = correct(desk, "japan", field(desk, "J1", "price", "444"))
    waiting = ask(desk, "japan", figure("477.77"))
    client = visit("subscriber")
    price, board = client.get(url("price", "japan")).text, client.get(f"/board/small/{DAY}/").text
    assert "440.00" in price and "444.00" in price and f"Notice {done.notice_id}" in price
    assert "444.00" in board and "374.00" in board and "440.00" not in board
    report = client.get(reverse("edition", args=("small", DAY))).text
    assert "440.00" in report and f"notice {done.notice_id}</a>." in report
    for text in (price, report, board, client.get("/").text, client.get("/notices/").text):
        assert not any(secret in text for secret in ("477.77", "MARKER", "Elm", '"/corrections/'))
    assert client.get(reverse("correction", args=[waiting.pk])).status_code == 403
    assert b",444.00,444.00,444.00," in b"".join(
        export(Price.objects.current().filter(series="japan"), "csv")
    )


def test_staff_see_only_their_markets_and_the_list_does_not_grow_in_queries(desk, visit):
    publish_days(desk)
    hire(desk, "asian", "editor", ["small/asia"])
    client, counts = visit("asian"), []
    assert "No correction has been asked for" in client.get("/corrections/").text
    hidden = ask(desk, "cargo", figure("405"))
    for level in ("441", "442", "443"):
        shown = ask(desk, "japan", figure(level))
        with CaptureQueriesContext(connection) as queries:
            listed = client.get("/corrections/", {"state": "open", "q": "marker"}).text
        counts.append(len(queries))
    assert len(set(counts)) == 1 and listed.count(">Japan</a>") == 3 and "Cargo" not in listed
    assert "No correction matches" in client.get("/corrections/", {"q": "\0"}).text
    assert client.get(reverse("correction", args=[hidden.pk])).status_code == 403
    page = client.get(reverse("correction", args=[shown.pk])).text
    assert "not shown: 1" in page and "Netback" not in page and 'value="approve"' not in page


def test_a_figure_may_have_a_thousands_separator(desk, visit):
    publish_days(desk)
    client, sound = visit("reporter"), {"ground": "typing", "reason": "A slip"}
    client.post(f"{url('correction-new', 'netback')}?fix=figure", sound | {"value": "1,371"})
    mistyped = {"submission": desk.submission("J1").pk, "field": "price", "text": "1,444"}
    client.post(f"{url('correction-new', 'japan')}?fix=submission", sound | mistyped)
    assert [row.text or str(row.value) for row in Correction.objects.order_by("pk")] == ["1371", "1444"]
