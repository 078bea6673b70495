"""Nothing typed is lost, and nothing unseen is approved or overwritten."""

import re

import pytest
from django.utils import timezone

from accounts.errors import Refused, Stale
from compliance.consultations.models.consultations import Stage
from compliance.consultations.services import annual_reviews, comments, drafting
from compliance.consultations.services.announcing import publish_decision
from tests.compliance.consultations import support as s


@pytest.fixture(autouse=True)
def at_the_desks_time(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)


def hidden(page, action):
    """The hidden fields of one of the page's forms."""
    form = page.text.partition(f'name="action" value="{action}"')[2].partition("</form>")[0]
    fields = re.findall(r'<input type="hidden" name="(?!form_)([^"]+)" value="([^"]*)"', form)
    assert fields
    return {"action": action, **dict(fields)}


def test_one_save_keeps_every_response_and_overwrites_no_colleagues(desk, visit):
    row, editor = s.announced(desk), visit("editor")
    one, two, three = (s.comment(desk, row, text) for text in ("One.", "Two.", "Three."))
    path = f"/proposals/{row.pk}/comments/?show=unanswered"
    typed = {f"response-{one.pk}": "First.", f"response-{two.pk}": "Second.", f"response-{three.pk}": ""}
    opened = editor.get(path)
    for comment in (two, three):
        comments.respond(comment, "The director's.", **desk.by("director"))
    refused = editor.post(path, hidden(opened, "respond") | typed)
    assert all(
        part in refused.text for part in ("director has since", ">First.</textarea>", ">Second.</textarea>")
    )
    assert editor.post(path, hidden(refused, "respond") | typed).status_code == 302
    assert [c.response for c in row.comments.order_by("pk")] == ["First.", "Second.", "The director's."]


def test_sending_to_the_directors_sends_what_is_typed(desk, visit):
    row, editor = s.drafted(desk), visit("editor")
    path = f"/proposals/{row.pk}/"

    def send(page, **changes):
        typed = dict.fromkeys(("title", "informal_review", "change", "rationale"), "New words")
        dates = {"opens_on": desk.day, "closes_on": s.CLOSES}
        return editor.post(
            path, hidden(page, "describe") | typed | dates | changes | {"send": ""}, follow=True
        )

    page = send(editor.get(path), rationale="")
    assert "Give the rationale" in page.text
    assert (s.again(row).stage, s.again(row).change) == (Stage.DRAFTING, "New words")
    s.describe(desk, row, change="A colleague's words")
    page = send(page)
    assert "saved since you opened it" in page.text and s.again(row).change == "A colleague's words"
    send(page)
    assert (s.again(row).stage, s.again(row).rationale) == (Stage.PROPOSED, "New words")


def test_a_review_is_approved_from_the_page_that_refused_a_stale_approval(desk, visit):
    review = annual_reviews.open_review("small", **desk.by("editor"))
    path = f"/annual-reviews/{review.pk}/"
    editors_page = visit("editor").get(path)
    annual_reviews.write_findings(review, findings="Sound.", changes_needed=False, **desk.by("admin"))
    opened, desk.now = visit("director").get(path), desk.by("editor")["now"]
    editors_page = visit("editor").post(path, hidden(editors_page, "write") | {"findings": "Unsound."})
    assert "admin has since written" in editors_page.text and "Sound." in editors_page.text
    visit("editor").post(path, hidden(editors_page, "write") | {"findings": "Unsound."})
    refused = visit("director").post(path, hidden(opened, "approve"))
    assert "have changed since" in refused.text and "Unsound." in refused.text
    assert (
        "The review is complete" in visit("director").post(path, hidden(refused, "approve"), follow=True).text
    )


def test_a_proposal_is_approved_from_the_page_that_refused_a_stale_approval(desk, visit):
    row, director = drafting.submit(s.drafted(desk), **desk.by("editor")), visit("director")
    opened = director.get(path := f"/proposals/{row.pk}/")
    drafting.send_back(row, reason="More.", **desk.by("editor"))
    drafting.submit(s.describe(desk, row, change="Other words."), **desk.by("editor"))
    assert "changed since" in director.post(path, hidden(opened, "back") | {"reason": "No."}).text
    refused = director.post(path, hidden(opened, "approve"))
    assert "Other words." in refused.text and not row.approvals.exists()
    director.post(path, hidden(refused, "approve"))
    assert s.again(row).stage == Stage.APPROVED


def test_a_decision_binds_to_its_draft_round_and_responses(desk):
    row = s.announced(desk)
    said = comments.respond(s.comment(desk, row), "Noted.", **desk.by("editor"))
    s.edit(desk, s.closed(desk, row), "- 5", "- 6")
    with pytest.raises(Stale, match="draft 3"):
        drafting.propose_decision(row, adopt=True, reasons="Sound.", draft=2, **desk.by("editor"))
    first = s.ready(desk, row, adopt=False)
    with pytest.raises(Refused, match="The directors were sent"):
        comments.respond(said, "Nonsense.", **desk.by("editor"))
    drafting.send_back(row, reason="Think again.", **desk.by("director"))
    comments.respond(said, "Agreed.", **desk.by("editor"))
    s.ready(desk, row)
    with pytest.raises(Stale):
        publish_decision(row, round=first.round, **desk.by("editor"))
