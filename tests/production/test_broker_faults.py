"""A broker that stops, hangs or forgets."""

import signal

import pytest

from tests.production.processes import wait_for
from tests.production.workflows import bid, publish_a_day

on_each_broker = pytest.mark.parametrize("broker", ["redis", "rabbitmq"])


@on_each_broker
def test_the_desk_takes_data_while_the_broker_is_down_and_catches_up_when_it_is_back(live, broker):
    desk = live("postgres", broker).start_all()
    first, second, third = desk.days
    publish_a_day(desk, first)

    worker, beat, _ = desk.processes
    desk.broker.stop()
    wait_for(lambda: "Cannot connect" in worker.output, "the worker to miss the broker")
    desk.trade(second)
    desk.api("editor").post(f"days/small/{second}/run/")
    desk.sign(second)
    wait_for(lambda: "Could not send" in desk.web.output, "the web process to miss the broker")
    desk.api("subscriber").get(f"editions/small/{second}/", 404)

    desk.broker.start()
    desk.published(second)
    beat.kill()  # so that the rest needs the web process to have found the broker again
    publish_a_day(desk, third)
    desk.assert_sound(published=desk.days)


@on_each_broker
def test_sweeps_make_up_for_a_broker_that_is_emptied_or_hangs(live, broker):
    desk = live("postgres", broker)
    first, second, third = desk.days
    desk.serve()
    desk.trade(first)
    desk.api("editor").post(f"days/small/{first}/run/")
    desk.sign(first)
    wait_for(desk.broker.waiting, "the web process's messages")
    desk.web.stop()
    desk.broker.empty()
    desk.start_all().published(first)

    desk.broker.empty()  # now under a worker, whose queue goes too
    publish_a_day(desk, second)

    desk.broker.process.send(signal.SIGSTOP)
    try:
        for number in range(20):  # more than the web process has threads
            desk.api("reporter").post("submissions/", bid(f"H{number}", third), 201)
    finally:
        desk.broker.process.send(signal.SIGCONT)
    publish_a_day(desk, third)
    desk.assert_sound(published=desk.days)
