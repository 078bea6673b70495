import base64
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from accounts.rights import Rights
from assessments.access.models import Recusal
from assessments.judgments.services.rulings import close_gaps
from assessments.signoff.services.commentary import write_commentary
from compliance.registers.models import ArchivedNote, Complaint, PriceQuery
from compliance.registers.services.catalogue import REGISTERS, waiting_for
from compliance.registers.services.complaint_rules import business_days_after
from compliance.registers.services.sampling import draw
from tests.assessments.cases import support as cases
from tests.assessments.signoff.support import MARKUP, barge_bid, hire, japan, queries, said
from tests.compliance.audits.support import SENDER, enter, judge, step
from tests.desk import DAY
from tests.pricedesk.api.caller import api  # noqa: F401


def tasks(desk, name):
    return [
        each.words for each in waiting_for(Rights(desk.users[name]), desk.now) if each.label != "Attestation"
    ]


def typed(prefix, **values):
    return {"action": prefix} | {f"{prefix}-{name}": value for name, value in values.items()}


def test_a_complaint_goes_from_the_public_form_to_an_appeal(desk, visit, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    desk.trade()
    desk.publish()
    outsider = Client()
    receipt = outsider.post(
        "/complaints/", typed("enter", **SENDER | {"text": MARKUP}, market="cargo", day=DAY)
    ).url
    row = Complaint.objects.get()
    assert (row.acknowledge_by, row.answer_by) == (date(2019, 7, 4), date(2019, 7, 26))
    assert not Message.objects.filter(address=SENDER["email"]).exists()
    assert tasks(desk, "compliance") == [f"Acknowledge and assign: {row}."]
    for page in (f"/registers/complaints/{row.pk}/", f"/changes/compliance.complaint/{row.pk}/"):
        assert visit("editor").get(page).status_code in (403, 404)
    with pytest.raises(Forbidden, match="had a hand"):
        step(desk, "complaints", row, "acknowledge", "compliance", investigator="supervisor")
    step(desk, "complaints", row, "acknowledge", "compliance", investigator="director")
    with pytest.raises(Forbidden, match="Only its investigator"):
        step(desk, "complaints", row, "answer", "compliance", outcome="upheld", answer="Sorry.")
    client, page = visit("director"), f"/registers/complaints/{row.pk}/"
    refused = said(client.post(page, typed("answer", outcome="not-upheld", answer="Cedar told us.")))
    assert "which is a source" in refused
    assert "Cedar told us." in refused
    client.post(page, typed("answer", outcome="not-upheld", answer="It stands."))
    assert "until 2020-01-01" in Message.objects.filter(address=SENDER["email"]).latest("pk").body
    shown = outsider.get(receipt)
    assert "It stands." in said(shown)
    assert MARKUP not in shown.text
    assert "director" not in said(shown)

    desk.go_to(date(2020, 1, 2))
    with pytest.raises(Refused, match="ended on 2020-01-01"):
        step(desk, "complaints", row, "appeal", None, appeal="Late.")
    desk.go_to(date(2020, 1, 1))
    outsider.post(receipt, typed("appeal", appeal="Look again."))
    assert (tasks(desk, "director"), tasks(desk, "chair")) == ([], [f"Decide the appeal: {row}."])
    step(desk, "complaints", row, "decide", "chair", appeal_outcome="upheld", appeal_answer="You were right.")
    assert "You were right." in said(outsider.get(receipt))
    with pytest.raises(Stale):
        step(desk, "complaints", row, "appeal", None, appeal="Again.")
    assert outsider.get("/complaints/0123/").status_code == 404


def test_a_price_query_is_no_complaint_until_it_is_made_one_and_the_form_is_paced(
    desk, client, settings, monkeypatch
):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    settings.RATE_LIMITS = {"complaint": 1}
    assert "Null characters" in said(
        client.post("/complaints/query/", typed("enter", **SENDER | {"name": "\0"}))
    )
    receipt = client.post("/complaints/query/", typed("enter", **SENDER)).url
    again = client.post("/complaints/", typed("enter", **SENDER))
    assert (again.status_code, "Too low." in again.text, Complaint.objects.count()) == (429, True, 0)
    step(desk, "price-queries", PriceQuery.objects.get(), "escalate", "reporter")
    assert Complaint.objects.get().receipt in client.get(receipt).text
    # A Friday, before the August bank holiday.
    assert business_days_after(date(2019, 8, 23), 3) == date(2019, 8, 29)


def test_a_recusal_blocks_entering_judging_deciding_and_signing_until_another_lifts_it(desk):
    desk.trade()
    case = cases.hold(desk)
    interest = enter(desk, "interests", "reporter", market="small/europe", text="Shares.")
    step(desk, "interests", interest, "recuse", "compliance", review="A conflict.")
    for name in ("editor", "supervisor"):
        enter(desk, "recusals", name, user=name, market="cargo", reason="A relative.")
    blocked = (
        lambda: barge_bid(desk, 351),
        lambda: desk.send("date,series,value\n{day},freight,71"),
        lambda: judge(desk),
        lambda: write_commentary("small", DAY, "europe", text="Firm.", **desk.by("reporter")),
        lambda: cases.decide(desk, case),
        lambda: close_gaps("small", DAY, [("cargo", None)], reason="None.", **desk.by("editor")),
        lambda: desk.sign("europe"),
    )
    for attempt in blocked:
        with pytest.raises(Forbidden, match="is recused from"):
            attempt()
    japan(desk, 441)
    assert desk.sign("asia")
    with pytest.raises(Forbidden, match="may recuse yourself"):
        enter(desk, "recusals", "editor", user="reporter", market="japan", reason="Spite.")
    own = enter(desk, "recusals", "director", user="director", market="small", reason="Shares.")
    with pytest.raises(Forbidden, match="second person"):
        step(desk, "recusals", own, "lift", "director", lifted_because="Sold.")
    step(
        desk,
        "recusals",
        Recusal.objects.get(user__username="reporter"),
        "lift",
        "director",
        lifted_because="Sold.",
    )
    assert judge(desk).state == "in-force"


def test_a_sample_can_be_drawn_again_and_a_simulation_is_blind_until_it_closes(desk, visit, api):  # noqa: F811
    desk.trade()
    desk.publish()
    check = enter(desk, "spot-checks", "director", first=DAY, last=DAY, size=2)
    assert draw(DAY, DAY, 2, check.seed, desk.now) == (check.sample, 3)
    assert len({tuple(draw(DAY, DAY, 2, str(seed), desk.now)[0]) for seed in range(20)}) == 3
    assert "/prices/small/" in visit("director").get(f"/registers/spot-checks/{check.pk}/").text

    row = enter(desk, "simulations", "director", market="cargo", day=DAY, due_on=DAY + timedelta(7))
    page = f"/registers/simulations/{row.pk}/"
    step(desk, "simulations", row, "answer", "editor", value=Decimal("407.5"), reasoning="A feeling.")
    for attempt in (("answer", "editor"), ("close", "director")):
        with pytest.raises(Refused, match=r"already answered|2 answers"):
            step(desk, "simulations", row, *attempt)
    shown, sent = said(visit("reporter").get(page)), api("reporter").get(page[1:])
    assert "15:30 deal 402" in shown
    assert [each for each in ("407.5", "Past day", "Cedar", "Published") if each in shown + str(sent)] == []
    assert sent["day"] is None
    assert visit("reporter").get(f"/changes/compliance.simulation/{row.pk}/").status_code == 403
    api("reporter").post(f"{page[1:]}answer/", {"value": "401", "reasoning": "The deals."})
    step(desk, "simulations", row, "close", "director")
    assert "402.00 401 404.25 407.5 6.5" in said(visit("reporter").get(page))


def test_notes_keep_their_files_and_stay_within_their_market(desk, visit, api):  # noqa: F811
    case = cases.hold(desk)
    sent = typed(
        "enter", case=case.pk, channel="email", text=MARKUP, file=SimpleUploadedFile("a.html", b"<script>")
    )
    page = visit("reporter").post("/registers/notes/new/", sent).url
    assert ArchivedNote.objects.get().submission == case.submission
    saved = visit("auditor").get(f"{page}file/")
    assert (saved.content, saved["Content-Disposition"]) == (b"<script>", 'attachment; filename="a.html"')
    hire(desk, "east", "reporter", "small/asia")
    assert [visit("east").get(each).status_code for each in (page, f"{page}file/")] == [404, 404]
    body = {"submission": case.submission_id, "channel": "phone", "text": "Said so."}
    api("east").post("registers/notes/", body, 403)
    file = {"name": "../call.txt", "content": base64.b64encode(b"Done.").decode()}
    made = api("editor").post("registers/notes/", body | {"file": file}, 201)
    assert (made["filename"], made["case"], made["versions"][0]["by"]) == ("call.txt", case.pk, "editor")
    assert api("auditor").get(f"registers/notes/{made['id']}/file/") == b"Done."


def test_declarations_are_private_reviewed_by_another_and_listed_in_constant_queries(desk, visit, api):  # noqa: F811
    gift = {"company": "Alder", "day": DAY, "worth": "£20", "fate": "kept", "text": "Lunch."}
    own = enter(desk, "gifts", "compliance", **gift)
    client = visit("compliance")
    before = queries(client, "/registers/gifts/")
    for name in ("reporter", "editor"):
        enter(desk, "gifts", name, **gift)
    assert queries(client, "/registers/gifts/") == before
    assert [row["entered_by"] for row in api("reporter").all("registers/gifts/")] == ["reporter"]
    api("compliance").post(f"registers/gifts/{own.pk}/review/", {"review": "Fine."}, 403)
    assert (
        api("director").post(f"registers/gifts/{own.pk}/review/", {"review": "Fine."})["state"] == "reviewed"
    )
    for wrong in ({"day": DAY + timedelta(5)}, {"fate": "sold"}, {"text": "x" * 20_001}, {"company": "\0"}):
        with pytest.raises(Refused):
            enter(desk, "gifts", "reporter", **gift | wrong)
    for deputy in ("reporter", "auditor"):
        with pytest.raises(Refused, match="another reporter or editor"):
            enter(
                desk,
                "authorisations",
                "director",
                user="reporter",
                market="small",
                deputy=deputy,
                basis="Fit.",
            )
    assert [each.label for each in waiting_for(Rights(desk.users["admin"]), desk.now)] == ["Attestation"]
    enter(desk, "attestations", "admin")
    assert not list(waiting_for(Rights(desk.users["admin"]), desk.now))
    receipt = api("subscriber").post("complaints/", SENDER, 201)["receipt"]
    assert api("subscriber").get(f"complaints/{receipt}/")["state"] == "received"


def test_every_register_has_its_pages_and_its_api(desk, visit, api):  # noqa: F811
    client = visit("director")
    for code, register in REGISTERS.items():
        assert register.title in said(client.get("/registers/"))
        assert "nothing here" in said(client.get(f"/registers/{code}/"))
        for words in (MARKUP, "\0"):
            assert "No entry matches" in said(client.get(f"/registers/{code}/", {"q": words}))
        assert api("auditor").all(f"registers/{code}/", q="x") == []
        assert client.get(f"/registers/{code}/new/").status_code == (200 if register.opening else 403)


def test_a_question_leads_from_the_price_to_its_trail_and_back(desk, visit):
    desk.trade()
    asked = typed("enter", **SENDER, market="cargo", day=DAY)
    receipt = Client().post("/complaints/query/", asked).url
    price, entry = f"/prices/{desk.run().methodology.code}/{DAY}/cargo/", "/registers/price-queries/{}/"
    assert price not in Client().get(receipt).text
    desk.publish()
    assert price in Client().get(receipt).text
    link = f"/complaints/query/?market=cargo&day={DAY}"
    assert link.replace("&", "&amp;") in visit("subscriber").get(price).text
    form = visit("subscriber").get(link).text
    assert ('value="cargo" selected' in form, f'value="{DAY}"' in form) == (True, True)
    trail = visit("compliance").get(entry.format(PriceQuery.objects.get().pk)).context["about"]["trail"]
    assert "How it was made" in visit("compliance").get(trail).text
