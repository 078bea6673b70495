"""Real processes after the same rows. Each order is forced, and then left to chance."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby, permutations

import pytest

from assessments.cases.models import SECONDARY_TESTS
from tests.production.desk import deal
from tests.production.forked import soon
from tests.production.tripwire import AFTER_COMMIT, BEFORE_COMMIT, BEGUN, ENDED

pytestmark = pytest.mark.parametrize("database", ["sqlite", "postgres"])


def race(desk, calls, order=None):
    """Make each call to a web process of its own. `calls` has a name's act, user, path and body.

    With an order, each is held on the brink of its commit until the next has begun and is at its heels.
    """
    wires = {name: desk.wire(call[0], hold=order and BEFORE_COMMIT) for name, call in calls.items()}
    webs = {name: desk.serve(NO_WORKER="1", **wire.laid) for name, wire in wires.items()}
    answers, ahead = {}, None
    with ThreadPoolExecutor(len(calls)) as pool:
        try:
            for name in order or calls:
                _, user, path, body = calls[name]
                answers[name] = pool.submit(desk.api(user, webs[name]).request, "POST", path, json=body)
                if order:
                    ahead = _take_over(ahead, wires[name])
        finally:
            for wire in wires.values():
                wire.release()
    return {name: answer.result() for name, answer in answers.items()}


def _take_over(ahead, wire):
    wire.reached(BEGUN)
    if ahead:
        time.sleep(0.2)  # its chance to read what is about to change, if nothing stops it
        ahead.release()
    soon(lambda: {BEFORE_COMMIT, ENDED} & set(wire.steps), "the act to be done or refused")
    return wire


def test_eight_writers_leave_no_gap_or_fork_and_lose_no_update(forked, database):
    desk, turns = forked(database), 9
    with desk.staging():
        desk.api("reporter").post("submissions/bulk/", {"rows": [deal("SHARED", desk.day)]})
    gun = desk.folder / "go"
    code = f"from tests.production.racers import write; write({{}}, {turns}, {str(gun)!r})"
    writers = [desk.start("writer", [sys.executable, "-c", code.format(number)]) for number in range(8)]
    soon(lambda: all("ready" in writer.output for writer in writers), "the writers")
    gun.touch()
    while any(writer.running for writer in writers):
        desk.assert_intact()
    assert [writer.wait() for writer in writers] == [0] * 8

    said = [line.split() for writer in writers for line in writer.output.splitlines()]
    desk.acknowledged |= {words[1] for words in said if words[0] == "stored"}
    refs = [ref for (ref,) in desk.query("SELECT ref FROM assessments_submission ORDER BY id")]
    assert set(refs) == desk.acknowledged and len(refs) == 1 + 8 * 6
    assert len(list(groupby(ref[:2] for ref in refs))) > 1 + 8, "The writers never overlapped."
    assert desk.query("SELECT volume FROM assessments_submission WHERE ref = 'SHARED'") == [("20048",)]
    indexes = [index for (index,) in desk.query('SELECT "index" FROM ledger_entry ORDER BY 1')]
    assert indexes == list(range(len(indexes)))
    # verify recomputes each stored root from the one log, so no writer was shown another.
    roots = {root for (root,) in desk.query("SELECT root FROM ledger_checkpoint")}
    assert {words[1] for words in said if words[0] == "signed"} == roots and len(roots) >= 8 * 3
    assert desk.untidy() == []
    desk.assert_sound(published=[])


def test_a_publisher_that_stalls_after_its_commit_cannot_put_back_an_older_checkpoint(forked, database):
    desk = forked(database)
    desk.make_ready()
    wire = desk.wire("Published", hold=AFTER_COMMIT)
    publisher = desk.launch(*desk.publishing, **wire.laid)
    wire.reached(AFTER_COMMIT)
    desk.assert_intact()
    desk.command("rotate-key", "--as", "admin")
    later = (desk.home / "keys" / "latest.checkpoint").read_text()
    wire.release()
    assert publisher.wait() == 0
    assert not [step for step in wire.steps if "latest.checkpoint" in step]
    assert ((desk.home / "keys" / "latest.checkpoint").read_text(), desk.untidy()) == (later, [])
    desk.assert_sound(published=[desk.day])


def test_of_two_editors_deciding_one_case_one_wins_and_the_other_is_told(forked, database):
    scene = forked(database)
    with scene.staging():
        scene.trade()
        held = deal("H1", scene.day, 403, at="09:00") | {"terms": "contingent"}
        scene.api("reporter").post("submissions/bulk/", {"rows": [held]})
        scene.api("editor").post(f"days/small/{scene.day}/run/")
        seal = scene.api("editor").get("cases/1/")["seal"]
    tests = {name: {"finding": "clear"} for name in SECONDARY_TESTS}
    terms = {"seal": seal, "tests": tests, "reason": "Checked."}
    calls = {
        name: ("Checked.", name, "cases/1/decide/", terms | {"include": name == "editor"})
        for name in ("editor", "supervisor")
    }
    for order in (*permutations(calls), None, None):
        with scene.copy() as desk:
            answers = race(desk, calls, order)
            winner, loser = order or sorted(calls, key=lambda name: answers[name].status_code)
            assert (answers[winner].status_code, answers[loser].status_code) == (200, 409)
            assert "Case 1 has changed since you opened it" in answers[loser].json()["error"]["message"]
            assert desk.query("SELECT include FROM assessments_decision") == [(winner == "editor",)]
            assert desk.count("compliance_scrutiny") == 1
            desk.assert_sound(published=[])


def test_a_submission_racing_a_sign_off_never_publishes_a_price_that_the_signer_did_not_see(forked, database):
    scene = forked(database)
    day = f"days/small/{scene.day}/"
    with scene.staging():
        scene.trade()
        scene.api("editor").post(day + "run/")
        scene.sign(regions=["asia"])
        seen = scene.api("supervisor").get(day + "regions/europe/")
    assert cargo(seen["prices"]) == "402.00"
    calls = {
        "submit": (
            "Sent",
            "reporter",
            "submissions/bulk/",
            {"rows": [deal("C3", scene.day, 403, at="09:00")]},
        ),
        "sign": ("Signed off", "supervisor", day + "regions/europe/sign-off/", {"seal": seen["seal"]}),
        "publish": ("Published", "editor", day + "publish/", {}),
    }
    for order in (*permutations(calls), None, None):
        print("Racing", order)
        with scene.copy() as desk:
            answers = race(desk, calls, order)
            status = {name: answer.status_code for name, answer in answers.items()}
            assert (status["sign"], status["publish"]) in ((200, 200), (200, 422), (409, 422))
            assert status["submit"] == 200
            is_late = "Already published" in answers["submit"].text
            assert is_late == (status["publish"] == 200)
            if order:
                assert is_late == (order == ("sign", "publish", "submit"))
                assert (status["sign"] == 200) == (order.index("sign") < order.index("submit"))
            if not is_late:
                assert "Europe is not signed off" in str(
                    desk.api("editor").post(day + "publish/", status=422)
                )
                desk.api("editor").post(day + "run/")
                desk.sign(regions=["europe"])
                desk.api("editor").post(day + "publish/")
            assert cargo(desk.api("subscriber").all("prices/")) == ("402.00" if is_late else "403.00")
            desk.assert_sound(published=[desk.day])


def cargo(prices):
    [value] = [price["value"] for price in prices if price["series"] == "cargo"]
    return value
