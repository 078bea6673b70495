"""Staff's page of a proposal's back-test."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import page_of
from accounts.rights import Scope
from assessments.common.actions import Actions
from assessments.common.files import download
from assessments.common.filters import Searched
from assessments.rulebooks.catalogue import methodology_of
from compliance.backtests.running import published_span
from compliance.backtests.summary import Effect, Summary
from compliance.consultations.forms import BacktestForm
from compliance.consultations.models.consultations import UNDECIDED, Backtest
from compliance.consultations.services import backtests
from compliance.consultations.services.wording import earlier_versions_words
from compliance.consultations.views.proposals import opened

_SHOWN = {"moved": "Moved", "none_on": "No price on some day", "change": "Started or ended"}
_RUNS_LISTED = 10


@allow(*STAFF, post=backtests.TESTERS)
def backtest(request: DeskRequest, pk: int) -> HttpResponse:
    found, context = opened(request, pk)
    row, actions, span = found.consultation, Actions(request), published_span(found.base.code)
    if (
        span
        and row.stage in UNDECIDED
        and request.rights.has(*backtests.TESTERS, scope=Scope(row.methodology))
    ):
        service = partial(backtests.request_backtest, row)
        context["form"] = actions.offer(
            BacktestForm(actions.data("run")), service, "The back-test is queued."
        )
    runs = Backtest.objects.filter(draft__consultation=row).select_related("draft", "progress", "summary")
    listed = list(runs.defer("draft__source").order_by("-pk")[:_RUNS_LISTED])
    finished = [run for run in listed if run.summary]
    asked = next((run for run in finished if str(run.pk) == request.GET.get("run")), None)
    shown = asked or found.backtest or next(iter(finished), None)
    context |= {"span": span, "runs": listed, "shown": shown}
    context["running"] = next((run for run in listed if not run.finished_at), None)
    if shown:
        context |= _results(request, summary := backtests.summary_of(shown))
        context["caveat"] = earlier_versions_words(methodology_of(shown.draft.base), summary)
    return actions.respond("compliance/consultations/backtest.html", context)


def _results(request: DeskRequest, summary: Summary) -> dict[str, Any]:
    filters = Searched(request.GET, show=_SHOWN.items())
    show = filters.value("show")
    effects = [
        effect
        for effect in summary.effects
        if filters.finds(effect.name, effect.code) and (not show or getattr(effect, show))
    ]
    asked = [effect for effect in summary.effects if effect.code == request.GET.get("series")]
    chosen: Effect | None = next(iter(asked or effects), None)
    context = {"summary": summary, "filters": filters, "page": page_of(request, effects), "chosen": chosen}
    if chosen:
        context["lines"] = {
            f"Under {summary.against}" if summary.against else "As published": [
                (day, was) for day, was, _ in chosen.front
            ],
            "Under the draft": [(day, tested) for day, _, tested in chosen.front],
        }
        context["moves"] = {"Move": chosen.front_moves}
    return context


@allow(*STAFF)
def backtest_file(request: DeskRequest, pk: int, run: int) -> HttpResponse:
    row = opened(request, pk)[0].consultation
    found = get_object_or_404(Backtest, pk=run, draft__consultation=row, rows__isnull=False)
    return download(backtests.rows_of(found), f"{row.methodology}-backtest-{run}.csv")
