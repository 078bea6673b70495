"""Each control passes on a desk that was run well, and fails on a breach planted behind the services."""

import copy
import shutil
from datetime import date, timedelta
from urllib.parse import urlsplit

import pytest
from django.db import transaction
from django.test import override_settings
from django.urls import resolve

from accounts.services import set_role
from assessments.access.models import Recusal
from assessments.cases.models import Decision
from assessments.judgments.models import Judgment
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import Price
from assessments.signoff.models import Analysis, Commentary, SignOff, Supervisor
from assessments.sources.models.parties import Party, Suspension
from assessments.sources.models.records import Verification
from compliance.audits.controls.registry import CONTROLS
from compliance.audits.controls.running import run_controls
from compliance.consultations.models.consultations import Comment, Consultation
from compliance.consultations.models.reviews import AnnualReview
from compliance.corrections.models import Correction
from compliance.registers.models import Authorisation, Complaint, ExternalAudit, Gift, Pressure, SpotCheck
from compliance.surveillance.models import Alert
from ledger.files import stored_path
from ledger.recording import act
from reports.editions.models import Edition
from tests.assessments.cases.pushes import SET_2
from tests.compliance.audits.support import control, enter, run_well, tamper
from tests.compliance.consultations.support import variant
from tests.desk import DAY, Desk

IDS = [each.id for each in CONTROLS]
BREACHES = []


@pytest.fixture(scope="module")
def built(django_db_setup, django_db_blocker, tmp_path_factory):
    """Built once, in a transaction that each test nests in."""
    home = tmp_path_factory.mktemp("well-run")
    with django_db_blocker.unblock(), transaction.atomic():
        with override_settings(PRICEDESK_HOME=home):
            desk = Desk(variant(SET_2))
            run_well(desk)
        yield desk, home
        transaction.set_rollback(True)


@pytest.fixture
def office(built, db, settings, tmp_path):
    settings.PRICEDESK_HOME = shutil.copytree(built[1], tmp_path / "desk")
    return copy.copy(built[0])


def breach(name, words):
    """The function plants it, and returns the record that the finding must name."""

    def add(plant):
        BREACHES.append(pytest.param(name, words, plant, id=f"{name}: {plant.__name__}"))

    return add


def slip(desk, row, **values):
    """As a faulty service would: the change is properly sealed."""
    with act(**desk.by("admin"), reason="A slip"):
        for name, value in values.items():
            setattr(row, name, value)
        row.save()
    return row


def price(series):
    return Price.objects.get(series=series, revision=1)


def version(desk, effective, *changes):
    rules = variant(('"2019-01"', '"slipped"'), ("2019-01-01", str(effective)), *changes)
    return slip(
        desk, MethodologyVersion(code="small", version="slipped", effective=effective, source=rules.source)
    )


@breach("methodology-in-force", "not in force")
def a_version_is_backdated(desk):
    version(desk, date(2019, 6, 15))
    return Edition.objects.get()


@breach("data-threshold", "fallback that is not recorded")
def a_fallback_leaves_no_trace(desk):
    return tamper(price("japan"), "origin = 'fallback'")


@breach("single-source", "no editor's analysis")
def the_analysis_follows_sign_off(desk):
    tamper(Analysis.objects.get(), "written_at = '2019-07-02 00:00:00'")
    return price("cargo")


@breach("influence", "moved past its limit by one group")
def a_figure_goes_out_that_only_one_group_could_explain(desk):
    return tamper(price("cargo"), "value = '440.00'")


@breach("consultation", "no consultation")
def a_version_skips_consultation(desk):
    return version(desk, date(2019, 12, 1))


@breach("consultation", "published a confidential comment")
def a_confidence_is_broken(desk):
    slip(desk, Comment.objects.get(confidential=False), confidential=True)
    return Consultation.objects.get()


@breach("consultation", "less notice")
def notice_is_short(desk):
    return slip(desk, Consultation.objects.get(), announced_at=desk.now - timedelta(2))


@breach("annual-review", "was due by 2020-07-01")
def the_only_review_was_approved_by_its_writer(desk):
    slip(desk, AnnualReview.objects.get(), approved_by=desk.users["editor"])
    desk.go_to(date(2020, 7, 2))
    return MethodologyVersion.objects.earliest("effective")


@breach("data-hierarchy", "no second person agreed")
def a_judgment_is_agreed_by_its_proposer(desk):
    slip(desk, Judgment.objects.get(), reviewed_by=desk.users["reporter"])
    return price("barge")


@breach("arms-length", "between affiliates")
def an_affiliation_comes_to_light(desk):
    desk.send("name,group\nCedar,Woods\nDamson,Woods", "admin")
    return desk.submission("C2")


@breach("exclusions", "second person's approval")
def an_exclusion_is_approved_by_its_maker(desk):
    return slip(desk, Decision.objects.get(), reviewed_by=desk.users["editor"]).submission


@breach("source-standards", "before it was verified")
def a_source_is_verified_late(desk):
    tamper(Verification.objects.get(contact__party__name="Cedar"), "verified_at = '2019-07-02 00:00:00'")
    return Party.objects.get(name="Cedar")


@breach("source-standards", "second person's approval")
def a_removal_is_approved_by_its_asker(desk):
    return slip(desk, Suspension.objects.get(), approved_by=desk.users["editor"])


@breach("rationale", "what set it")
def a_price_hides_its_judgment(desk):
    return tamper(price("barge"), "origin = 'deal'")


@breach("surveillance", "not closed in time")
def an_alert_is_left_open(desk):
    return slip(desk, Alert.objects.get(), closed_at=None)


