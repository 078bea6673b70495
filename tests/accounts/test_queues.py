"""Sending tasks, here to the broker in memory. tests/production has real brokers and workers."""

from types import SimpleNamespace

import pytest
from celery import signals

from accounts.jobs import queues
from pricedesk.celery import app


@pytest.fixture
def sent(settings, monkeypatch):
    """Each message's task and queue, and whether it is put off. The clock stands still."""
    settings.EMBEDDED_WORKER, messages = False, []
    monkeypatch.setattr(queues, "time", SimpleNamespace(monotonic=lambda: 1))
    monkeypatch.setattr(queues, "_starts", {})

    def keep(sender, routing_key, headers, **_):
        messages.append((sender, routing_key, bool(headers["eta"])))

    signals.after_task_publish.connect(keep)
    yield messages
    signals.after_task_publish.disconnect(keep)
    app.control.purge()


def test_tasks_go_on_commit_and_a_flood_goes_as_one_now_and_one_later(
    db, sent, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        for task in ("assessments.assess_due", "compliance.send_mail") * 500:
            queues.enqueue_on_commit(task)
        assert sent == []
    assert sent == [
        ("assessments.assess_due", "celery", False),
        ("compliance.send_mail", "slow", False),
        ("assessments.assess_due", "celery", True),
        ("compliance.send_mail", "slow", True),
    ]


def test_slow_tasks_have_the_longer_time_limit(settings):
    app.loader.import_default_modules()
    assert all(app.tasks[name].time_limit > app.conf.task_time_limit for name in settings.SLOW_TASKS)
