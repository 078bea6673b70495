"""Controls on the data that was counted, and on the data that was left out."""

from django.db.models import Min

from accounts.models import Role
from assessments.cases.models import SECONDARY_TESTS
from assessments.core.entries import Groups
from assessments.sources.models.parties import Party, Suspension
from assessments.sources.models.records import Verification
from compliance.audits.controls.window import Checks, Issue, Window, examined


def arms_length(issue: Issue) -> Checks:
    """By the groups as they are now known, so an affiliation that came to light later is found too."""
    groups, decisions = Groups(issue.window.memberships, issue.edition.day), issue.decisions
    for deal in issue.day.facts.submissions:
        outcome = issue.day.outcomes.get(deal.key)
        if outcome and outcome.outcome == "used" and outcome.counts_as == "deal":
            row = issue.submissions.get(deal.key)
            decision = decisions.get(row.pk) if row else None
            related = deal.buyer and deal.seller and groups.of(deal.buyer) == groups.of(deal.seller)
            allowed = decision and decision.include and "affiliate" in decision.flags
            faults = {"was between affiliates, and counted without a decision.": related and not allowed}
            yield issue.about(row, f"Deal {deal.ref} of {issue.edition.day}", faults)


def exclusions(issue: Issue) -> Checks:
    decisions = issue.decisions
    for outcome in issue.day.assessment.outcomes:
        row, name = issue.submissions.get(outcome.key), f"Submission {outcome.ref} of {issue.edition.day}"
        if outcome.outcome == "ineligible":
            yield issue.about(row, name, {"was ineligible for no stated reason.": not outcome.findings})
        elif outcome.outcome in ("held", "excluded") or (outcome.outcome == "used" and outcome.findings):
            decision = decisions.get(row.pk) if row else None
            if not (row and decision) or outcome.outcome == "held":
                yield issue.about(row, name, {"was held, and not decided before release.": True})
                continue
            scrutiny = getattr(decision, "scrutiny", None)
            settles = issue.day.series(outcome.market).settles_derivatives
            faults = {
                "was not treated as its decision says.": decision.include != (outcome.outcome == "used"),
                "was decided without its secondary tests.": (
                    not scrutiny or {test["test"] for test in scrutiny.tests} != set(SECONDARY_TESTS)
                ),
                "was decided with no reason.": not decision.reason.strip(),
                "was decided by the person who entered it, or by no editor.": (
                    decision.decided_by_id == row.entered_by
                    or not issue.window.roles.held(decision.decided_by_id, decision.decided_at, Role.EDITOR)
                ),
                "needed a second person's approval, and had none.": (
                    (decision.needs_director or (settles and not decision.include))
                    and decision.reviewed_by_id in (None, decision.decided_by_id)
                ),
            }
            yield issue.about(row, name, faults)


def sources_counted(issue: Issue) -> Checks:
    edition = issue.edition
    counted = (o.key for o in issue.day.assessment.outcomes if o.outcome in ("used", "merged"))
    sources = {issue.submissions[key].source for key in counted if key in issue.submissions}
    calls = Verification.objects.filter(contact__party__in=sources).order_by()
    verified = dict(calls.values_list("contact__party").annotate(Min("verified_at")))
    barred = Suspension.objects.holding_on(edition.day).filter(reviewed_at__lte=edition.published_at)
    suspended = set(barred.values_list("party", flat=True))
    for source in Party.objects.filter(pk__in=sources).order_by("pk"):
        faults = {
            f"had data counted in {edition.day:%B %Y} before it was verified.": (
                source.pk not in verified or verified[source.pk] > edition.published_at
            ),
            f"had data counted on {edition.day}, while it was suspended.": source.pk in suspended,
        }
        yield examined(source, source, faults)._replace(done=(edition.day, edition.published_at))


def suspensions(window: Window) -> Checks:
    rows = Suspension.objects.filter(start__lte=window.last, approved_by__isnull=False)
    for row in rows.exclude(end__lt=window.first).select_related("party").order_by("pk"):
        sound = row.approved_by_id != row.requested_by_id and window.roles.held(
            row.approved_by_id, row.reviewed_at, Role.DIRECTOR
        )
        yield examined(
            row, f"The {row.kind} of {row}", {"lacks a second person's approval as director.": not sound}
        )
