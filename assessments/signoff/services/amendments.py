"""What amending submissions would void or reopen, for a warning before it is done. It writes nothing."""

from collections.abc import Iterator, Sequence
from datetime import date

from accounts.models import STAFF
from accounts.rights import Rights
from assessments.access.restriction import covered
from assessments.cases.models import Decision
from assessments.common.changes import differences
from assessments.common.due_days import is_published
from assessments.common.models import State
from assessments.core import facts
from assessments.core.facts import PRICED_FIELDS, name_key
from assessments.core.results import Outcome
from assessments.core.words import long_date
from assessments.intake.problems import shortened
from assessments.judgments.services.later_deals import bears_on_judgment, live_judgments
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.region_digests import is_too_late
from assessments.signoff.services.signing import standing_sign_offs
from assessments.submissions.models import Submission

# The stored row and what it would become, or None for any change to a priced field.
Pending = tuple[Submission, facts.Submission | None]

# A source is never told whether its report was held, judged or signed off.
FOR_A_SOURCE = (
    "If the desk has already reviewed a report, a change to anything but its comment or channel "
    "sends it back for review."
)
_MOST_SHOWN = 10


def amendment_warnings(rights: Rights, amended: Sequence[Pending]) -> list[str]:
    """One sentence for each decision, judgment and sign-off that these amendments would undo."""
    catalogue, warnings = desk_catalogue(), []
    days: dict[tuple[str, date], list[Pending]] = {}
    for stored, row in amended:
        if row is None or differences(stored.as_fact(), row).keys() & PRICED_FIELDS:
            days.setdefault((stored.methodology, stored.day), []).append((stored, row))
    for (methodology, dated), pending in sorted(days.items()):
        if is_published(methodology, dated) or not (rules := catalogue.version_on(methodology, dated)):
            continue
        readable = covered(rights, rules, *STAFF)
        own = [(stored, row) for stored, row in pending if stored.market in readable]
        if len(own) < len(pending):
            warnings.append(FOR_A_SOURCE)
        if own and (day := latest_day(methodology, dated)):
            run = [
                (stored, row, day.outcomes[stored.key]) for stored, row in own if stored.key in day.outcomes
            ]
            warnings += [*_decisions(day, run), *_judgments(day, run, readable), *_sign_offs(day, run)]
    warnings = list(dict.fromkeys(warnings))
    if more := len(warnings[_MOST_SHOWN:]):
        return [*warnings[:_MOST_SHOWN], f"It voids or reopens {more:,} more."]
    return warnings


_Assessed = Sequence[tuple[Submission, facts.Submission | None, Outcome]]


def _decisions(day: Day, pending: _Assessed) -> Iterator[str]:
    standing = Decision.objects.standing().filter(submission__methodology=day.run.methodology)
    decisions = {each.submission_id: each for each in standing.filter(submission__day=day.date)}
    for stored, _, outcome in pending:
        name = f"{shortened(stored.ref)} from {stored.source}"
        confirmed = outcome.see and day.outcomes[name_key(outcome.see[0]), outcome.see[1]]
        if (decision := decisions.get(stored.pk)) and decision.include:
            yield f"This change voids the decision to include {name}. It is screened again."
        elif decision:
            yield f"This change voids the decision to exclude {name}. It is held for a new one."
        elif outcome.outcome == "merged" and confirmed and confirmed.outcome == "excluded":
            yield f"{name} confirms an excluded deal. It stays out until an editor decides on it."


def _judgments(day: Day, pending: _Assessed, readable: set[str]) -> Iterator[str]:
    deals = {
        (outcome.market, outcome.period)
        for stored, row, outcome in pending
        if (outcome.outcome, outcome.counts_as) == ("used", "deal")
        and (row is None or bears_on_judgment(stored.as_fact(), row))
    }
    for judgment, price in live_judgments(day) if deals else ():
        series = day.series(price.series)
        judged = judgment.state == State.IN_FORCE and series.code in readable
        if judged and (series.data_from or series.code, price.period) in deals:
            name = series.name if series.is_prompt else f"{series.name}, {price.period.spoken}"
            yield f"This change reopens the judgment of {name}. An editor must agree it again."


def _sign_offs(day: Day, pending: _Assessed) -> Iterator[str]:
    regions = {
        day.series(stored.market).region
        for stored, row, _ in pending
        if not all(
            is_too_late(day.series(stored.market), day.date, each.time) for each in (stored, row or stored)
        )
    }
    for region, signed in standing_sign_offs(day).items():
        if region in regions:
            name = f"{day.methodology.regions[region]} for {long_date(day.date)}"
            yield f"This change voids {signed.signed_by}'s sign-off of {name}."
