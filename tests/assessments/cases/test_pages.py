from datetime import timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from assessments.cases.models import SECONDARY_TESTS, Case, Query
from assessments.cases.services.queries import answer, ask
from assessments.cases.services.reminders import chase
from assessments.sources.models.parties import Contact, Party, Suspension
from assessments.sources.models.policy import PARAMETERS
from assessments.sources.services.contacts import add_note
from assessments.sources.services.credibility import recompute
from assessments.sources.services.policy import current_policy
from assessments.sources.services.suspensions import request_suspension
from ledger.models import Entry
from pricedesk.cli import main
from tests.assessments.cases.support import case_of, deal, decide, hold, limited, send, verified

MARKUP = "<script>alert(1)</script>"
LISTS = ("cases", "sources", "pool", "contact-notes", "suspensions", "notifications")


def post(client, url, action, status=302, prefix=True, **fields):
    data = {f"{action}-{name}" if prefix else name: value for name, value in fields.items()}
    response = client.post(url, data | {"action": action})
    assert response.status_code == status, response.text
    return response


def test_a_case_goes_from_a_doubt_to_an_approved_exclusion_in_the_browser(desk, visit):
    desk.trade()
    start = reverse("case-for", args=[desk.submission("C1").pk])
    assert "Checklist: Standard contract terms" in visit("reporter").get(start).text
    url = post(visit("reporter"), start, "raise", ground="Standard contract terms", detail=MARKUP).url
    post(visit("reporter"), url, "ask", to=f"party-{Party.objects.get(name='Alder').pk}", question=MARKUP)
    assert "Your report C1" in visit("contributor").get(reverse("query", args=[Query.objects.get().pk])).text
    seen = visit("editor").get(url).context["forms"]["decide"]["seen"].value()
    post(
        visit("contributor"),
        reverse("query", args=[Query.objects.get().pk]),
        "answer",
        prefix=False,
        text=MARKUP,
    )
    ruling = dict.fromkeys(SECONDARY_TESTS, "clear") | {"include": "exclude", "reason": f"Mine {MARKUP}"}
    stale = post(visit("editor"), url, "decide", 200, seen=seen, **ruling)
    assert "has changed since you opened it" in stale.text
    assert "Mine &lt;script" in stale.text
    assert "What you typed" in post(visit("reporter"), url, "decide", 200, seen=seen, **ruling).text
    post(visit("editor"), url, "decide", seen=stale.context["forms"]["decide"]["seen"].value(), **ruling)
    review = {"approve": "approve", "decision": Case.objects.get().decision_id}
    post(visit("editor"), url, "review", 200, **review)
    post(visit("supervisor"), url, "review", **review)
    assert Case.objects.get().state == "excluded"
    entries, page = Entry.objects.count(), visit("auditor").get(url).text
    assert (MARKUP in page, 'name="action"' in page, Entry.objects.count()) == (False, False, entries)
    desk.publish()
    assert "Approved by supervisor" in visit("editor").get(url).text


def test_no_one_reads_beyond_their_company_or_markets(desk, visit):
    send(desk, deal("FAR", "japan", 441.75, "Birch", "Birch,Alder", ""))
    case = hold(desk, "SECRET", price=403.25, source="Birch", sides="Birch,Alder")
    by, birch = desk.by("reporter"), case.submission.source
    theirs = ask(case, question="For Birch", **by)
    ours = ask(case, question="Did you sell?", party=case.submission.seller, **by)
    add_note(birch, text="Long of cargo", market="cargo", **by)
    client = visit("contributor")
    assert client.get(reverse("query", args=[theirs.pk])).status_code == 404
    for url in (reverse("queries"), reverse("query", args=[ours.pk]), reverse("notifications")):
        page = client.get(url).text
        assert f"Query {ours.pk}" in page
        assert not any(word in page for word in ("Birch", "SECRET", "403.25"))
    limited(desk, "asian", "editor", "small/asia")
    limited(desk, "european", "editor", "small/europe")
    for url in (reverse("case", args=[case.pk]), reverse("case-for", args=[case.submission_id])):
        assert visit("asian").get(url).status_code == 404
    for url in (reverse("cases"), reverse("contact-notes"), reverse("source", args=[birch.pk])):
        assert "argo" not in visit("asian").get(url).text
    page = visit("european").get(reverse("case", args=[case.pk])).text
    assert "1 in markets that you do not cover" in page
    assert "441.75" not in page


