"""Work that races and crash tests do through the services, each in a process of its own."""

import time
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from django.contrib.auth.models import User
from django.utils import timezone

from assessments.submissions.models import Submission
from assessments.submissions.services.recording import amend, record_submissions
from compliance.consultations.services import backtests
from compliance.consultations.services import drafting as consultations
from compliance.surveillance.services import scans
from ledger.checkpoints import sign_checkpoint
from ledger.recording import act
from reports.editions.models import Edition


class ChangedItsMind(Exception):
    pass


def by(name):
    return {"actor": User.objects.get(username=name), "now": timezone.now()}


def write(writer, turns, gun):
    """Each turn adds a deal and a tonne to the shared one. Of every three, two sign inside their act,
    as a publication does, and one of those is rolled back.
    """
    print("ready")
    while not Path(gun).exists():
        time.sleep(0.005)
    for turn in range(turns):
        ref, reporter = f"W{writer}-{turn}", by("reporter")
        with suppress(ChangedItsMind):
            with act(reason=ref, **reporter):
                shared = Submission.objects.with_parties().get(ref="SHARED")
                row = shared.as_fact()
                more = replace(row, volume=row.volume + 1)
                amend(shared, more, revision=shared.revision, reason=ref, **reporter)
                record_submissions([replace(row, ref=ref)], reason=ref, **reporter)
                inside = turn % 3 and sign_checkpoint(now=timezone.now())
                if turn % 3 == 2:
                    raise ChangedItsMind
            print("stored", ref)
            if inside:
                print("signed", inside.root)
        print("signed", sign_checkpoint(now=timezone.now()).root)
        time.sleep(0.01)  # SQLite's lock is not a queue, and would go straight back to this writer


def ask_for_long_work():
    day = Edition.objects.get().day
    proposal = consultations.start("small", title="A trial", effective=day + timedelta(90), **by("editor"))
    backtests.request_backtest(proposal, **by("editor"))
    scans.request_scan(day, day, **by("compliance"))


def do_long_work(kind, hours_later=0):
    run = {"back-test": backtests.run_waiting, "scan": scans.watch}[kind]
    run(clock=lambda: timezone.now() + timedelta(hours=hours_later))
