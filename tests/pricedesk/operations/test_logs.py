"""Each request and task can be traced in the log, and nothing confidential is in it."""

import io
import json
import logging
import threading

import pytest
from celery import current_app, signals
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError, transaction
from django.http import StreamingHttpResponse
from django.test import Client
from django.urls import path
from kombu.exceptions import OperationalError as BrokerError

from accounts.access import public
from accounts.tokens import issue_token
from assessments.common import logs
from assessments.sources.models.parties import Party
from ledger.recording import act
from pricedesk import urls

SECRET = "zqxsecret"


@pytest.fixture
def lines(monkeypatch):
    """What the server's own handler writes, as JSON."""
    [server] = [handler for handler in logging.getLogger().handlers if handler.name == "stderr"]
    monkeypatch.setattr(server, "stream", stream := io.StringIO())
    monkeypatch.setattr(server, "formatter", logs.JsonFormatter())
    return lambda: [json.loads(line) for line in stream.getvalue().splitlines()]


def fail(*_, **__):
    raise ValueError(SECRET)


def half_a_download(request, key):
    return StreamingHttpResponse(fail() if number else b"a" for number in range(2))


urlpatterns = [
    path("fails/<key>/", public(lambda request, key: fail())),
    path("download/<key>/", public(half_a_download)),
    *urls.urlpatterns,
]
handler500 = urls.handler500


def test_a_request_has_one_line_with_its_route_user_and_id(desk, visit, lines):
    answer = visit("editor").get(f"/complaints/{SECRET}/?q={SECRET}")
    [line] = lines()
    assert (line["method"], line["route"], line["status"]) == ("GET", "/complaints/<slug:receipt>/", 404)
    assert (line["user"], line["request_id"]) == (desk.users["editor"].pk, answer["X-Request-ID"])
    assert line["ms"] > 0 and SECRET not in str(line)
    assert logs.request_id.get() == ""


def test_an_api_error_gives_the_id_and_the_line_gives_the_tokens_owner(desk, client, lines):
    _, secret = issue_token(desk.users["subscriber"], "feed", **desk.by("subscriber"))
    answer = client.get("/api/v1/submissions/", headers={"Authorization": f"Bearer {secret}"})
    [line] = lines()
    assert answer.json()["error"]["request_id"] == answer["X-Request-ID"] == line["request_id"]
    assert (line["status"], line["user"]) == (403, desk.users["subscriber"].pk)


@pytest.mark.parametrize(
    ("proxies", "given", "kept"),
    [
        (1, "edge-0123456789", True),
        (0, "edge-0123456789", False),
        (1, 'a" b=c d=e', False),
        (1, "a" * 65, False),
    ],
)
def test_only_a_trusted_proxys_well_formed_id_is_kept(db, client, settings, proxies, given, kept):
    settings.TRUSTED_PROXIES = proxies
    found = client.get("/static/desk.css", headers={"X-Request-ID": given})["X-Request-ID"]
    assert found == given if kept else len(found) == 32


@pytest.mark.urls(__name__)
def test_a_fault_has_the_id_on_its_page_and_on_every_line(desk, lines):
    answer = Client(raise_request_exception=False).get(f"/fails/{SECRET}-é/")
    fault, access = lines()
    assert answer.status_code == access["status"] == 500
    assert fault["request_id"] == access["request_id"] and fault["request_id"] in answer.text
    assert "in fail" in fault["exception"] and "/fails/<key>/" in fault["message"]
    assert SECRET not in str(lines()) + answer.text


@pytest.mark.urls(__name__)
def test_a_download_that_fails_part_way_is_logged_under_its_id(desk, client, lines):
    answer = client.get(f"/download/{SECRET}/")
    with pytest.raises(RuntimeError, match=answer["X-Request-ID"]):
        list(answer.streaming_content)
    assert lines()[-1]["request_id"] == answer["X-Request-ID"] and "ValueError" in lines()[-1]["exception"]
    assert SECRET not in str(lines())


