"""Starting a worker, and what it does first."""

import socket
from contextlib import ExitStack

import psycopg
import pytest

from tests.production.desk import BIN, deal
from tests.production.processes import PATIENCE, wait_for
from tests.production.workflows import publish_a_day

CELERY = [BIN / "celery", "-A", "pricedesk"]
LONG_WORK = {
    "reports.run_audits": "compliance_auditpart",
    "compliance.run_backtests": "compliance_backtestprogress",
    "compliance.watch_markets": "compliance_scan",
}


def test_a_worker_that_could_not_do_its_work_says_why_and_ends(live):
    desk = live("postgres", "redis")

    def refusal(part, **variables):
        words = desk.run([*CELERY, part], status=2, **variables).stderr
        assert "Traceback" not in words
        return words

    assert "Set CELERY_BROKER_URL" in refusal("worker", CELERY_BROKER_URL="")
    assert "Set CELERY_BROKER_URL" in desk.command("beat", status=2, CELERY_BROKER_URL="memory://").stderr
    assert "must be redis://" in refusal("beat", CELERY_BROKER_URL="redis:/127.0.0.1")
    assert "There is no desk" in refusal("worker", DATABASE_URL="")
    assert "keys are not in" in desk.command("worker", status=2, PRICEDESK_HOME=str(desk.cwd)).stderr
    with psycopg.connect(desk.database_url) as database:
        database.execute("DELETE FROM django_migrations WHERE app = 'reports'")
    assert "pricedesk migrate" in refusal("worker")


def test_a_commands_message_reaches_the_worker_whatever_lies_in_the_working_directory(live):
    desk = live("sqlite", "redis")
    for name in ("reportlab", "redis"):
        (desk.cwd / f"{name}.py").write_text("raise SystemExit('A file of the user was imported.')")
    row = deal("C1", desk.day)
    (desk.cwd / "deal.csv").write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
    desk.command("import", "deal.csv", "--as", "reporter")
    assert desk.broker.waiting() == 1
    worker = desk.start("worker", [BIN / "pricedesk", "worker"])
    worker.wait_for(lambda: desk.count("assessments_run"), "the day was run")
    assert worker.stop() == 0


def test_the_day_goes_out_while_the_only_worker_process_has_long_work_of_every_kind(live):
    """A lock on its table makes each kind of work last as long as the test."""
    desk = live("postgres", "redis")
    desk.worker(concurrency=1)
    desk.serve()
    held_up = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'"

    with psycopg.connect(desk.database_url) as holder:
        holder.execute(f"LOCK TABLE {', '.join(LONG_WORK.values())}")
        desk.send(*LONG_WORK)
        wait_for(lambda: desk.count(held_up) >= len(LONG_WORK), "the worker to start on all of it")
        publish_a_day(desk)
    wait_for(lambda: desk.count("compliance_audit WHERE finished_at IS NOT NULL"), "the night's audit")
    desk.assert_sound(published=[desk.day])


@pytest.mark.parametrize("broker", ["redis", "rabbitmq", None])
def test_no_amount_of_slow_work_or_a_silent_mail_server_holds_up_the_day_or_a_stop(live, broker):
    """Beat keeps asking for more of each kind. With no broker, the worker is the one inside `serve`."""
    desk = live("postgres", broker)
    held_up = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'"
    with ExitStack() as stack:
        mail_server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        mail_server.settimeout(PATIENCE)
        desk.environment["EMAIL_URL"] = f"smtp://127.0.0.1:{mail_server.getsockname()[1]}"
        desk.stage("queue_mail", module=__name__)
        holder = stack.enter_context(psycopg.connect(desk.database_url))
        holder.execute(f"LOCK TABLE {', '.join(LONG_WORK.values())}")
        worker = desk.start("worker", [BIN / "pricedesk", "worker"]) if broker else desk.serve()
        if broker:
            desk.beat()
            desk.serve()
        stack.enter_context(mail_server.accept()[0])
        # An audit has a slot for each of the worker's two; the embedded worker has one.
        slots = len(LONG_WORK) + bool(broker)
        wait_for(lambda: desk.count(held_up) == slots, "every slot to be taken")
        for task in LONG_WORK:
            worker.wait_for(lambda task=task: f"{task}: ignored" in worker.output, f"a spare {task}")
        publish_a_day(desk)
        assert desk.count(held_up) == slots
        assert not [task for task in LONG_WORK if f"{task}: success" in worker.output]
        assert worker.stop() == 0
    desk.assert_sound(published=[desk.day])


def queue_mail():
    from django.utils import timezone

    from accounts.notifications.services import notify

    notify(["a@test.example"], key="k", subject="Hello", body="Hello", now=timezone.now())


def test_a_task_that_overruns_is_ended_and_frees_its_slot(live):
    desk = live("postgres", "redis")
    worker = desk.worker(concurrency=1)
    with psycopg.connect(desk.database_url) as holder:
        holder.execute("LOCK TABLE compliance_backtestprogress")
        desk.send("compliance.run_backtests", time_limit=1)
        worker.wait_for(lambda: "Hard time limit" in worker.output, "it was ended")

    def runs_again():
        desk.send("compliance.run_backtests", headers={"pricedesk_request_id": "the-next-task"})
        return "compliance.run_backtests: success" in worker.output

    worker.wait_for(runs_again, "the next one ran")
