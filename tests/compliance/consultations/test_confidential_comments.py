"""The stricter wish wins, until and after the decision."""

import pytest
from django.utils import timezone

from accounts.errors import Forbidden, Refused
from accounts.notifications.models import Message
from compliance.consultations.models.consultations import Comment
from compliance.consultations.services import comments
from ledger.recording import act
from reports.notices.models import Notice
from reports.notices.services import notices_in_report
from tests.compliance.consultations import support as s
from tests.reports.pdf.reading import words

TEXT = "Our margins are thin, and port costs would take the rest of them from us this winter."
SENT = {"name": "Ana Secret", "email": "ana@firm.example", "text": TEXT}


@pytest.fixture
def row(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    return s.announced(desk)


def all_public(client, row):
    paths = [f"/consultations/{row.pk}/", f"/api/v1/consultations/{row.pk}/comments/", "/api/v1/notices/"]
    pdfs = []
    for pk in Notice.objects.values_list("pk", flat=True):
        paths += [f"/notices/{pk}/", f"/api/v1/notices/{pk}/"]
        pdfs += [f"/notices/{pk}.pdf", f"/api/v1/notices/{pk}/pdf/"]
    return " ".join([*(client.get(p).text for p in paths), *(words(client.get(p).content) for p in pdfs)])


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"email": ""},
        {"name": "A. S."},
        {"text": TEXT.upper() + "\n"},
        {"text": TEXT.replace("thin", "slim")},
        {"text": f"Sorry, I forgot to tick the box, and ask you not to print any of this. {TEXT}"},
    ],
)
def test_a_comment_sent_again_in_confidence_hides_the_first_copy(desk, client, row, changes):
    path = f"/consultations/{row.pk}/"
    first = client.post(path, SENT).url
    assert (
        "It is confidential" in client.post(path, SENT | changes | {"confidential": "on"}, follow=True).text
    )
    assert "It is confidential" in client.get(first).text
    s.comment(desk, row, TEXT, name="Bo")
    public = all_public(client, s.decided(desk, s.closed(desk, row)))
    assert "Ana" not in public and "A. S." not in public and "1. Bo" in public


def test_a_different_comment_by_the_same_person_stays_public(desk, row):
    open_one = s.comment(desk, row, "We agree.")
    s.comment(desk, row, TEXT, confidential=True)
    assert list(Comment.objects.filter(confidential=False)) == [open_one]


def test_neither_a_reload_nor_sending_it_again_makes_a_withheld_comment_public(desk, client, row):
    path = f"/consultations/{row.pk}/"
    receipt = client.post(path, SENT).url
    comments.withhold(Comment.objects.get(), "She asked.", **desk.by("compliance"))
    assert client.post(path, SENT).url == receipt and "It is confidential" in client.get(receipt).text
    again = SENT | {"organisation": "Firm", "confidential": False}
    assert client.post(f"/api/v1{path}comments/", again, content_type="application/json").json()[
        "confidential"
    ]
    assert not Comment.objects.filter(confidential=False).exists()
    assert "Ana" not in client.get(receipt).text and client.get(path, {"receipt": "A\0"}).status_code == 404


def test_copies_that_an_earlier_release_recorded_are_not_published(desk, client, row):
    copy = s.comment(desk, row, **SENT)
    with act(**desk.by("admin"), reason="As it was recorded"):
        Comment.objects.create(
            consultation=row,
            receipt="OLD",
            confidential=True,
            late=False,
            received_on=copy.received_on,
            recorded_at=desk.now,
            **SENT,
        )
    assert "Ana" not in all_public(client, s.decided(desk, s.closed(desk, row)))


def test_staff_take_comments_out_of_a_published_decision(desk, client, visit, row):
    hidden = [s.comment(desk, row, **SENT), s.comment(desk, row, "Spam.", name="Cy Secret")]
    s.comment(desk, row, "We agree.", name="Bo")
    row = s.decided(desk, s.closed(desk, row))
    carried, mail = notices_in_report("small", desk.day), Message.objects.count()
    with pytest.raises(Forbidden):
        comments.withhold(hidden[0], "Critical.", **desk.by("editor"))
    for comment in hidden:
        assert comment.name in all_public(client, row)
        form = {"action": "withhold", "comment": comment.pk, "reason": "Asked."}
        assert visit("compliance").post(f"/proposals/{row.pk}/comments/", form).status_code == 302
    public = all_public(client, row)
    assert "Secret" not in public and "margins" not in public and "1. Bo" in public
    body = str(s.again(row).outcome.body)
    assert body.count("issued again") == 1 and "japan - freight - 5" in body
    assert (notices_in_report("small", desk.day), Message.objects.count()) == (carried, mail)
    assert client.get("/notices/").text.count("Decision: Port costs") == 1


def test_after_the_decision_only_the_author_can_send_it_again_in_confidence(desk, client, row):
    s.comment(desk, row, **SENT)
    row = s.decided(desk, s.closed(desk, row))
    for email in ("", "rival@firm.example"):
        with pytest.raises(Refused, match="write to the editor"):
            s.comment(desk, row, **SENT | {"email": email}, confidential=True)
    page = client.post(f"/consultations/{row.pk}/", SENT | {"confidential": "on"}, follow=True).text
    assert "cannot recall" in page and "Ana" not in all_public(client, row)
    assert Message.objects.filter(address=SENT["email"], body__contains="now confidential").exists()
