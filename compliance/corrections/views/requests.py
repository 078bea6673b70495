"""Asking for a correction."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow
from accounts.errors import NOT_YOUR_SERIES, Forbidden
from accounts.pages import attempt
from accounts.rights import Rights
from accounts.texts import MAX_TEXT
from assessments.common.typed_figures import FigureField, without_thousands
from assessments.core.dependencies import floating_inputs, graph_of, upstream
from assessments.core.methodology import Series
from assessments.core.numbers import PLACES, WHOLE_DIGITS, text
from assessments.core.words import long_date
from assessments.runs.models import Price
from assessments.submissions.models import Submission, Value
from compliance.corrections.models import GROUNDS, Correction
from compliance.corrections.services.requests import MAX_RATIONALE, request_correction, scope_of_price
from reports.revisions.services import fixes
from reports.revisions.services.known_at_publication import published_late
from reports.revisions.services.late_publication import REQUESTERS
from reports.revisions.services.mistyped import FIELDS
from reports.revisions.services.reassessing import figures, target_of

Kind = Correction.Kind
# A list of more than this is of no use; the price's own market comes first.
_MOST_CHOICES = 1_000


def _number(label: str, series: Series | None = None, *, required: bool = True) -> FigureField:
    limits: dict[str, Any] = {"max_digits": WHOLE_DIGITS + PLACES, "decimal_places": PLACES}
    return FigureField(label=label, series=series, required=required, **limits)


class RequestForm(forms.Form):
    def __init__(self, data: Any, target: fixes.Target, kind: str, rights: Rights) -> None:
        super().__init__(data)
        self.kind, self.day, allowed = kind, target.day, target.day.methodology.corrections.grounds
        if kind == Kind.SUBMISSION:
            self.fields["submission"] = forms.TypedChoiceField(
                choices=_submissions(target, rights), coerce=int
            )
            self.fields["field"] = forms.ChoiceField(label="Mistyped field", choices=FIELDS)
            self.fields["text"] = forms.CharField(
                label="It should have said",
                max_length=200,
                help_text="As in 402.50, 16:25, 2019-08 or 2019-07-11/2019-07-21. Use market time.",
            )
        elif kind == Kind.VALUE:
            self.fields["entered"] = forms.TypedChoiceField(
                label="Mistyped value", choices=_values(target), coerce=int
            )
            self.fields["value"] = _number("It should have been")
            self.fields["low"] = _number("Low, if it has a range", required=False)
            self.fields["high"] = _number("High, if it has a range", required=False)
        elif kind == Kind.RATIONALE:
            self.fields["text"] = forms.CharField(
                label="The rationale should read",
                max_length=MAX_RATIONALE,
                widget=forms.Textarea,
                help_text="It will be public. Name no source.",
            )
        elif kind == Kind.LATE_DAY:
            self.fields["late"] = forms.TypedChoiceField(
                label="The day that was left out",
                choices=[(str(day), long_date(day)) for day in published_late(target.day)],
                coerce=date.fromisoformat,
            )
        elif target.has_range:
            self.fields["low"] = _number("Correct low", target.series)
            self.fields["high"] = _number("Correct high", target.series)
        else:
            self.fields["value"] = _number("Correct value", target.series)
        self.fields["ground"] = forms.ChoiceField(
            widget=forms.RadioSelect,
            choices=[
                (ground, words.capitalize() + ("" if ground in allowed else " (not allowed)"))
                for ground, words in GROUNDS.items()
            ],
        )
        self.fields["reason"] = forms.CharField(
            label="What went wrong",
            max_length=MAX_TEXT,
            widget=forms.Textarea,
            help_text="For the approver and the auditor. It is never published.",
        )

    def fix(self) -> fixes.Fix:
        given = self.cleaned_data
        if self.kind == Kind.SUBMISSION:
            row, typed = Submission.objects.get(pk=given["submission"]), given["text"]
            if given["field"] in ("price", "premium"):
                typed = without_thousands(typed, self.day.series(row.market))
            return fixes.MistypedField(row, given["field"], typed)
        if self.kind == Kind.VALUE:
            entered = Value.objects.get(pk=given["entered"])
            return fixes.MistypedValue(entered, given["value"], given["low"], given["high"])
        if self.kind == Kind.RATIONALE:
            return fixes.Wording(given["text"])
        if self.kind == Kind.LATE_DAY:
            return fixes.LateDay(given["late"])
        return fixes.Figure(given.get("value"), given.get("low"), given.get("high"))


def _submissions(target: fixes.Target, rights: Rights) -> list[Any]:
    """By market, each as the day read it. Those that came too late are listed too, and say so."""
    day, own = target.day, target.series.data_from or target.series.code
    codes = [code for code in day.methodology.series if rights.has(*REQUESTERS, scope=day.scope(code))]
    read = {row.key: row for row in day.facts.submissions}
    rows = (
        Submission.objects.filter(**day.key, market__in=codes).with_parties().order_by("market", "time", "pk")
    )
    groups: dict[str, list[tuple[int, str]]] = {}
    for row in [*rows.filter(market=own), *rows.exclude(market=own)[:_MOST_CHOICES]]:
        fact, series = read.get(row.key) or row.as_fact(), day.series(row.market)
        level = f"{fact.basis} {fact.premium or 0:+}" if fact.price is None else text(fact.price)
        label = f"{fact.time.astimezone(series.zone):%H:%M} {fact.kind} at {level[:40]}"
        late = "" if row.key in read else " (not read by the day)"
        groups.setdefault(series.name, []).append(
            (row.pk, f"{label}, {fact.source[:40]} {fact.ref[:30]}{late}")
        )
    return [("", "Choose one"), *groups.items()]


def _values(target: fixes.Target) -> list[Any]:
    """Those that the day read, of the series that the price is made from."""
    day = target.day
    graph = dict(graph_of(day.methodology))
    for market, basis in floating_inputs(day.methodology, day.facts.submissions):
        graph[market] |= {basis}
        graph.setdefault(basis, frozenset())
    codes = upstream(graph, target.series.code)
    read = {value.key: value for value in day.facts.values if value.series in codes}
    rows = Value.objects.filter(series__in=codes, day__in={value.day for value in read.values()})
    return [("", "Choose one")] + [
        (row.pk, f"{row.series} {row.period} of {row.day}: {text(value.value)}")
        for row in rows.order_by("is_history", "series", "-day", "period")
        if (value := read.get(row.as_fact().key))
    ]


@allow(*REQUESTERS, post=REQUESTERS)
def new(request: DeskRequest, methodology: str, day: date, series: str) -> HttpResponse:
    prices = (
        Price.objects.current().filter(methodology=methodology, day=day, series=series).order_by("period")
    )
    price = next((row for row in prices if request.GET.get("period", "") in ("", row.period)), None)
    if price is None:
        raise Http404("No such price has been published.")
    if not request.rights.has(*REQUESTERS, scope=scope_of_price(price)):
        raise Forbidden(NOT_YOUR_SERIES)
    target = target_of(price)
    kinds = [Kind.VALUE] if target.series.is_entered else list(Kind)
    kinds = [kind for kind in kinds if kind != Kind.LATE_DAY or published_late(target.day)]
    kind = next((kind for kind in kinds if kind == request.GET.get("fix")), kinds[0])
    form = RequestForm(request.POST if request.method == "POST" else None, target, kind, request.rights)
    form.initial["late"] = request.GET.get("late")
    made: list[Correction] = []

    def ask(**by: Any) -> None:
        given = form.cleaned_data
        made.append(
            request_correction(price, ground=given["ground"], fix=form.fix(), reason=given["reason"], **by)
        )

    if form.is_bound and attempt(request, form, ask):
        if made[0].is_open:
            messages.success(request, "Your request is on record. A second person must now approve it.")
        return redirect("correction", made[0].pk)
    context = {"form": form, "price": price, "target": target, "kinds": kinds, "stands": figures(price)}
    return render(request, "compliance/corrections/correction_new.html", context)
