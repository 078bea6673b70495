"""Tasks that come twice: from a broker that repeats itself, or from a second beat."""

import re

import psycopg

from ledger.database import _LOCK_ID
from tests.production.processes import wait_for
from tests.production.workflows import (
    consult_on_port_costs,
    correct_the_freight,
    mailed,
    prices,
    publish_a_day,
)

AT_THE_LOCK = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"


def give_to_two_at_once(desk, task):
    """Each worker has seen that the work is due before either may do it."""
    with psycopg.connect(desk.database_url) as holder:
        holder.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK_ID])

        def both_wait():
            waiting = desk.count(AT_THE_LOCK)
            if waiting < 2 and not desk.broker.waiting():
                desk.send(task)  # a busy worker may take one to do next
            return waiting == 2

        wait_for(both_wait, f"two workers to start on {task}")


def test_two_workers_that_start_on_one_day_at_once_run_it_once_and_publish_it_once(live):
    desk = live("postgres", "redis")
    workers = [desk.worker(concurrency=1) for _ in range(2)]
    desk.serve(CELERY_BROKER_URL=desk.broker.url.removesuffix("/0") + "/1")  # where no worker listens
    desk.trade()
    give_to_two_at_once(desk, "assessments.assess_due")
    desk.assessed()
    desk.sign()
    give_to_two_at_once(desk, "reports.publish_due")
    desk.published()
    for worker in workers:
        assert worker.stop() == 0 and "ERROR" not in worker.output
    assert desk.count("assessments_run") == 1
    desk.assert_sound(published=[desk.day])


def test_with_two_beats_and_every_message_delivered_twice_nothing_is_done_twice(live):
    desk = live("postgres", "rabbitmq")
    desk.environment |= {"TEST_DELIVER_TWICE": "1", "TEST_SWEEP_SECONDS": "3"}
    workers = [desk.worker(concurrency=1) for _ in range(2)]
    beats = [desk.beat(), desk.beat()]
    desk.serve()
    publish_a_day(desk)
    correct_the_freight(desk)
    consult_on_port_costs(desk)
    mailed(desk, "subscriber", "Now in force")
    assert all(beat.running for beat in beats)
    for process in (*beats, *workers):
        assert process.stop() == 0 and "ERROR" not in process.output

    assert prices(desk, desk.day)["netback"] == "369.00"
    kinds = [notice["kind"] for notice in desk.api().all("notices/", order="oldest")]
    assert kinds == ["correction", "consultation", "decision", "change"]
    assert len(desk.mail()) == desk.count("compliance_message WHERE sent_at IS NOT NULL")
    for once in (
        "night FROM compliance_audit",
        "last_day FROM compliance_scan",
        "day, digest FROM assessments_run",
        "party_id, day, score FROM compliance_credibility",
        "name FROM ledger_storedfile WHERE kind IN ('backtest', 'audit')",
    ):
        rows = desk.query(f"SELECT {once}")
        assert rows and len(rows) == len(set(rows)), once
    assert all(re.search(r"\w+\.\w+: success", worker.output) for worker in workers)
    desk.assert_sound(published=[desk.day])
