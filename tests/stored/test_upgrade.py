"""The stored desk moves to rule set 2 by the ready-made proposals, and its past stays as it was."""

from datetime import date, timedelta

import pytest

from assessments.core.schedule import Schedule
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.calendars import closures_around
from assessments.runs.models import Price
from assessments.runs.services.replay import replay
from assessments.submissions.services.imports import import_batches
from compliance.consultations.models.consultations import Backtest, Consultation, Stage
from compliance.consultations.services import backtests
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance
from compliance.consultations.services.upgrade_offers import offers
from compliance.consultations.services.upgrades import propose_upgrade
from ledger.verification import verify
from pricedesk.demo.references import entered_values
from pricedesk.demo.trading import Trading, as_csv
from tests.compliance.consultations import support as s
from tests.conftest import run_command
from tests.stored import OPEN_DAY
from tests.stored.staff import Staff, prices_on, publish_all

FIRST_DAY = date(2025, 9, 1)


def trade(staff, code):
    schedule = Schedule(desk_catalogue().in_force(code, staff.day), closures_around(staff.day))
    regions = schedule.methodology.regions
    files = [entered_values(schedule, staff.day, opening=False)]
    files += [Trading(schedule, staff.day, region).trade([], quiet=False) for region in regions]
    for rows in filter(None, map(list, files)):
        batch = read_bytes(as_csv(rows), "made-up.csv", desk_catalogue(), Layout())
        import_batches([batch], **staff.by("reporter"))


def test_adopting_a_built_in_that_has_published_changes_nothing_and_says_what_waits(stored_home):
    said = run_command(stored_home, "adopt", "intl-lpg", "--as", "admin").stdout
    assert said.count("is in force") == 2 and "/proposals/upgrades/intl-lpg/" in said
    assert run_command(stored_home, "init").stdout.count("A ready-made proposal for rule set 2 waits") == 4


@pytest.mark.slow
def test_each_methodology_moves_by_consultation_and_the_earlier_days_still_replay(stored_desk):
    staff = stored_desk
    publish_all(OPEN_DAY)
    staff.now += timedelta(minutes=30)
    sealed, published = list(MethodologyVersion.objects.values_list("source", flat=True)), prices_on(OPEN_DAY)
    # The agency has changed a weight in Asia LPG, from October.
    assert [offer.code for offer in offers() if not offer.upgrade.is_builtin] == ["asia-lpg"]

    rows = [propose_upgrade(o.code, follows=o.base.version, **staff.by("admin")) for o in offers()]
    backtests.run_waiting(clock=lambda: staff.now)
    tested = backtests.summary_of(Backtest.objects.get(draft=rows[0].draft))
    # Brent gains forward months, and the one price that it had is the front one.
    assert tested.methodology == "intl-lpg" and "brent-futures" not in {e.code for e in tested.effects}
    for row in rows:
        written = {name: getattr(row, name) for name in ("title", "change", "rationale", "closes_on")}
        s.describe(staff, row, **written)
        s.approved(staff, consultations.submit(row, **staff.by("admin")))
    advance(now=staff.now)
    intl, asia = (str(s.again(row).announcement.body) for row in rows[:2])
    # What a hundred series have in common is printed once.
    assert intl.count("One withdrawn within 2 minutes") == 1
    # Asia's test is against the version that it replaces, so October's new weight is not counted as its own.
    assert backtests.summary_of(Backtest.objects.get(draft=rows[1].draft)).against == "2025-10"
    assert "before version" not in asia + intl

    staff = Staff(max(row.closes_on for row in rows) + timedelta(1))
    advance(now=staff.now)
    for row in rows:
        s.decided(staff, s.again(row))
    assert offers() == []

    staff = Staff(FIRST_DAY)
    advance(now=staff.now)
    assert Consultation.objects.filter(pk__in=[row.pk for row in rows], stage=Stage.IN_FORCE).count() == 3
    before, after = desk_catalogue().versions("asia-lpg")[-2:]
    assert (after.effective, after.rules, after.parameters) == (date(2025, 11, 1), 2, before.parameters)
    trade(staff, "intl-lpg")
    for code in ("intl-lpg", "lpg-curves"):
        staff.publish(code)
        assert staff.run(code).methodology.rules == 2
        assert Price.objects.filter(methodology=code, day=FIRST_DAY).exclude(value=None).count() > 50
    assert set(sealed) < set(MethodologyVersion.objects.values_list("source", flat=True))
    assert prices_on(OPEN_DAY) == published
    assert (replay().faults, verify().faults) == ([], [])
