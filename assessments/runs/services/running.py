"""Running a day: gather its facts, assess them, and keep both as a run."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Forbidden, Refused
from accounts.models import Role
from accounts.rights import Rights, system_user
from assessments.cases.services.states import follow_run
from assessments.common.due_days import is_published
from assessments.core.assess import assess
from assessments.core.catalogue import Catalogue
from assessments.core.codec import digest, encode
from assessments.core.facts import Facts
from assessments.core.methodology import Methodology
from assessments.core.results import ENGINE_VERSION, Assessment
from assessments.core.snapshots import instants_of
from assessments.judgments.services.notices import tell_of_reopened_judgments
from assessments.rulebooks.catalogue import desk_catalogue, scope_of
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import DayState, Run
from assessments.runs.services.amended_decisions import void_amended_decisions
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.flags import update_flags
from assessments.runs.services.gathering import gather
from assessments.runs.services.region_digests import keep_signed_digests, region_digests
from assessments.runs.services.sign_off_notices import tell_of_voided_sign_offs
from assessments.runs.services.snapshots import remember, store_snapshot
from ledger.models import Entry
from ledger.recording import act

RUNNERS = (Role.REPORTER, Role.EDITOR, Role.ADMIN)
# A new ledger entry for any of these makes a day run again. It must list all that `gather` reads.
WATCHED = (
    "accounts.agency",
    "assessments.amendment",
    "assessments.closure",
    "assessments.confirmation",
    "assessments.dayclosure",
    "assessments.decision",
    "assessments.flag",
    "assessments.gapclosure",
    "assessments.group",
    "assessments.judgment",
    "assessments.membership",
    "assessments.methodologyversion",
    "assessments.party",
    "assessments.price",
    "assessments.recusal",
    "assessments.submission",
    "assessments.suspension",
    "assessments.value",
)


def run_day(methodology: str, day: date, *, now: datetime) -> Day:
    """Assess the day from the record as it stands. A published day is returned as it was published.

    A run involves no one's discretion, so its actor is always the system.
    """
    with act(actor=system_user(), now=now, reason=f"Assessed {methodology} for {day}"):
        catalogue, latest = desk_catalogue(), latest_day(methodology, day)
        rules = catalogue.in_force(methodology, day)
        if latest and is_published(methodology, day):
            return latest
        state, _ = DayState.objects.get_or_create(methodology=methodology, day=day)
        if not (latest and latest.run.engine == ENGINE_VERSION and _nothing_new(state)):
            void_amended_decisions(methodology, day, latest, now)
            latest = _run_again(catalogue, rules, day, latest, now)
            follow_run(latest, now)
            tell_of_reopened_judgments(latest, now)
            tell_of_voided_sign_offs(latest, now)
        state.due_since, state.checked_at = None, now
        state.checked_entry = Entry.objects.values_list("index", flat=True).last()
        state.save()
    return latest


def request_run(methodology: str, day: date, *, actor: User, now: datetime) -> Day:
    """Run a day now, for someone who works on any of its series, without waiting for the queue."""
    rights, rules = Rights(actor), desk_catalogue().in_force(methodology, day)
    rights.require(*RUNNERS)
    if not any(rights.has(*RUNNERS, scope=scope_of(rules, series)) for series in rules.series.values()):
        raise Forbidden(f"{actor} is not authorised for {methodology}.")
    if day > now.date() + timedelta(days=1):
        raise Refused(f"{day} has not begun, so it cannot be assessed.")
    return run_day(methodology, day, now=now)


def _nothing_new(state: DayState) -> bool:
    if state.checked_entry is None:
        return False
    return not Entry.objects.filter(index__gt=state.checked_entry, model__in=WATCHED).exists()


def _run_again(catalogue: Catalogue, rules: Methodology, day: date, latest: Day | None, now: datetime) -> Day:
    facts = replace(gather(catalogue, rules, day, keep=True), instants=instants_of(rules, day))
    assessment = assess(rules, day, facts)
    if not (assessment.prices or assessment.outcomes or latest):
        raise Refused(f"{day} is not a publication day of {rules.code}.")
    facts = replace(facts, values=assessment.values_read)
    inputs, basis = encode(facts), _basis(rules, day)
    if latest and latest.run.digest == digest([basis, inputs]):
        return latest
    last = latest.run if latest else None
    stored = _record(rules, facts, inputs, replace(assessment, values_read=()), basis, now, last)
    update_flags(stored, now)
    return stored


def store_run(rules: Methodology, facts: Facts, assessment: Assessment, now: datetime) -> Day:
    """Keep, in the open act, a run that was not gathered from the record. It raises no flags."""
    basis = _basis(rules, assessment.day)
    return _record(rules, facts, encode(facts), replace(assessment, values_read=()), basis, now)


def _basis(rules: Methodology, day: date) -> list[str]:
    return [digest(rules.source), ENGINE_VERSION, str(day)]


def open_day(methodology: str, day: date, *, now: datetime) -> Day:
    """The day freshly run, for an act that would change it. Call it in that act."""
    if is_published(methodology, day):
        raise Refused(f"{methodology} is already published for {day}. Only a correction can change it.")
    return run_day(methodology, day, now=now)


def _record(
    rules: Methodology,
    facts: Facts,
    inputs: Any,
    assessment: Assessment,
    basis: list[str],
    now: datetime,
    last: Run | None = None,
) -> Day:
    result, name = encode(assessment), f"{rules.code}-{assessment.day}"
    digests = region_digests(rules, assessment.day, basis, inputs, result)
    run = Run.objects.create(
        methodology=rules.code,
        day=assessment.day,
        version=MethodologyVersion.objects.get(code=rules.code, version=rules.version),
        engine=ENGINE_VERSION,
        inputs=store_snapshot(inputs, f"{name}-inputs"),
        result=store_snapshot(result, f"{name}-result"),
        digest=digest([basis, inputs]),
        region_digests=keep_signed_digests(digests, rules, basis, last),
        made_at=now,
    )
    remember(run.inputs, facts)
    remember(run.result, assessment)
    return Day(run)
