"""Controls on who did the work."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from itertools import combinations

from accounts.models import STAFF, Role
from accounts.rights import Scope
from assessments.access.models import Recusal
from assessments.common.models import State
from assessments.judgments.models import Judgment
from assessments.methodologies.impact import months_after
from assessments.runs.services.price_inputs import carried_judgment
from assessments.signoff.services.supervisors import MIN_SUPERVISORS
from compliance.audits.controls.window import Checks, Issue, Window, examined
from compliance.registers.models import Attestation, Authorisation, Gift, Interest
from compliance.registers.services.conduct import ATTESTERS, FIRST_ATTESTATION
from compliance.registers.services.contributions import (
    ASKED_FOR_CORRECTION,
    DECLINED_CORRECTION,
    ENTERED_VALUE,
    WRITING,
    Contribution,
    contributions,
)

_ASSESSORS = (Role.REPORTER, Role.EDITOR)
_WATCHERS = (Role.COMPLIANCE, Role.AUDITOR)
# These change no price, so a recusal does not stop them.
_OPEN_TO_ALL = (ASKED_FOR_CORRECTION, DECLINED_CORRECTION)


def assessor_authority(window: Window) -> Checks:
    roles, granted = window.roles, dict[int, list[Authorisation]]()
    for row in Authorisation.objects.all():
        granted.setdefault(row.user_id, []).append(row)
    issued = {(row.methodology, row.day): row.published_at for row in window.editions}
    for work in window.contributions:
        # After release it is a correction, with approvals of its own.
        if work.first_at > issued.get((work.scope.methodology, work.day), work.first_at):
            continue
        contributes = set(roles.at(work.user, work.first_at)) == {Role.CONTRIBUTOR}
        # Nor is it assessing to copy in a reference value, or to approve as a director.
        if contributes or work.did in (ENTERED_VALUE, "reviewed a decision"):
            continue
        own = [
            row
            for row in granted.get(work.user, ())
            if work.scope.within([row.market])
            and row.entered_by_id != work.user
            and work.day <= (row.until or work.day)
        ]
        # One authorisation may have replaced another between the first act and the last.
        at_ends = [
            [row for row in own if row.entered_at <= at <= (row.ended_at or at)]
            for at in (work.first_at, work.last_at)
        ]
        standing = at_ends[0] if all(at_ends) else []
        has_role = roles.held(work.user, work.first_at, *_ASSESSORS, Role.ADMIN, scope=work.scope)
        deputies = {row.deputy_id for row in standing} - {work.user}
        covered = any(roles.held(deputy, work.first_at, *_ASSESSORS, scope=work.scope) for deputy in deputies)
        did = f"worked on {work.scope.methodology}/{work.scope.region} in {work.day:%B %Y}"
        faults = {
            f"{did} without authorisation.": not (standing and has_role),
            f"{did} with no deputy able to stand in.": standing and not covered,
        }
        who = roles.users[work.user]
        yield examined(who, who, faults)._replace(done=(work.day, work.last_at))


def sign_off(issue: Issue) -> Checks:
    edition, roles = issue.edition, issue.window.roles
    supervisors = [row for row in issue.window.supervisors if row.methodology == edition.methodology]

    def serving(moment: datetime) -> set[int]:
        return {
            row.user_id
            for row in supervisors
            if row.appointed_at
            and row.appointed_at <= moment <= (row.ended_at or moment)
            and roles.held(row.user_id, moment, Role.EDITOR)
            and any(
                each.approved_by_id not in (row.user_id, row.nominated_by_id)
                and roles.held(each.approved_by_id, each.approved_at, Role.DIRECTOR)
                for each in row.approvals.all()
            )
        }

    written = [work for work in issue.window.contributions if work.day == edition.day and work.did in WRITING]
    regions = [issue.day.series(price.series).region for price in issue.prices if price.revision == 1]
    for region in dict.fromkeys(regions):
        name, count = f"{edition.methodology}/{region} for {edition.day}", regions.count(region)
        if (signed := issue.sign_offs.get(region)) is None:
            yield examined(edition, name, {"was released without a sign-off of its prices.": True}, count)
            continue
        scope = Scope(edition.methodology, region)
        signer = signed.signed_by_id
        in_office = serving(signed.signed_at)
        own = (
            work
            for work in written
            if work.user == signer and work.touches(scope) and work.first_at <= signed.signed_at
        )
        carried = (
            carried_judgment(issue.day, price)
            for price in issue.day.assessment.prices
            if price.judgment and issue.day.series(price.series).region == region
        )
        wrote = any(map(_stood, own)) or any(row and row.proposed_by_id == signer for row in carried)
        faults = {
            "was signed off by someone who was not an approved supervisor.": signer not in in_office,
            "was signed off by someone who wrote its data, prices or commentary.": wrote,
            f"was signed off with fewer than {MIN_SUPERVISORS} supervisors.": len(in_office)
            < MIN_SUPERVISORS,
        }
        yield examined(signed, name, faults, count)._replace(about=signer)


def _stood(work: Contribution) -> bool:
    """A judgment that was turned down or replaced made no price."""
    return work.model is not Judgment or (
        Judgment.objects.filter(
            day=work.day, series=work.scope.series, proposed_by=work.user, state=State.IN_FORCE
        ).exists()
    )


def declarations(window: Window) -> Checks:
    yield from _attestations(window)
    for model in (Gift, Interest):
        for row in model.objects.filter(entered_at__lte=window.end).exclude(reviewed_at__lt=window.start):
            faults = {
                "was not reviewed in time.": window.is_late(row.due_on, row.reviewed_at),
                "was reviewed by the person who declared it.": row.reviewed_by_id == row.entered_by_id,
            }
            yield examined(row, str(row).capitalize(), faults)._replace(about=row.entered_by_id)


def conflicts(window: Window) -> Checks:
    for bar, user, end in _bars():
        market, during = window.markets.get(bar.market), (bar.entered_at, end or window.now)
        # A day's work is grouped from its first act to its last, which may lie on either side of the bar.
        days = {
            work.day
            for work in window.contributions
            if work.user == user and work.last_at >= during[0] and work.first_at <= during[1]
        }
        if not (market and days):
            continue
        found = contributions(window.catalogue, *window.days, only=days, during=during)
        for work in sorted(found, key=lambda work: (work.day, work.did, work.row)):
            if work.user == user and work.did not in _OPEN_TO_ALL and work.touches(market.scope):
                words = f"{work.did} in {work.scope} for {work.day}, despite {bar}."
                breach = examined(work.model(pk=work.row), window.roles.users[user], {words: True})
                yield breach._replace(about=user, done=(work.day, work.last_at))


def _bars() -> Iterator[tuple[Interest | Recusal, int, datetime | None]]:
    """Each entry that keeps someone off a market, that person, and when it ended."""
    recusals = list(Recusal.objects.order_by("pk"))
    yield from ((row, row.user_id, row.lifted_at) for row in recusals)
    for row in Interest.objects.filter(cleared=False).order_by("pk"):
        # Lifting the recusal that an interest led to lets the person back, whether or not it has ended.
        lifts = [
            each.lifted_at
            for each in recusals
            if (each.user_id, each.market) == (row.entered_by_id, row.market)
            and row.reviewed_at
            and each.lifted_at
            and each.entered_at <= row.reviewed_at <= each.lifted_at
        ]
        yield row, row.entered_by_id, min(filter(None, (row.ended_at, *lifts)), default=None)


def _attestations(window: Window) -> Checks:
    made: dict[int, list[date]] = {}
    for user, at in Attestation.objects.values_list("entered_by", "entered_at"):
        made.setdefault(user, []).append(at.date())
    for user, changes in window.roles.changes.items():
        if window.roles.held(user, window.end, *ATTESTERS):
            joined = next((at for at, held in changes if set(held) & set(ATTESTERS)), changes[0][0]).date()
            # Dated so that the first falls due soon after joining, and each later one in a year.
            since, who = months_after(joined + FIRST_ATTESTATION, -12), window.roles.users[user]
            yield from window.kept_up(
                who, f"The attestation of {who}", made.get(user, ()), since, lambda day: months_after(day, 12)
            )


def separation(window: Window) -> Checks:
    roles = window.roles
    for user, who in roles.users.items():
        moments = [at for at, _ in roles.changes.get(user, ()) if window.start <= at <= window.end]
        states = [(at, roles.at(user, at)) for at in (window.start, *moments)]
        if not any(set(held) & set(STAFF) for _, held in states):
            continue
        if who.is_superuser:
            yield examined(who, who, {"is a superuser, and so holds every role.": who.is_active})
            continue
        words = (
            f"was both {one} and {other}, with the roles given on {roles.since(user, at):%Y-%m-%d}."
            for at, held in states
            for one, other in combinations(sorted(held), 2)
            if _clash(window, held, one, other)
        )
        yield examined(who, who, dict.fromkeys(words, True))


def _clash(window: Window, held: Mapping[str, list[str]], *pair: str) -> bool:
    both = set(pair)
    if both == set(_ASSESSORS):
        places = [market.scope for market in window.markets.values()]
        reports = [{scope.methodology for scope in places if scope.within(held[role])} for role in pair]
        return bool(reports[0] & reports[1])
    if Role.CONTRIBUTOR in both:
        return bool(both & set(STAFF))
    return bool(both & set(_WATCHERS) and both & set(_ASSESSORS))