@breach("surveillance", "not closed by")
def pressure_is_left_open(desk):
    return slip(desk, Pressure.objects.get(), reviewed_at=None)


@breach("assessor-authority", "without authorisation")
def an_authorisation_covers_another_region(desk):
    return slip(desk, Authorisation.objects.get(user__username="reporter"), market="small/asia").user


@breach("assessor-authority", "no deputy")
def the_deputy_is_no_assessor(desk):
    return slip(desk, Authorisation.objects.get(user__username="editor"), deputy=desk.users["auditor"]).user


@breach("schedule", "small for 2019-07-02 was not out")
def days_go_unpublished(desk):
    return MethodologyVersion.objects.earliest("effective")


@breach("schedule", "was not out by 2019-07-01 16:45 UTC")
def a_stated_deadline_is_missed(desk):
    version(
        desk,
        date(2019, 6, 15),
        ("report = {", 'report = { deadline = { time = "17:45", zone = "Europe/London" },'),
    )
    return Edition.objects.get()


@breach("sign-off", "wrote its data")
def the_signer_wrote_the_commentary(desk):
    signed = SignOff.objects.get(region="asia")
    written = {"written_by": signed.signed_by, "written_at": signed.signed_at - timedelta(minutes=1)}
    slip(desk, Commentary(methodology="small", day=DAY, region="asia", text="Firm.", **written))
    return signed


@breach("sign-off", "fewer than 2 supervisors")
def a_supervisor_was_never_appointed(desk):
    slip(desk, Supervisor.objects.get(user__username="editor"), appointed_at=None)
    return SignOff.objects.get(region="europe")


@breach("spot-checks", "its seed does not give")
def a_sample_is_picked_by_hand(desk):
    row = SpotCheck.objects.get()
    return slip(desk, row, sample=row.sample[:1])


@breach("spot-checks", "A simulation was due by")
def none_is_held_for_months(desk):
    desk.go_to(date(2019, 11, 1))


@breach("record-intact", "differs from its history")
def a_row_is_edited(desk):
    return tamper(Gift.objects.get(), "worth = 'nothing'")


@breach("replay", "recomputes to")
def a_price_is_edited(desk):
    tamper(price("cargo"), "value = '1.00'")
    return Edition.objects.get()


@breach("retention", "is absent")
def a_row_is_removed(desk):
    return tamper(Gift.objects.get())


@breach("retention", "absent from the desk's folder")
def a_report_is_lost(desk):
    stored_path((pdf := Edition.objects.get().pdf).sha256).unlink()
    return pdf


@breach("conflicts", "despite recusal")
def a_recused_supervisor_signed(desk):
    row = enter(desk, "recusals", "supervisor", user="supervisor", market="japan", reason="Shares.")
    slip(desk, Recusal.objects.get(pk=row.pk), entered_at=desk.now - timedelta(40))
    return SignOff.objects.get(region="asia")


@breach("conflicts", "The attestation of chair was due by 2020-07-01")
def attestations_lapse(desk):
    desk.go_to(date(2020, 7, 2))
    return desk.users["chair"]


@breach("separation", "both compliance and reporter")
def a_clashing_role_is_held_for_a_moment(desk):
    for active in (True, False):
        set_role(desk.users["compliance"], "reporter", active=active, **desk.by("admin"))
    return desk.users["compliance"]


@breach("complaints", "someone involved")
def the_signer_answers_a_complaint(desk):
    return slip(desk, Complaint.objects.get(), answered_by=desk.users["supervisor"])


@breach("complaints", "not acknowledged by 2019-07-04")
def a_complaint_is_acknowledged_late(desk):
    return slip(desk, Complaint.objects.get(), acknowledged_at=desk.now)


@breach("corrections", "does not allow")
def a_correction_rests_on_news(desk):
    return slip(desk, Correction.objects.get(), ground="new-information")


@breach("external-audit", "not published by 2019-09-20")
def an_audit_stays_unpublished(desk):
    desk.go_to(date(2019, 9, 21))
    return slip(desk, ExternalAudit.objects.get(), published_on=None)


@breach("exclusions", "could not be checked")
def the_run_cannot_be_read(desk):
    edition = Edition.objects.get()
    tamper(edition.run.result, f"sha256 = '{'0' * 64}'")
    return edition


@pytest.mark.parametrize("name", IDS)
def test_a_control_passes_on_a_desk_that_was_run_well(office, name):
    # Only the first day was published.
    result = control(office, name, last=DAY if name == "schedule" else None)
    assert (result["status"], result["findings"]) == ("pass", [])
    assert result["checked"] > 0


@pytest.mark.parametrize(("name", "words", "plant"), BREACHES)
def test_a_planted_breach_fails_its_control_and_names_the_record(office, name, words, plant):
    record = plant(office)
    result = control(office, name)
    named = f"{record._meta.label_lower} {record.pk}" if record else ""
    found = [each for each in result["findings"] if words in each["text"] and each["record"] == named]
    assert (result["status"], bool(found)) == ("fail", True), result["findings"]
    if record:
        assert resolve(urlsplit(found[0]["link"]).path)


def test_every_control_has_a_planted_breach(office):
    assert {each.values[0] for each in BREACHES} == set(IDS)


def test_a_period_with_no_evidence_has_no_data_but_for_the_whole_record(office):
    results = run_controls(date(2019, 1, 1), date(2019, 1, 31), office.now)
    assert {each["id"]: each["status"] for each in results if each["status"] != "no-data"} == {
        "record-intact": "pass",
        "retention": "pass",
    }