def test_a_source_is_kept_from_its_page_and_its_text_stays_text(desk, visit):
    client = visit("reporter")
    url = post(client, reverse("sources"), "add", name=MARKUP, business="trader").url
    post(client, url, "contact", name=MARKUP, office="back", designated="on")
    person = reverse("contact", args=[Contact.objects.get(name=MARKUP).pk])
    post(client, person, "verify", number="020 7946 0000", note=MARKUP)
    post(client, url, "group", group=MARKUP, start="2019-07-01", reason="Filings")
    post(client, url, "note", text="x" * 20_000, channel="phone")
    for text in ("x" * 20_001, "a\0b"):
        assert "Nothing was recorded" in post(client, url, "note", 200, text=text, channel="phone").text
    post(client, url, "suspend", start="2019-07-01", reason=MARKUP)
    pk = Suspension.objects.get().pk
    post(client, url, f"waiting-{pk}", 200, approve="approve")
    post(visit("director"), url, f"waiting-{pk}", approve="approve")
    assert "Suspended" in client.get(url).text
    post(client, url, f"approved-{pk}", reason="Cleared")
    assert Suspension.objects.get().state == "lifted"
    odd = "?q=%00&state=x&day=0000-00-00&page=" + "9" * 30, "?q=" + "9" * 150, f"?q={MARKUP}", ""
    for page in (url, person, *(reverse(name) + query for name in LISTS for query in odd)):
        response = client.get(page)
        assert (response.status_code, MARKUP in response.text) == (200, False), page
    values = {name: getattr(current_policy(), name) for name in PARAMETERS} | {"answer_minutes": 20}
    post(client, reverse("policy"), "", prefix=False, **values, seen=0, reason="Quicker")
    stale = post(client, reverse("policy"), "", 200, prefix=False, **values, seen=0, reason="Again")
    assert (current_policy().answer_minutes, "changed since" in stale.text) == (20, True)


def test_no_lists_queries_grow_with_its_rows(desk, visit, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: desk.now)

    def counts(*names):
        send(desk, *(deal(name, source=name, sides=f"{name},Alder") for name in names))
        for name in names:
            case, by = case_of(name), desk.by("reporter")
            party = case.submission.source
            add_note(party, text="Spoke", contact=verified(desk, party, designated=True), **by)
            ask(case, question="Why?", party=case.submission.seller, **by)
            request_suspension(party, start=desk.day, end=desk.day + timedelta(5), reason="Late", **by)
        chase(now=desk.now)
        recompute(now=desk.now)
        found = {}
        for route, user in (*((name, "editor") for name in LISTS), ("queries", "contributor")):
            client = visit(user)
            with CaptureQueriesContext(connection) as queries:
                assert "empty" not in client.get(reverse(route)).text, route
            found[route] = len(queries)
        return found

    assert counts("Birch") == counts("Cedar", "Damson", "Elm")


def test_the_command_line_decides_only_with_the_tests(desk, capsys):
    hold(desk, market="barge")
    command = ["decide", "exclude", "alder", "H1", "--reason", "A leg", "--as", "editor"]
    assert main(command) == 2
    assert "--test" in capsys.readouterr().err
    assert main([*command, "--test", "linked=concern:A swap: July", "--test", "others=clear"]) == 0
    assert case_of().decision.scrutiny.tests[0]["note"] == "A swap: July"


def test_a_decided_case_leads_to_the_next_and_the_last_to_sign_off(desk, visit):
    desk.trade()
    start = reverse("case-for", args=[desk.submission("C1").pk])
    post(visit("reporter"), start, "raise", ground="Standard contract terms", detail="Odd.")
    start = reverse("case-for", args=[desk.submission("C2").pk])
    post(visit("reporter"), start, "raise", ground="Standard contract terms", detail="Odd.")
    first, second = (reverse("case", args=[case.pk]) for case in Case.objects.order_by("pk"))
    ruling = dict.fromkeys(SECONDARY_TESTS, "clear") | {"include": "include", "reason": "Confirmed."}
    for url, leads in ((first, f'region: <a href="{second}">'), (second, "See what is left before sign-off")):
        page = visit("editor").get(url)
        assert "up-next" not in page.text
        post(visit("editor"), url, "decide", seen=page.context["forms"]["decide"]["seen"].value(), **ruling)
        assert leads in visit("editor").get(url).text


def test_an_exclusion_is_not_approved_from_a_tab_that_lacks_the_sources_new_answer(desk, visit, api):
    desk.trade()
    case = hold(desk)
    first, second = (ask(case, question=words, **desk.by("reporter")) for words in ("A leg?", "Sure?"))
    answer(first, text="Yes, a leg.", **desk.by("contributor"))
    decision, url = decide(desk, case), reverse("case", args=[case.pk])
    page = visit("supervisor").get(url)
    assert "has come since the editor decided" not in page.text
    ruling = {"approve": "approve", "decision": decision.pk, "note": "As they say."}
    seen = page.context["forms"]["review"]["seen"].value()
    answer(second, text="No: it stood alone.", **desk.by("contributor"))
    api("supervisor").post(f"cases/{case.pk}/review/", ruling | {"approve": True, "seal": seen}, 409)
    stale = post(visit("supervisor"), url, "review", 200, seen=seen, **ruling)
    for words in ("has changed since you opened it", "has come since the editor decided", "As they say."):
        assert words in stale.text
    assert case_of().state == "waiting"
    post(visit("supervisor"), url, "review", seen=stale.context["forms"]["review"]["seen"].value(), **ruling)
    assert case_of().state == "excluded"


def test_a_query_is_no_longer_due_once_its_day_is_published(desk, visit, api):
    desk.trade()
    case = hold(desk, market="barge", price=353)
    pages = (
        reverse("queries"),
        reverse("query", args=[ask(case, question="A leg?", **desk.by("reporter")).pk]),
    )

    def due():
        shown = [">Due " in visit("contributor").get(page).text for page in pages]
        return [*shown, api("contributor").all("queries/")[0]["due"]]

    assert due() == [True] * 3
    decide(desk, case)
    desk.publish()
    assert due() == [False] * 3
