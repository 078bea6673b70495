"""However an audit is split, and whoever does its parts, the result is the same."""

import argparse
import json
import random
import re
from datetime import date, timedelta

import pytest
from django.db import connection

from assessments.core.errors import InputError
from assessments.runs.models import Price
from assessments.runs.services import replay, spans
from compliance.audits import commands as command
from compliance.audits.controls.parts import DAYS, split
from compliance.audits.controls.registry import CONTROLS, WHOLE_RECORD, chosen
from compliance.audits.controls.running import run_controls
from compliance.audits.models import Audit, AuditPart
from compliance.audits.services import parts as audit_parts
from compliance.audits.services import requests as audits
from ledger.files import stored_path
from reports.editions.models import Edition
from tests.assessments.signoff.support import said
from tests.compliance.audits.support import LAST, control, run_badly, tamper
from tests.desk import DAY

DATED = [each for each in CONTROLS if each.id not in WHOLE_RECORD]


def ask(desk, *only):
    return audits.request_audit(DAY, LAST, only, **desk.by("compliance"))


def work(desk):
    audits.run_waiting(clock=lambda: desk.now)


def result(audit):
    audit.refresh_from_db()
    return audits.controls_of(audit)


@pytest.fixture
def started(desk):
    """An audit of replay over two clean days, of which the first is done."""
    for day in (DAY, DAY + timedelta(1)):
        desk.go_to(day)
        desk.trade()
        desk.publish()
    audit = ask(desk, "replay")
    assert audits.run_next_part(clock=lambda: desk.now)
    assert audit_parts.progress_of(audit) == {"done": 1, "total": 2}
    return audit


