"""Starting a worker, and what it does first."""

import psycopg

from tests.production.desk import BIN, deal
from tests.production.processes import wait_for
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
