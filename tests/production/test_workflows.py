"""Whole workflows, through a web process, a worker and beat on each broker."""

from hashlib import sha256

import pytest

from tests.production.processes import wait_for
from tests.production.workflows import (
    consult_on_port_costs,
    correct_the_freight,
    mailed,
    prices,
    publish_a_day,
)

on_each_broker = pytest.mark.parametrize("broker", ["redis", "rabbitmq"])


@on_each_broker
def test_a_day_and_its_correction_wait_for_a_worker_and_need_no_beat(live, broker):
    desk = live("postgres", broker)
    desk.serve()
    desk.trade()
    wait_for(desk.broker.waiting, "the web process's message")
    assert desk.count("assessments_run") == 0

    worker = desk.worker()
    assert desk.assessed()["open_items"] == []
    desk.sign()
    edition, reader = desk.published(), desk.api("subscriber")
    assert sha256(reader.get(f"editions/small/{desk.day}/pdf/")).hexdigest() == edition["sha256"]
    assert prices(desk, desk.day)["netback"] == "370.00"
    wait_for(lambda: "reports.publish_due: success" in worker.output, "the worker's line in its log")

    notice = correct_the_freight(desk)
    assert prices(desk, desk.day)["netback"] == "369.00"
    assert len(mailed(desk, "subscriber", notice["title"])) == 1
    assert worker.stop() == 0
    desk.assert_sound(published=[desk.day])


@on_each_broker
def test_a_consultation_is_tested_announced_closed_and_brought_in_by_the_worker(live, broker):
    desk = live("postgres", broker).start_all()
    publish_a_day(desk)
    rows, effective = consult_on_port_costs(desk)
    assert [row for row in rows if ",moved," in row and "netback" in row and "365.00" in row]
    notices = desk.api().all("notices/", order="oldest")
    assert [notice["kind"] for notice in notices] == ["consultation", "decision", "change"]
    assert len(mailed(desk, "subscriber", "Now in force: Port costs")) == 1

    publish_a_day(desk, effective)
    assert (prices(desk, desk.day)["netback"], prices(desk, effective)["netback"]) == ("370.00", "365.00")
    assert not list(desk.cwd.iterdir())
    desk.assert_sound(published=[desk.day, effective])


def test_with_no_broker_the_web_process_does_it_all(live):
    desk = live("sqlite").start_all()
    publish_a_day(desk)
    assert len(mailed(desk, "subscriber", correct_the_freight(desk)["title"])) == 1
    desk.assert_sound(published=[desk.day])
