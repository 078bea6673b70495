"""The list of submissions, and each one's page."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from accounts.pages import long_page_of, page_of
from accounts.rights import Rights, Scope
from assessments.access.restriction import own_company
from assessments.common.due_days import is_published
from assessments.core.catalogue import Catalogue
from assessments.core.facts import name_key
from assessments.core.results import Outcome
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import DayState
from assessments.runs.services import outcomes
from assessments.runs.services.days import latest_day
from assessments.runs.services.flags import shown_flags
from assessments.submissions.filters import SubmissionPageFilters
from assessments.submissions.forms.submissions import STAFF_TERM
from assessments.submissions.models import READERS, Import, Submission
from assessments.submissions.services.listing import markets_read, newest_first, sources_read
from assessments.submissions.services.recording import ENTERERS, SENDERS
from assessments.submissions.views.wording import clock, described, difference_lines

# Outcomes are in each day's run and not in a table, so a filter on them must open every day that it spans.
_OUTCOME_DAYS = 31


def scope_of(row: Submission, catalogue: Catalogue) -> Scope:
    return Scope(row.methodology, catalogue.describe(row.market, row.day).region, row.market)


def readable(request: DeskRequest, pk: int) -> Submission:
    """One that may not be read is not found, so its number tells nothing."""
    return get_object_or_404(Submission.objects.restrict(request.rights).with_parties(), pk=pk)


def may_change(rights: Rights, row: Submission, scope: Scope) -> bool:
    return rights.has(*ENTERERS, scope=scope) or (
        rights.has(Role.CONTRIBUTOR, scope=scope) and own_company(rights) == row.source
    )


def _as_seen(
    outcome: Outcome | None, row: Submission, rights: Rights, catalogue: Catalogue
) -> Outcome | None:
    if outcome is None or rights.has(*STAFF, scope=scope_of(row, catalogue)):
        return outcome
    return outcomes.for_its_source(outcome)


@allow(*READERS)
def submissions(request: DeskRequest) -> HttpResponse:
    rights, catalogue = request.rights, desk_catalogue()
    rows, staff = Submission.objects.restrict(rights), rights.has(*STAFF)
    markets = [(code, code) for code in markets_read(rights)]
    sources = sources_read(rights).values_list("pk", "name") if staff else []
    named = outcomes.OUTCOMES if staff else outcomes.OUTCOMES_FOR_A_SOURCE
    worded = [(name, name.capitalize()) for name in (*named, outcomes.TOO_LATE)]
    filters = SubmissionPageFilters(request.GET, rows, market=markets, source=sources, outcome=worded)
    if not staff:
        del filters.filters["source"]
    found, is_cut = newest_first(filters.qs, filters.days()), False
    if wanted := filters.value("outcome"):
        ids, is_cut = _with_outcome(found, wanted, rights, catalogue)
        page = page_of(request, ids)
    else:
        page = long_page_of(request, found.values_list("pk", flat=True), filters.qs)
    by_id = Submission.objects.with_parties().in_bulk(list(page))
    known = outcomes.outcomes_of(list(by_id.values()))
    late = outcomes.came_too_late(list(by_id.values()), known)
    lines = [
        {
            "row": row,
            "too_late": row.pk in late,
            "outcome": _as_seen(known.get(row.pk), row, rights, catalogue),
        }
        | described(row.as_fact(), catalogue.describe(row.market, row.day))
        for row in (by_id[pk] for pk in page)
    ]
    context = {
        "filters": filters,
        "page": page,
        "lines": lines,
        "staff": staff,
        "searched_from": filters.searched_from,
    }
    context |= {"cut_at": is_cut and _OUTCOME_DAYS, "may_enter": rights.has(*SENDERS)}
    return render(request, "assessments/submissions/submissions.html", context)


def _with_outcome(
    rows: QuerySet[Submission], wanted: str, rights: Rights, catalogue: Catalogue
) -> tuple[Any, bool]:
    """The ids of those with this outcome, and whether earlier days were left out."""
    days = list(rows.order_by("-day").values_list("day", flat=True).distinct()[: _OUTCOME_DAYS + 1])
    recent = rows.filter(day__in=days[:_OUTCOME_DAYS]).select_related("source")
    found: Sequence[Submission] = list(recent.only("ref", "methodology", "day", "market", "source__key"))
    known = outcomes.outcomes_of(found)
    seen = ((row.pk, _as_seen(known.get(row.pk), row, rights, catalogue)) for row in found)
    unrun = "" if rights.has(*STAFF) else "received"
    late = outcomes.came_too_late(found, known)
    named = ((pk, it.outcome if it else outcomes.TOO_LATE if pk in late else unrun) for pk, it in seen)
    return [pk for pk, name in named if name == wanted], len(days) > _OUTCOME_DAYS


def standing(rights: Rights, row: Submission, catalogue: Catalogue) -> dict[str, Any]:
    """A submission with what became of it, as far as this person may know."""
    fact, series = row.as_fact(), catalogue.describe(row.market, row.day)
    day, published = latest_day(row.methodology, row.day), is_published(row.methodology, row.day)
    outcome = _as_seen(day.outcomes.get(row.key) if day else None, row, rights, catalogue)
    context = described(fact, series) | {
        "row": row,
        "outcome": outcome,
        "staff": rights.has(*STAFF, scope=scope_of(row, catalogue)),
        "published": published,
        "followed": DayState.objects.filter(methodology=row.methodology, day=row.day).exists(),
    }
    if day and outcome:
        context["outdated"] = fact not in day.facts.submissions
        context["unstated"] = [day.methodology.qualities[code].name for code in outcome.unchecked]
        if outcome.see:
            source, ref = outcome.see
            context["see"] = (
                Submission.objects.restrict(rights).filter(source__key=name_key(source), ref=ref).first()
            )
    return context


@allow(*READERS)
def submission(request: DeskRequest, pk: int) -> HttpResponse:
    rights, row, catalogue = request.rights, readable(request, pk), desk_catalogue()
    context = standing(rights, row, catalogue)
    staff = context["staff"]
    colleagues = set(row.source.contacts.exclude(user__grants__role__in=STAFF).values_list("user", flat=True))
    context |= {
        "may_change": may_change(rights, row, scope_of(row, catalogue)),
        "withdrawn": clock(row.withdrawn, context["series"]),
        "terms": [term for term in row.terms.split() if staff or term != STAFF_TERM],
        "typist": row.entered_by if staff or row.entered_by_id in colleagues else "the desk",
        "imported": Import.objects.restrict(rights).filter(pk=row.imported_id).first()
        if row.imported_id
        else None,
        "flags": shown_flags(row, context["outcome"]) if staff else (),
        "decisions": row.decisions.select_related("decided_by").order_by("-pk") if staff else (),
        "amendments": [
            # The desk's reason may be what another source told it.
            {"row": each, "is_open": staff or each.amended_by_id in colleagues, "lines": lines}
            for each in row.amendments.select_related("amended_by").order_by("-revision")
            if (lines := difference_lines(each.changes, staff=staff))
        ],
    }
    return render(request, "assessments/submissions/submission.html", context)
