"""The list of submissions, and each one's page."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from accounts.access import DeskRequest, allow
from accounts.models import STAFF, Role
from accounts.pages import long_page_of, page_of
from accounts.rights import Rights, Scope
from assessments.access.restriction import own_company
from assessments.common.due_days import is_published
from assessments.common.filters import SubmissionFilters
from assessments.core.catalogue import Catalogue
from assessments.core.facts import name_key
from assessments.core.results import Outcome
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import DayState
from assessments.runs.services import outcomes
from assessments.runs.services.days import latest_day
from assessments.runs.services.flags import shown_flags
from assessments.sources.models.parties import Party
from assessments.submissions.forms.submissions import STAFF_TERM
from assessments.submissions.models import READERS, Amendment, Import, Submission, SubmissionQuerySet
from assessments.submissions.services.listing import markets_read, newest_first, sources_read
from assessments.submissions.services.recording import ENTERERS, SENDERS
from assessments.submissions.views.wording import clock, described, difference_lines
from ledger.lookups import sortable

# Outcomes are in each day's run and not in a table, so a filter on them must open every day that it spans.
_OUTCOME_DAYS = 31
# No index finds part of a text, so a search reads every row of the days that it covers.
_SEARCHED = timedelta(days=92)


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
    filters = SubmissionFilters(
        request.GET, market=markets, source=sources, outcome=[(name, name.capitalize()) for name in named]
    )
    if not staff:
        del filters.fields["source"]
    searched_from = _searched_from(rows, filters)
    matching = _filtered(rows, filters, searched_from)
    found, is_cut = newest_first(matching, Q(**filters.days())), False
    if wanted := filters.value("outcome"):
        ids, is_cut = _with_outcome(found, wanted, rights, catalogue)
        page = page_of(request, ids)
    else:
        page = long_page_of(request, found.values_list("pk", flat=True), matching)
    by_id = Submission.objects.with_parties().in_bulk(list(page))
    known = outcomes.outcomes_of(list(by_id.values()))
    lines = [
        {"row": row, "outcome": _as_seen(known.get(row.pk), row, rights, catalogue)}
        | described(row.as_fact(), catalogue.describe(row.market, row.day))
        for row in (by_id[pk] for pk in page)
    ]
    context = {
        "filters": filters,
        "page": page,
        "lines": lines,
        "staff": staff,
        "searched_from": searched_from,
    }
    context |= {"cut_at": is_cut and _OUTCOME_DAYS, "may_enter": rights.has(*SENDERS)}
    return render(request, "assessments/submissions/submissions.html", context)


def _searched_from(rows: SubmissionQuerySet, filters: SubmissionFilters) -> date | None:
    """The day at which a search with no days stops, if there are earlier ones."""
    if not filters.value("q") or filters.days() or filters.value("imported"):
        return None
    days = (
        sortable(rows).filter(day__lte=timezone.now().date()).order_by("-day").values_list("day", flat=True)
    )
    start = latest - _SEARCHED if (latest := days.first()) else None
    return start if start and days.filter(day__lt=start).first() else None


def _filtered(rows: SubmissionQuerySet, filters: SubmissionFilters, since: date | None) -> SubmissionQuerySet:
    if not filters.is_valid():
        return rows.none()
    rows = rows.filter(**filters.days(), **filters.given(market="market", source="source", kind="kind"))
    if imported := filters.value("imported"):
        amended = Amendment.objects.filter(imported=imported).values("submission")
        rows = rows.filter(pk__in=Submission.objects.filter(imported=imported).values("pk").union(amended))
    if since:
        recent = Submission.objects.filter(day__range=(since, date.max)).values("pk")
        searched = recent.union(Submission.objects.with_ref(filters.value("q")).values("pk"))
        # Each of these is tested in turn, or the database would go through all that the person may read.
        rows = Submission.objects.filter(Exists(rows.filter(pk=OuterRef("pk"))), pk__in=searched)
    for word in filters.value("q").split()[:8]:
        parties = Party.objects.filter(key__contains=name_key(word))
        texts = Q(ref__icontains=word) | Q(market__icontains=word) | Q(port__icontains=word)
        companies = Q(source__in=parties) | Q(buyer__in=parties) | Q(seller__in=parties)
        rows = rows.filter(texts | companies | Q(comment__icontains=word))
    return rows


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
    return [pk for pk, it in seen if (it.outcome if it else unrun) == wanted], len(days) > _OUTCOME_DAYS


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
