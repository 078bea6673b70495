"""Health, metrics and `status` say what is wrong, and only then."""

import re
from argparse import Namespace
from datetime import UTC, datetime, time, timedelta

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from accounts.notifications.services import notify, send_due
from assessments.runs.models import DayState
from assessments.runs.services.sweeps import assess_due
from compliance.audits.services.requests import audit_now, request_audit
from compliance.evidence.commands import record
from ledger.checkpoints import sign_checkpoint
from ledger.database import execute
from ledger.guards import guards_down
from ledger.upkeep import last_upkeep, note_upkeep
from pricedesk.operations.commands import status
from pricedesk.operations.monitoring.metrics import METRICS
from pricedesk.operations.monitoring.status import run_checks
from pricedesk.operations.monitoring.views import failing_lately
from tests.conftest import ROOT
from tests.desk import DAY

TOKEN = "a-token-of-twenty-or-more"


@pytest.fixture
def well(desk, monkeypatch, settings):
    """A desk on which all is in order, at the desk's own time."""
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    settings.METRICS_TOKEN = TOKEN
    failing_lately.cache_clear()
    keep_up(desk)
    return desk


def keep_up(desk):
    assess_due(now=desk.now)
    send_due(now=desk.now)
    sign_checkpoint(now=desk.now)
    for kind in ("beat", "worker", "backup", "verification"):
        note_upkeep(kind, now=desk.now)


def failing(desk, **later):
    return {check.name for check in run_checks(desk.now + timedelta(**later)) if not check.ok}


def scrape(client):
    text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return {" ".join([s.name.removeprefix("pricedesk_"), *s.labels.values()]): s.value for s in samples}


def test_silence_shows_even_when_nothing_is_due(well):
    assert failing(well, seconds=100) == set()
    assert failing(well, minutes=3) == {"beat", "worker"}
    assert failing(well, hours=37) == {"beat", "worker", "backup", "verification"}


def test_work_that_waits_too_long_fails_its_queue(well, client):
    well.trade()
    notify(["a@test.example"], key="k", subject="Hello", body="There", now=well.now)
    request_audit(**well.by("compliance"))
    quiet = {"beat", "worker"}
    assert failing(well, minutes=4) == quiet
    assert failing(well, minutes=6) == quiet | {"days", "checkpoint"}
    assert failing(well, minutes=16) == quiet | {"days", "checkpoint", "mail"}
    assert "audits" in failing(well, hours=7)
    well.now = DayState.objects.get().due_since + timedelta(seconds=90)
    found = scrape(client)
    assert (found["queue_age_seconds days"], found["queue_length days"]) == (90, 1)
    assert found["ledger_entries"] > found["ledger_signed_entries"] > 0
    keep_up(well)
    assert failing(well, minutes=16) == quiet


def test_a_report_is_late_from_the_deadline_that_the_audit_uses_until_it_is_out(well, client):
    well.trade()
    well.publish()
    # The last timestamp is 16:30 in London, and this methodology states no deadline.
    deadline = datetime.combine(DAY + timedelta(2), time(15, 30), UTC)
    well.go_to(DAY + timedelta(1))
    well.now = deadline
    assert scrape(client)["late_reports small"] == 0
    well.now += timedelta(minutes=1)
    found = scrape(client)
    assert (found["late_reports small"], found["late_report_seconds small"]) == (1, 60)
    assert found["check_ok reports"] == 0
    well.trade()
    well.publish()
    assert "reports" not in failing(well)


def test_health_names_the_failing_checks_and_nothing_else(well, client):
    assert client.get("/healthz").json() == {"status": "ok", "failing": []}
    note_upkeep("backup", now=well.now, ok=False)
    failing_lately.cache_clear()
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (200, {"status": "degraded", "failing": ["backup"]})


def test_both_pages_answer_with_the_database_down(well, client):
    def down(*_):
        raise OperationalError

    with connection.execute_wrapper(down):
        assert client.get("/healthz").status_code == 503
        assert scrape(client) == {"check_ok database": 0}
        assert status.run(Namespace(format="table")) == 1


@pytest.mark.parametrize(
    ("wanted", "given"), [(TOKEN, ""), (TOKEN, "Bearer é"), (TOKEN, TOKEN), ("", "Bearer ")]
)
def test_metrics_need_the_token(well, visit, settings, wanted, given):
    settings.METRICS_TOKEN = wanted
    assert visit("admin").get("/metrics", headers={"Authorization": given}).status_code == 401


def test_the_checks_read_no_table_that_grows_with_submissions_but_by_its_key(well):
    with CaptureQueriesContext(connection) as queries:
        run_checks(well.now)
    read = " ".join(query["sql"] for query in queries)
    assert not re.search(r"assessments_\w*(submission|price|run|value)\b", read)
    assert [
        q["sql"] for q in queries if "ledger_entry" in q["sql"] and not re.search(r'"index"(\)| =)', q["sql"])
    ] == []


def test_verify_and_the_audit_note_their_result(well, client):
    audit_now(actor=well.users["compliance"], clock=lambda: well.now + timedelta(hours=1))
    assert last_upkeep("verification") == (well.now + timedelta(hours=1), True)
    with guards_down():
        execute("UPDATE accounts_agency SET name = 'Another'")
    assert record.verify(Namespace(checkpoint=None)) == 1
    found = scrape(client)
    assert (found["verification_ok"], found["verification_timestamp_seconds"]) == (0, well.now.timestamp())


def test_verify_works_where_nothing_can_be_noted_and_a_torn_note_counts_as_none(well, settings):
    note = settings.PRICEDESK_HOME / "upkeep" / "verification.json"
    for torn in (b"", b"[]", b'{"at": "2019-07-01", "ok": true}', b"\xff"):
        note.write_bytes(torn)
        assert failing(well) == {"verification"}
    note.unlink()
    note.mkdir()
    assert record.verify(Namespace(checkpoint=None)) == 0


def test_status_fails_on_a_folder_without_the_key(well, settings, capsys):
    assert status.run(Namespace(format="table")) == 0
    next(settings.PRICEDESK_HOME.glob("keys/ledger-*.key")).unlink()
    assert status.run(Namespace(format="table")) == 1
    assert re.search("folder +FAILING +It lacks the signing key", capsys.readouterr().out)


def test_the_alert_rules_and_the_manual_cover_every_check_and_metric(well):
    rules, manual = ((ROOT / name).read_text() for name in ("deploy/alerts.yml", "docs/monitoring.md"))
    names = {check.name for check in run_checks(well.now)}
    assert {name for some in re.findall(r'check=~?"([^"]+)"', rules) for name in some.split("|")} == names
    assert set(re.findall(r"pricedesk_(\w+)", rules)) <= set(METRICS)
    assert [name for name in (*names, *METRICS) if f"`{name}`" not in manual] == []