def test_refusals_quote_no_path_host_or_password(desk, lines):
    strict = Client(enforce_csrf_checks=True)
    assert strict.post(f"/complaints/{SECRET}/").status_code == 403
    assert strict.get(f"/{SECRET}").status_code == 404
    assert strict.get("/", headers={"Host": f"{SECRET}.example"}).status_code == 400
    Client().post("/sign-in/", {"username": SECRET, "password": SECRET})
    assert {"django.security.csrf", "django.security.DisallowedHost"} < {line["logger"] for line in lines()}
    assert SECRET not in str(lines())


@pytest.mark.parametrize("formatter", [logs.TextFormatter(), logs.JsonFormatter()])
@pytest.mark.parametrize(
    ("said", "kept"),
    [
        (f"amqp://desk:{SECRET}@broker:5672//", "broker:5672"),
        (f"redis://:a@b/{SECRET}@broker/0", "broker/0"),
        (f"host=db password='a {SECRET}' user=desk", "user=desk"),
        (f"Bearer pd_0123abcd_{SECRET}-x", "pd_0123abcd"),
        (f"Exception while serving /complaints/{SECRET}/", "while serving"),
        (BrokerError(f"Refused by redis://:{SECRET}@broker"), "Refused by"),
        (OperationalError(f'No space left\nCONTEXT: COPY submission, line 1: "{SECRET}"'), "No space left"),
        (OperationalError(f"Could not decode to UTF-8 column 'note' with text '{SECRET}'"), "column 'note'"),
        (KeyError(SECRET), "KeyError"),
    ],
)
def test_a_librarys_line_loses_its_secret_and_keeps_its_cause(formatter, said, kept):
    failure = (type(said), said, None) if isinstance(said, Exception) else None
    line = formatter.format(
        logging.LogRecord("library", logging.ERROR, "", 0, "Failed: %s", (said,), failure)
    )
    assert kept in line and SECRET not in line


def test_text_cannot_forge_a_line():
    record = logging.LogRecord("library", logging.ERROR, "", 0, "One\n2026 INFO two\rthree", (), None)
    assert logs.TextFormatter().format(record).endswith("library: One\n  2026 INFO two\n  three")


def test_a_failed_thread_or_commit_hook_is_logged_without_its_words(
    db, lines, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(threading, "excepthook", threading.__excepthook__)
    logs.log_threads_faults()
    (thread := threading.Thread(target=fail)).start()
    thread.join()
    with django_capture_on_commit_callbacks(execute=True):
        transaction.on_commit(fail, robust=True)
    assert ["ValueError" in line["exception"] for line in lines()] == [True, True]
    assert SECRET not in str(lines())


def test_a_task_has_a_line_only_if_it_did_work_or_failed(desk, lines):
    def idle():
        with act(**desk.by("admin"), reason="Nothing"):
            User.objects.filter(pk=0).update(email="")

    def one_row():
        User.objects.filter(username="admin").update(email="")

    def in_bulk():
        with act(**desk.by("admin"), reason="Parties"):
            Party.objects.record_many(Party(name=name, key=name) for name in ("oak", "yew"))

    for work in (idle, one_row, in_bulk, fail):
        current_app.task(work, name=f"logged.{work.__name__}", shared=False).apply()
    told = [(line["task"], line["outcome"]) for line in lines() if "task" in line]
    assert told == [("logged.one_row", "success"), ("logged.in_bulk", "success"), ("logged.fail", "failure")]
    assert len({line["request_id"] for line in lines()[-2:]}) == 1 and SECRET not in str(lines())


def test_a_task_is_sent_with_the_id_of_the_request(desk, lines):
    sent = []

    def keep(headers, **_):
        sent.append(headers)

    signals.after_task_publish.connect(keep)
    before = logs.request_id.set("request-0001")
    try:
        current_app.send_task("logged.nothing", queue="logged")
    finally:
        logs.request_id.reset(before)
        signals.after_task_publish.disconnect(keep)
    assert sent[0]["pricedesk_request_id"] == "request-0001"


@pytest.mark.parametrize(("form", "level"), [("xml", "info"), ("json", "loud")])
def test_a_mistyped_log_setting_is_named(form, level):
    with pytest.raises(ImproperlyConfigured, match="PRICEDESK_LOG_"):
        logs.log_settings(form, level)
