"""Controls on how each published price was made."""

from dataclasses import replace

from django.db.models import F

from accounts.models import Role
from assessments.common.models import State
from assessments.core.facts import name_key
from assessments.core.influence.proof import broken_promises
from assessments.core.results import FROM_DEALS, ORIGINS
from assessments.judgments.models import Judgment
from assessments.rulebooks.models import MethodologyVersion
from assessments.runs.models import Run
from assessments.runs.services.replay import Reread
from assessments.signoff.models import Analysis
from compliance.audits.controls.window import Checks, Issue, examined
from ledger.files import file_problem, stored_path


def methodology_in_force(issue: Issue) -> Checks:
    edition = issue.edition
    versions = MethodologyVersion.history.filter(code=edition.methodology, effective__lte=edition.day)
    due = versions.order_by("effective", "id").values_list("id", "version", "history_date").last()
    used = Run.objects.filter(pk__in={price.run_id for price in issue.prices} | {edition.run_id})
    faults = {
        "has prices made under a version that was not in force.": (
            not due or set(used.values_list("version", flat=True)) != {due[0]}
        ),
        "went out before the version in force was public.": due and due[2] > edition.published_at,
        "was made under a version that gives no rationale.": not issue.day.methodology.rationale.strip(),
    }
    yield examined(edition, issue, faults, len(issue.prices))


def data_threshold(issue: Issue) -> Checks:
    for row, series, price in issue.assessed:
        if not series.takes_submissions or series.curve:
            continue
        data = price.data
        short = data.deals < (series.min_deals or 0) or (data.volume or 0) < (series.min_volume or 0)
        faults = {
            "is of a series that states no minimum, nor why.": not (
                series.min_deals or series.min_volume or series.no_minimum
            ),
            "has less deal data than its minimum, and no judgment or fallback.": (
                short and row.origin not in ("judgment", "fallback")
            ),
            "came from a fallback that is not recorded.": (
                row.origin == "fallback" and not any(step.rule == "fallback" for step in price.explanation)
            ),
        }
        yield examined(row, row, faults)


def single_source(issue: Issue) -> Checks:
    analyses = list(Analysis.objects.filter(**issue.day.key))
    for row, series, price in issue.assessed:
        if not (series.single_source_analysis and price.shares):
            continue
        above = [s.group for s in price.shares if s.percent > series.screening.single_source_percent]
        group = price.single_source or next(iter(above), None)
        signed = issue.sign_offs.get(series.region)
        analysed = group and any(
            (each.series, each.period, each.value) == (row.series, row.period, row.value)
            and name_key(each.group) == name_key(group)
            and each.written_at <= (signed.signed_at if signed else row.published_at)
            and issue.window.roles.held(each.written_by_id, each.written_at, Role.EDITOR)
            for each in analyses
        )
        words = "rests on one group, with no editor's analysis from before sign-off."
        yield examined(row, row, {words: group and not analysed})


def influence(issue: Issue) -> Checks:
    """Each revision's figure, against the facts of the run that published it.

    A finding names neither the group nor the price without it, since an audit's report may leave the desk.
    """
    if not any(series.limits_influence for series in issue.day.methodology.series.values()):
        return
    for run in Run.objects.filter(pk__in={row.run_id for row in issue.prices}).order_by("pk"):
        day = issue.day if run.pk == issue.edition.run_id else Reread(run)
        rows = {(row.series, row.period): row for row in issue.prices if row.run_id == run.pk}
        published = tuple(
            price._replace(value=row.value) if (row := rows.get((price.series, str(price.period)))) else price
            for price in day.assessment.prices
        )
        assessment = replace(day.assessment, prices=published)
        for price, breaches in broken_promises(day.methodology, day.facts, assessment):
            if row := rows.get((price.series, str(price.period))):
                words = "was moved past its limit by one group, with no editor's decision."
                yield examined(row, row, {words: breaches})


def data_hierarchy(issue: Issue) -> Checks:
    for row, _, price in issue.assessed:
        judged = row.origin == "judgment" or price.judgment
        faults = {
            "departs from deals, with no reason recorded.": row.origin not in FROM_DEALS
            and not price.explanation,
            "rests on a judgment that has no reason, or that no second person agreed.": (
                judged
                and not _agreed(
                    issue, row.series, row.period, price.judgment.reason if price.judgment else ""
                )
            ),
        }
        yield examined(row, row, faults)


def _agreed(issue: Issue, series: str, period: str, reason: str) -> bool:
    edition = issue.edition
    found = Judgment.objects.filter(
        methodology=edition.methodology,
        day__lte=edition.day,
        series=series,
        period=period,
        reason=reason,
        reviewed_at__lte=edition.published_at,
    ).exclude(state=State.DECLINED)
    if not issue.day.series(series).judgment_holds:
        found = found.filter(day=edition.day)
    # Newest first, so that the search of a judgment that holds ends where it began.
    agreed = found.exclude(reviewed_by=None).exclude(reviewed_by=F("proposed_by")).order_by("-day")
    return bool(reason.strip() and agreed.values_list("pk")[:1])


def rationale(issue: Issue) -> Checks:
    """The report prints these figures from the run, so they are checked there, and the report by its hash."""
    digest = issue.edition.pdf.sha256
    if problem := file_problem(stored_path(digest), digest):
        yield examined(issue.edition, issue, {f"had its rationales in a report that {problem}.": True}, 0)
    outcomes = issue.day.assessment.outcomes
    dealt = {(o.market, o.period) for o in outcomes if o.outcome == "used" and o.counts_as == "deal"}
    for row, _, price in issue.assessed:
        data = price.data
        faults = {
            "does not say truly what set it.": row.origin not in ORIGINS or row.origin != price.origin,
            "does not count its deals.": (row.series, price.period) in dealt and not data.deals,
            "does not give the range of its deals.": data.deals and None in (data.low, data.high),
            "does not explain its judgment.": price.judgment and not price.judgment.reason.strip(),
        }
        yield examined(row, row, faults)
