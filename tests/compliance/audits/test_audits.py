import argparse
import json
import sqlite3
from contextlib import closing
from datetime import time, timedelta

import pytest

from accounts.errors import Forbidden, Refused
from accounts.notifications.models import Message
from accounts.rights import Rights
from compliance.audits import commands as command
from compliance.audits.controls.running import run_controls
from compliance.audits.models import Audit, AuditFinding
from compliance.audits.services import requests as audits
from compliance.registers.services.catalogue import waiting_for
from ledger import recording
from tests.assessments.signoff.support import MARKUP, hire, queries, said
from tests.compliance.audits.support import step
from tests.desk import DAY
from tests.reports.pdf.reading import words


def audit(desk):
    return audits.audit_now(actor=desk.users["compliance"], clock=lambda: desk.by("compliance")["now"])


def test_a_failure_opens_one_finding_however_often_it_is_found(desk, visit, monkeypatch):
    desk.trade()
    desk.send(f'ref,time,source,market,kind,price\nM,{DAY} 12:00,"{MARKUP}",barge,bid,351')
    desk.publish()

    def unlocked(*period):
        assert not recording._open.acts
        return run_controls(*period)

    monkeypatch.setattr(audits, "run_controls", unlocked)
    first = audit(desk)
    finding, count = AuditFinding.objects.get(text__startswith=MARKUP), AuditFinding.objects.count()
    assert (finding.control, finding.owner.username, finding.due_on) == (
        "source-standards",
        "compliance",
        DAY + timedelta(14),
    )
    assert f"Resolve: {count} findings." in [
        each.words for each in waiting_for(Rights(finding.owner), desk.now)
    ]
    with pytest.raises(Refused, match="owner must be"):
        step(desk, "findings", finding, "assign", "compliance", owner="reporter", due_on=DAY)
    with pytest.raises(Forbidden):
        step(desk, "findings", finding, "resolve", "editor", resolution="Fine.")
    step(desk, "findings", finding, "resolve", "compliance", resolution="Called them.")
    client = visit("auditor")
    pages = ("/controls/", "/controls/audits/", "/registers/findings/")
    before = [queries(client, page) for page in pages]
    assert audit(desk).statuses == first.statuses
    assert (AuditFinding.objects.count(), Message.objects.filter(key__startswith="audit:").count()) == (
        count,
        1,
    )
    assert [queries(client, page) for page in pages] == before

    page = client.get(f"/controls/audits/{first.pk}/")
    assert MARKUP not in page.text
    assert f"Finding {finding.pk} Resolved" in said(page)
    assert "Run an audit" not in said(client.get("/controls/"))
    assert "No audit matches" in said(client.get("/controls/audits/?result=clean"))
    assert client.get(finding.link).status_code == 200
    printed = " ".join(words(client.get(f"/controls/audits/{first.pk}.pdf").content).split())
    assert "does not certify compliance" in printed
    assert "<b>S&P</b>" in printed


def test_the_nightly_audit_runs_once_makes_up_missed_nights_and_outlives_its_worker(desk):
    def sweep():
        audits.queue_nightly(now=desk.now)
        audits.run_waiting(clock=lambda: desk.now)

    sweep()
    sweep()
    desk.go_to(DAY + timedelta(1), time(1))
    sweep()
    assert list(Audit.objects.values_list("first", "last")) == [(DAY - timedelta(7), DAY - timedelta(1))]
    desk.go_to(DAY + timedelta(20))
    audits.queue_nightly(now=desk.now)
    with recording.act(**desk.by("admin"), reason="A worker took it, and died"):
        taken = Audit.objects.get(finished_at=None)
        taken.started_at = desk.now
        taken.save()
    sweep()
    assert Audit.objects.get(finished_at=None).first == DAY
    desk.now += timedelta(hours=3)
    sweep()
    assert [bool(row.finished_at) for row in Audit.objects.all()] == [True, True]


def test_an_audit_is_asked_for_only_by_officers_of_every_market(desk, visit):
    hire(desk, "local", "compliance", "small/asia")
    for name in ("local", "auditor", "editor"):
        with pytest.raises(Forbidden):
            audits.request_audit(**desk.by(name))
    assert visit("local").get("/controls/").status_code == 403
    client = visit("director")
    assert "No audit has finished" in said(client.get("/controls/"))
    assert "after it ends" in said(client.post("/controls/", {"first": "2019-07-02", "last": "2019-07-01"}))
    asked = [client.post("/controls/", follow=True) for _ in range(2)]
    assert "waiting for a worker" in said(asked[1])
    assert client.get(f"/controls/audits/{Audit.objects.get().pk}.pdf").status_code == 404


def test_the_command_is_recorded_and_exits_1_on_a_failure(desk, capsys, tmp_path):
    def run(*arguments):
        command.options(parser := argparse.ArgumentParser())
        return command.run(parser.parse_args(arguments)), capsys.readouterr().out

    status, printed = run("--format", "json", "--to", "2019-06-30")
    shapes = {tuple(each) for each in json.loads(printed)["controls"]}
    assert (status, shapes) == (0, {("id", "title", "reference", "status", "checked", "findings")})
    # Years have passed since the desk opened, and no one has attested.
    status, printed = run()
    assert (status, "The attestation of editor was due by 2019-07-01" in printed) == (1, True)
    assert run("--format", "pdf", "--out", str(tmp_path / "a.pdf"))[0] == 1
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert Audit.objects.exclude(finished_at=None).count() == 3


def test_the_demo_passes_most_controls_and_leaves_a_few_findings(demo_home):
    with closing(sqlite3.connect(demo_home / "desk.sqlite3")) as database:
        statuses = json.loads(database.execute("SELECT statuses FROM compliance_audit").fetchone()[0])
        states = [state for (state,) in database.execute("SELECT state FROM compliance_auditfinding")]
    assert statuses["record-intact"] == statuses["replay"] == "pass"
    assert {name for name, status in statuses.items() if status == "fail"} == {"complaints", "external-audit"}
    assert sorted(states) == ["open", "open", "resolved"]
