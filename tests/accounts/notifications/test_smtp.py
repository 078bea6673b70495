"""The outbox against a real mail server on loopback."""

import asyncio
import socket
from argparse import Namespace
from datetime import timedelta
from email import message_from_bytes

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.core.mail.backends.smtp import EmailBackend

from accounts.notifications.models import Message
from accounts.notifications.services import CLAIM, RETRY_MINUTES, notify, retire, send_due
from assessments.core.errors import InputError
from pricedesk.mail import mail_settings
from pricedesk.operations.commands import setup
from tests.certificates import self_signed, server_context

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


class Server:
    def __init__(self, settings, certificate):
        self.settings, self.context = settings, server_context(*certificate)
        self.received, self.stalls, self.running = [], 0, None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]

    def use(self, start):
        for name, value in mail_settings(f"{start}127.0.0.1:{self.port}", None).items():
            setattr(self.settings, name, value)

    def start(self, scheme="smtp"):
        signing_in = {"authenticator": self.sign_in, "auth_required": True}
        options = {
            "smtp": {},
            "smtp+tls": {"tls_context": self.context, "require_starttls": True, **signing_in},
            "smtps": {"ssl_context": self.context, "auth_require_tls": False, **signing_in},
        }[scheme]
        self.running = Controller(self, "127.0.0.1", self.port, server_hostname="mail.test", **options)
        self.running.start()

    def sign_in(self, server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"desk", b"p@ss/word"), handled=False)

    async def handle_DATA(self, server, session, envelope):
        if "full" in envelope.rcpt_tos[0]:
            return f"452 The mailbox of {envelope.rcpt_tos[0]} is full"
        self.received.append(message_from_bytes(envelope.content))
        if self.stalls:
            self.stalls -= 1
            await asyncio.sleep(60)
        return "250 OK"

    def got(self, header="To"):
        return [message[header] for message in self.received]


@pytest.fixture
def server(settings, tmp_path, monkeypatch):
    certificate = self_signed(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    settings.DEFAULT_FROM_EMAIL = "The desk <desk@agency.example>"
    made = Server(settings, certificate)
    made.use("smtp://")
    yield made
    if made.running:
        made.running.stop()


def queue(desk, *names):
    notify([f"{name}@test.example" for name in names], key="k", subject="Hello", body="Ærø", now=desk.now)
    return Message.objects.filter(key="k").order_by("pk")


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtps"])
def test_mail_goes_encrypted_with_the_right_password_and_waits_for_it(desk, server, scheme, caplog):
    server.start(scheme)
    messages = queue(desk, "a", "b")
    for login in ("desk:zqxwrong@", ""):
        server.use(f"{scheme}://{login}")
        assert send_due(now=desk.now) == 0
        assert [(m.attempts, m.send_at) for m in messages.all()] == [(0, desk.now)] * 2
    server.use(f"{scheme}://desk:p%40ss%2Fword@")
    assert (send_due(now=desk.now), send_due(now=desk.now + 2 * CLAIM)) == (2, 0)
    assert server.got() == ["a@test.example", "b@test.example"]
    assert "Ærø" in server.received[0].get_payload(decode=True).decode()
    assert "SMTPAuthenticationError" in caplog.text and "zqxwrong" not in caplog.text


@pytest.mark.parametrize(
    ("offered", "cause"), [("smtp", "SMTPNotSupportedError"), ("smtp+tls", "SSLCertVerificationError")]
)
def test_nothing_is_sent_without_tls_or_to_an_unknown_certificate(desk, server, monkeypatch, offered, cause):
    monkeypatch.delenv("SSL_CERT_FILE")
    server.start(offered)
    server.use("smtp+tls://desk:p%40ss%2Fword@")
    messages = queue(desk, "a")
    assert (send_due(now=desk.now), server.received, messages.get().error) == (0, [], cause)


def test_mail_waits_out_an_outage_of_any_length(desk, server):
    queue(desk, "a")
    assert not any(send_due(now=desk.now + timedelta(days)) for days in range(len(RETRY_MINUTES) + 2))
    server.start()
    assert send_due(now=desk.now + timedelta(30)) == 1 and server.got() == ["a@test.example"]


def test_after_a_timeout_the_others_go_and_that_one_is_repeated_under_its_id(desk, server, settings):
    server.start()
    settings.EMAIL_TIMEOUT, server.stalls = 1, 1
    queue(desk, "a", "b")
    assert [send_due(now=desk.now + timedelta(minutes=wait)) for wait in (0, 0, 1)] == [1, 0, 1]
    first, other, again = server.got("Message-ID")
    assert first == again != other and first.endswith("@agency.example>")


@pytest.mark.parametrize("taken", [False, True])
def test_a_worker_that_dies_while_sending_loses_nothing(desk, server, monkeypatch, taken):
    def die(backend, messages, send=EmailBackend.send_messages):
        if taken:
            send(backend, messages)
        raise SystemExit

    server.start()
    queue(desk, "a")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(EmailBackend, "send_messages", die)
        send_due(now=desk.now)
    # Until the claim lapses, another worker takes the first to be still at it.
    assert [send_due(now=desk.now + claims * CLAIM) for claims in (0.9, 1, 3)] == [0, 1, 0]
    assert len(server.received) == 1 + taken and len(set(server.got("Message-ID"))) == 1


def test_a_message_that_is_always_refused_is_given_up_without_naming_anyone(desk, server, caplog):
    server.start()
    messages = queue(desk, "full", "b")
    assert sum(send_due(now=desk.now + timedelta(days)) for days in range(15)) == 1
    assert (messages[0].attempts, messages[0].send_at) == (len(RETRY_MINUTES) + 1, None)
    ours = [record.getMessage() for record in caplog.records if record.name.startswith("accounts")]
    assert "giving up" in ours[-1] and "full@" not in str(ours)


def test_a_message_retired_while_it_was_failing_is_not_tried_again(desk, server, monkeypatch):
    def fail(*_):
        retire("k", desk.now)
        raise TimeoutError

    server.start()
    messages = queue(desk, "a")
    monkeypatch.setattr(EmailBackend, "send_messages", fail)
    assert (send_due(now=desk.now), messages.get().send_at) == (0, None)


def test_try_mail_sends_a_message_or_names_the_cause(server):
    with pytest.raises(InputError, match="ConnectionRefusedError"):
        setup.try_mail(Namespace(address="a@test.example"))
    server.start()
    setup.try_mail(Namespace(address="a@test.example"))
    assert server.got() == ["a@test.example"]
