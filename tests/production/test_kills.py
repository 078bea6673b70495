"""kill -9 at chosen steps of an import, an assessment, a publication and a correction.

A rehearsal lists the act's steps. Then, each on a fresh copy of the desk, the process is killed on either
side of the commit and of each kind of rename, when the act has ended but not been acknowledged, and at
seeded steps in between. KILL_SEED gives other steps, and KILL_EXTRA more of them.
"""

from contextlib import suppress

import pytest
import requests

from tests.production.desk import deal
from tests.production.forked import EXTRA, points
from tests.production.processes import wait_for
from tests.production.tripwire import AFTER_COMMIT, ENDED

DESKS = {"embedded": ("sqlite", None), "web": ("postgres", "redis"), "worker": ("postgres", "redis")}


class Import:
    sweep = None
    rows = ("assessments_import", "assessments_submission WHERE ref LIKE 'F%'")

    def __init__(self, desk):
        self.reason, self.published = "Import", []
        rows = [deal(f"F{number}", desk.day, 400 + number % 5) for number in range(40)]
        self.file = "\n".join([",".join(rows[0]), *(",".join(row.values()) for row in rows)])

    def ask(self, desk, stored=False):
        receipt = desk.api("reporter").upload(self.file)
        assert (receipt["new"], receipt["unchanged"]) == ((0, 40) if stored else (40, 0))


class Assessment:
    """Of a day with a new deal that must be held, so that it raises a flag and opens a case."""

    sweep = "assessments.watch_timestamps"

    def __init__(self, desk):
        self.reason, self.published = f"Assessed small for {desk.day}", []
        today = f"day = '{desk.day}'"
        self.rows = (f"assessments_run WHERE {today}", "assessments_flag", "compliance_case")
        self.rows += (f"assessments_daystate WHERE {today} AND due_since IS NULL",)
        desk.trade()
        desk.stage("watch_timestamps", module="assessments.runs.tasks")
        held = deal("H1", desk.day, 403) | {"terms": "contingent"}
        desk.api("reporter").post("submissions/bulk/", {"rows": [held]})

    def ask(self, desk, stored=False):
        desk.api("editor").post(f"days/small/{desk.day}/run/")


class Publication:
    sweep = "reports.publish_due"
    rows = ("reports_edition", "assessments_price", "ledger_filecopy")

    def __init__(self, desk):
        self.reason, self.published = f"Published small for {desk.day}", [desk.day]
        desk.trade()
        desk.api("editor").post(f"days/small/{desk.day}/run/")
        desk.sign()

    def ask(self, desk, stored=False):
        desk.api("editor").post(f"days/small/{desk.day}/publish/")


class Correction:
    """Of a deal in Japan, which moves the netback too."""

    sweep = None
    rows = ("assessments_price WHERE revision > 1", "compliance_notice", "compliance_correctedrun")
    rows += ("compliance_correction WHERE state = 'published'",)

    def __init__(self, desk):
        Publication(desk).ask(desk)
        self.reason, self.published = "Published", [desk.day]
        [(mistyped,)] = desk.query("SELECT id FROM assessments_submission WHERE market = 'japan'")
        fix = {"kind": "submission", "submission": mistyped, "field": "price", "text": "441"}
        price = {"methodology": "small", "day": str(desk.day), "series": "japan"}
        asked = price | {"ground": "typing", "fix": fix, "reason": "The ticket says 441."}
        self.path = f"corrections/{desk.api('reporter').post('corrections/', asked, 201)['id']}/"
        editor = desk.api("editor")
        editor.post(self.path + "approve/", {"seal": editor.get(self.path + "impact/")["seal"]})

    def ask(self, desk, stored=False):
        answer = desk.api("admin").post(self.path + "publish/", status=422 if stored else 200)
        assert not stored or "already published" in answer["message"]


class Trial:
    def __init__(self, work, where):
        self.work, self.where = work, where
        self.is_asked = where == "web" or not work.sweep

    def start(self, desk, sweeps="", **variables):
        sweeps += "" if self.is_asked else f" {self.work.sweep}"
        if self.where != "worker":
            return desk.serve(SWEEPS=sweeps, **variables)
        desk.beat(SWEEPS=sweeps)
        return desk.worker(**variables)

    def set_off(self, desk, wire):
        process = self.start(desk, **wire.laid)
        if self.is_asked:
            # Acknowledged by the very process that is about to die.
            desk.api("reporter").post("submissions/bulk/", {"rows": [deal("LAST", "2019-07-01")]})
            with suppress(requests.ConnectionError):
                self.work.ask(desk)
        return process

    def counts(self, desk):
        return desk.query("SELECT " + ", ".join(f"(SELECT count(*) FROM {r})" for r in self.work.rows))[0]

    def recover(self, desk, stored, whole):
        desk.kill_all()
        desk.age_drafts()
        self.start(desk, "reports.checkpoint")
        if self.is_asked:
            self.work.ask(desk, stored)
        if self.where == "web":
            desk.sweep()
        wait_for(lambda: self.counts(desk) == whole and not desk.untidy(), "the work to be finished")


@pytest.mark.parametrize(
    ("where", "kind"),
    [
        (where, kind)
        for where in DESKS
        for kind in (Import, Assessment, Publication, Correction)
        if kind.sweep or where != "worker"
    ],
)
def test_an_act_killed_at_any_step_is_all_or_nothing_and_is_then_done_once(forked, where, kind):
    scene = forked(*DESKS[where])
    with scene.staging():
        trial = Trial(work := kind(scene), where)
    with scene.copy() as desk:
        nothing, rehearsal = trial.counts(desk), desk.wire(work.reason)
        trial.set_off(desk, rehearsal)
        rehearsal.reached(ENDED)
        whole, steps = trial.counts(desk), rehearsal.steps
    assert all(before < after for before, after in zip(nothing, whole, strict=True)), (nothing, whole)
    assert [step for step in steps if step.startswith("after commit")] == [AFTER_COMMIT]
    chosen = points(steps, f"{where} {kind.__name__}")
    assert len(chosen) >= 5 + EXTRA

    for step in chosen:
        print(f"Killing at {step}, of {len(steps)} steps")
        with scene.copy() as desk:
            wire = desk.wire(work.reason, kill=step)
            wire.assert_killed(trial.set_off(desk, wire))
            stored = AFTER_COMMIT in wire.steps
            assert trial.counts(desk) == (whole if stored else nothing)
            assert len(list(desk.home.glob("*.pdf"))) <= desk.count("reports_edition")
            desk.assert_intact()

            trial.recover(desk, stored, whole)
            desk.assert_sound(published=work.published)
            assert trial.counts(desk) == whole