def test_spans_hold_each_day_once_and_none_is_long():
    chance = random.Random(9)
    for _ in range(100):
        days = [DAY + timedelta(ahead) for ahead in range(chance.choice((1, 2, 31, 400)))]
        published = sorted(chance.sample(days, chance.randint(0, len(days)) // chance.choice((1, 50))))
        cut = [
            days[(first - DAY).days : (last - DAY).days + 1]
            for first, last in spans.split_period(days[0], days[-1], published)
        ]
        assert [day for span in cut for day in span] == days
        assert all(0 < len(span) <= 92 and len(set(span) & set(published)) <= 5 for span in cut)


def test_the_workers_find_what_one_process_finds_wherever_the_period_is_cut(desk, monkeypatch):
    run_badly(desk)
    audit = ask(desk)
    assert [part.kind for part in split(DAY, LAST, CONTROLS)] == [*WHOLE_RECORD, "period", *[DAYS] * 3]
    audits._start_next(desk.now)
    expected = run_controls(DAY, LAST, desk.now)
    failed = {each["id"] for each in expected if each["findings"]}
    assert failed >= {"replay", "record-intact", "schedule", "assessor-authority", "source-standards"}

    # Six workers hold a part each, and finish in the opposite order.
    for row in reversed(list(iter(lambda: audit_parts.claim(desk.now), None))):
        audit_parts.carry_out(row)
    work(desk)
    assert result(audit) == expected
    assert not AuditPart.objects.exists()

    dated = [each for each in expected if each["id"] not in WHOLE_RECORD]
    for name, value, count in (
        ("assessments.runs.services.spans._LONGEST", 1, 4),
        ("compliance.audits.controls.parts.published_days", lambda *_: [], 1),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(name, value)
            assert len(split(DAY, LAST, chosen(["replay"]))) == count
            assert run_controls(DAY, LAST, desk.now, DATED) == dated


def test_a_part_whose_worker_died_is_done_again_and_a_late_result_changes_nothing(desk, started, visit):
    held = audit_parts.claim(desk.now)
    work(desk)
    assert "running: 1 of 2 parts are done" in said(visit("auditor").get(f"/controls/audits/{started.pk}/"))
    assert not audits.work_waits(desk.now)
    desk.now += timedelta(minutes=6)
    work(desk)
    (found,) = result(started)
    assert (found["status"], found["checked"]) == ("pass", Price.objects.count())
    audit_parts.carry_out(held)
    work(desk)
    assert (result(started), AuditPart.objects.count()) == ([found], 0)


def test_a_part_that_kills_every_worker_fails_its_control(desk, started):
    for _ in range(audit_parts.MOST_ATTEMPTS):
        assert audit_parts.claim(desk.now)
        work(desk)
        assert not result(started)
        desk.now += timedelta(hours=1)
    work(desk)
    assert "could not be carried out" in result(started)[0]["findings"][0]["text"]


@pytest.mark.slow
@pytest.mark.parametrize("change", ["copied", "removed", "shortened"])
def test_a_part_altered_in_the_database_is_never_a_pass(desk, started, change):
    done, left = AuditPart.objects.order_by("pk")
    if change == "removed":
        left.delete()
    else:
        values = {"result": done.result} if change == "copied" else {"first": LAST}
        AuditPart.objects.filter(pk=left.pk).update(**values)
    work(desk)
    assert result(started)[0]["status"] == "fail"


def test_other_workers_are_called_only_while_there_is_a_part_for_them(desk, started, monkeypatch):
    sent = []
    monkeypatch.setattr(audits, "enqueue_on_commit", sent.append)
    later = ask(desk, "retention", "separation")
    audits.run_next_part(clock=lambda: desk.now, call_others=True)
    audits.wake_another_worker(desk.now)
    assert (len(sent), bool(result(started)), result(later)) == (2, True, [])
    audits._start_next(desk.now)
    assert audit_parts.claim(desk.now).kind == "retention"
    for seconds in (1, 60):
        audits.wake_another_worker(desk.now + timedelta(seconds=seconds))
    audits.run_waiting(clock=lambda: desk.now, call_others=True)
    assert sent == ["reports.audit_part"] * 3


@pytest.mark.slow
def test_a_day_is_read_and_recomputed_once_and_no_query_scans_the_history(desk, monkeypatch):
    run_badly(desk)
    calls, queries = [], []
    for name in ("read_snapshot", "assess"):
        real = getattr(replay, name)
        monkeypatch.setattr(replay, name, lambda *given, real=real: calls.append(real) or real(*given))
    with connection.execute_wrapper(lambda run, *query: queries.append(query[:2]) or run(*query)):
        run_controls(DAY, LAST, desk.now, DATED)
    assert len(calls) == 3 * (2 + 1)
    if connection.vendor == "sqlite":  # which, with no statistics, plans alike at any size
        grow = "submission|amendment|value|price|run|judgment|decision|signoff|edition|storedfile|entry"
        with connection.cursor() as cursor:
            steps = {
                row[3] for sql, given in queries for row in cursor.execute(f"EXPLAIN QUERY PLAN {sql}", given)
            }
        reads = {step for step in steps if re.match(rf"\w+ [a-z]+_({grow}) ?\b", step)}
        assert len(reads) > 10
        assert {
            step for step in reads if not re.search(r"day[=<>]|published_at>|rowid=|submission_id=", step)
        } == set()


@pytest.mark.slow
def test_prices_whose_edition_is_gone_are_still_replayed(desk):
    run_badly(desk)
    expected = control(desk, "replay")
    tamper(Edition.objects.get(day=DAY))
    found = control(desk, "replay")
    assert [each["text"] for each in found["findings"]] == [each["text"] for each in expected["findings"]]
    assert found["checked"] == expected["checked"]


def test_an_audit_reads_a_run_from_its_file_and_not_from_memory(desk):
    desk.trade()
    stored_path(desk.publish().run.result.sha256).unlink()
    assert "could not be checked" in control(desk, "exclusions")["findings"][0]["text"]


def test_an_audit_of_some_controls_says_so_and_leaves_the_dashboard_alone(desk, visit, capsys):
    def run(*arguments):
        command.options(parser := argparse.ArgumentParser())
        return command.run(parser.parse_args(["--to", str(date(2019, 6, 30)), *arguments]))

    run("--only", "replay", "retention", "--skip", "retention", "--format", "json")
    assert [each["id"] for each in json.loads(capsys.readouterr().out)["controls"]] == ["replay"]
    with pytest.raises(InputError, match="no control to run"):
        run("--only", "replay", "--skip", "replay")
    with pytest.raises(InputError, match="CELERY_BROKER_URL"):
        run("--queue")
    with pytest.raises(audits.Refused, match=r"no control 'replai'.*replay"):
        run("--skip", "replai")
    client = visit("compliance")
    assert "No audit has finished" in said(client.get("/controls/"))
    assert "1 control only" in said(client.post("/controls/", {"only": "schedule"}, follow=True))
    assert list(Audit.objects.values_list("only", flat=True)) == ["replay", "schedule"]
