"""An audit on real Celery workers."""

import json

import psycopg

from tests.production.processes import wait_for


def test_two_workers_share_an_audit_outlive_one_that_dies_and_find_what_one_process_finds(live):
    desk = live("postgres", "redis")
    desk.worker(concurrency=1)
    desk.serve()
    for day in desk.days:
        desk.trade(day)
        desk.assessed(day)
        desk.sign(day)
        desk.published(day)
    period = {"first": str(desk.days[0]), "last": str(desk.days[-1])}
    options = "--from", period["first"], "--to", period["last"], "--skip", "record-intact", "retention"

    def audit(*more):
        return json.loads(desk.command("audit", "--format", "json", *options, *more, status=1).stdout)

    def spans_are_done():
        desk.send("reports.run_audits")  # as beat would, for a worker that was still starting
        return desk.count(f"compliance_auditpart WHERE audit_id = {asked['id']} AND result <> ''") == 3

    alone = audit("--workers", 1)
    assert audit("--queue") == alone

    # One worker is caught in the first part, and the other does the others meanwhile.
    officer = desk.api("compliance")
    desk.worker(concurrency=1)
    with psycopg.connect(desk.database_url) as holder:
        holder.execute("LOCK compliance_pressure")
        asked = officer.post("audits/", period | {"only": [each["id"] for each in alone["controls"]]}, 202)
        wait_for(spans_are_done, "the spans to be done")
        assert (
            desk.count(
                f"compliance_auditpart WHERE audit_id = {asked['id']} AND result = '' AND attempts = 1"
            )
            == 1
        )
        desk.kill_all()
        holder.execute("UPDATE compliance_auditpart SET due_at = now() - interval '1 minute'")
    desk.broker.empty()
    desk.serve()
    desk.worker()
    desk.send("reports.run_audits")
    wait_for(lambda: officer.get(f"audits/{asked['id']}/")["finished_at"], "the audit to finish")
    assert officer.get(f"audits/{asked['id']}/")["controls"] == alone["controls"]
    assert desk.count(f"compliance_auditpart WHERE audit_id = {asked['id']}") == 0
    desk.assert_sound(published=desk.days)
