from datetime import time, timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.mail.backends.locmem import EmailBackend

from accounts.notifications.models import Message
from accounts.notifications.services import notify, send_due, unread_for
from accounts.notifications.tasks import send_mail
from assessments.cases.services.queries import ask
from assessments.cases.services.reminders import chase
from assessments.cases.tasks import chase_cases
from assessments.sources.services.contacts import save_contact
from assessments.sources.tasks import score_sources
from pricedesk.mail import mail_settings
from tests.assessments.cases.support import case_of, decide, hold, story, verified


def sweep(desk, mailoutbox, at=None):
    """Twice, as a broker may. Returns who was emailed."""
    if at:
        desk.go_to(desk.day, at)
    mailoutbox.clear()
    for _ in range(2):
        chase(now=desk.now)
        send_due(now=desk.now)
    return sorted(mail.to[0].partition("@")[0] for mail in mailoutbox)


def test_a_case_goes_up_a_level_at_a_time_and_no_mail_names_a_source_or_price(desk, mailoutbox):
    desk.go_to(desk.day, time(15, 10))
    case = hold(desk, market="barge", price=351.25)
    assert sweep(desk, mailoutbox) == ["reporter"]
    assert f"http://localhost:8000/cases/{case.pk}/" in mailoutbox[0].body
    assert sweep(desk, mailoutbox, time(15, 59)) == []
    assert sweep(desk, mailoutbox, time(16)) == ["editor", "reporter", "supervisor"]
    assert sweep(desk, mailoutbox, time(16, 45)) == ["chair", "director", "editor", "reporter", "supervisor"]
    assert sweep(desk, mailoutbox, time(23)) == []
    assert story(case) == ["opened", "escalated", "escalated"]
    said = " ".join(message.subject + message.body for message in Message.objects.all())
    assert not any(word in said for word in ("Alder", "Hazel", "351"))
    decide(desk, case)
    assert not unread_for(desk.users["director"]).exists()


def test_after_downtime_each_person_is_told_once_and_a_big_deal_is_marked_major(desk, mailoutbox):
    desk.trade()
    hold(desk, price=420)
    decide(desk, hold(desk, "H2", market="barge"))
    # The real clock is years later.
    for task in (chase_cases, send_mail, score_sources) * 2:
        task()
    assert (case_of().level, bool(case_of().major)) == (3, True)
    assert sorted(mail.subject for mail in mailoutbox if mail.to == ["director@test.example"]) == [
        f"Case {case_of().pk} is major",
        f"Case {case_of().pk} is overdue",
    ]


def test_a_question_is_emailed_only_to_a_verified_contact_and_chased_once(desk, mailoutbox):
    desk.go_to(desk.day, time(12))
    case = hold(desk, market="barge", at="11:00")
    hazel, by = case.submission.seller, desk.by("reporter")
    known = verified(desk, hazel, email="known@hazel.example")
    stranger = save_contact(hazel, name="Stranger", office="back", email="new@hazel.example", **by)
    sweep(desk, mailoutbox)
    for contact in (known, stranger):
        ask(case, question="Was it <b>S&P</b>?\nBcc: x@y.example", contact=contact, **by)
    assert sweep(desk, mailoutbox) == ["known"]
    assert "<b>S&P</b>" in mailoutbox[0].body
    assert mailoutbox[0].recipients() == ["known@hazel.example"]
    assert sweep(desk, mailoutbox, time(12, 40)) == ["known", "reporter", "reporter"]
    assert sweep(desk, mailoutbox, time(13)) == []


class Down(EmailBackend):
    def open(self):
        raise ConnectionRefusedError


class Picky(EmailBackend):
    def send_messages(self, messages):
        if "alder" in messages[0].to[0]:
            raise SMTPRecipientsRefused({messages[0].to[0]: (450, b"busy")})
        return super().send_messages(messages)


@pytest.mark.usefixtures("server_log")
def test_mail_that_fails_is_tried_again_and_holds_up_no_other(desk, settings, caplog):
    notify(["a@alder.example", "b@birch.example"], key="k", subject="One\nline", body="Hello", now=desk.now)
    sent = []
    for backend, wait in (("Down", 0), ("Picky", 0), ("EmailBackend", 0), ("EmailBackend", 1)):
        settings.EMAIL_BACKEND = f"{__name__}.{backend}"
        sent.append(send_due(now=desk.now + timedelta(minutes=wait)))
    assert sent == [0, 1, 0, 1]
    assert "SMTPRecipientsRefused" in caplog.text
    assert "alder" not in caplog.text


def test_mail_goes_to_files_unless_a_server_is_named(desk, settings):
    for name, value in mail_settings("", settings.PRICEDESK_HOME).items():
        setattr(settings, name, value)
    notify([desk.users["editor"]], key="k", subject="Hello", body="There", now=desk.now)
    send_due(now=desk.now)
    (written,) = (settings.PRICEDESK_HOME / "mail").iterdir()
    assert "To: editor@test.example" in written.read_text()
    smtp = mail_settings("smtp+tls://desk:p%40ss@mail.example", settings.PRICEDESK_HOME)
    assert (smtp["EMAIL_PORT"], smtp["EMAIL_HOST_PASSWORD"], smtp["EMAIL_USE_TLS"]) == (587, "p@ss", True)
    for url in ("mail.example", "smtp://desk:secret@mail.example:port", "smtp://mail.example?tls=1"):
        with pytest.raises(ImproperlyConfigured) as refusal:
            mail_settings(url, settings.PRICEDESK_HOME)
        assert "secret" not in str(refusal.value)
