"""The forms on a price's page, and which of them a person may use."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from django import forms

from accounts.access import DeskRequest
from accounts.errors import Refused
from accounts.models import Role
from accounts.pages import attempt
from accounts.texts import MAX_TEXT
from assessments.common.models import State
from assessments.common.typed_figures import FigureField
from assessments.core.numbers import PLACES, WHOLE_DIGITS
from assessments.core.results import Price
from assessments.judgments.models import Judgment
from assessments.judgments.services.later_deals import judgments_with_changes, reopened_gaps
from assessments.judgments.services.proposals import Proposal, propose_figure
from assessments.judgments.services.rulings import (
    close_gaps,
    closed_gaps,
    propose_judgment,
    review_judgment,
    withdraw_judgment,
)
from assessments.runs.services.days import Day
from assessments.runs.services.signers import signer_warnings

_PRINTED = "Printed in the report, so name no source."


def _figure(label: str, **options: Any) -> FigureField:
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "num"})
    digits = WHOLE_DIGITS + PLACES
    return FigureField(label=label, max_digits=digits, decimal_places=PLACES, widget=widget, **options)


def _words(label: str, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=MAX_TEXT, widget=forms.Textarea, **options)


def _run() -> forms.IntegerField:
    """The run that the page showed: a ruling covers its deals and no later ones."""
    return forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0, max_value=2**62)


class JudgmentForm(forms.Form):
    metric = forms.ChoiceField(
        label="Valuation metric",
        choices=[(metric, words.capitalize()) for metric, words in Judgment.Metric.choices],
    )
    reason = _words("Reason", help_text=_PRINTED)
    seen = forms.IntegerField(widget=forms.HiddenInput)


class RangeForm(JudgmentForm):
    low = _figure("Low")
    high = _figure("High")
    field_order = ["low", "high"]


class ValueForm(JudgmentForm):
    """A calculated price has a value and no range."""

    value = _figure("Value")
    field_order = ["value"]


class PercentForm(JudgmentForm):
    percent = _figure("Per cent")
    basis = forms.ChoiceField(label="Of")
    field_order = ["percent", "basis"]


class ReviewForm(forms.Form):
    judgment = forms.IntegerField(widget=forms.HiddenInput)
    run = _run()
    note = _words("Note", required=False, help_text="Needed to turn it down. It is not published.")


class WithdrawalForm(forms.Form):
    judgment = forms.IntegerField(widget=forms.HiddenInput)
    reason = _words("Why it is withdrawn")


class ClosureForm(forms.Form):
    run = _run()
    reason = _words("Why there is no price", help_text=_PRINTED)


# Each button's form, and what is said once it has worked.
_ACTIONS = {
    "propose": ("propose", "Your judgment now waits for an editor."),
    "percent": ("percent", "Your judgment now waits for an editor."),
    "agree": ("review", "The judgment is agreed."),
    "decline": ("review", "The judgment is declined."),
    "agree-again": ("again", "The judgment is agreed again."),
    "reject": ("again", "The judgment is rejected."),
    "take-back": ("take_back", "The judgment is withdrawn."),
    "lift": ("lift", "The judgment is withdrawn."),
    "close": ("close", "The price is closed as not assessed."),
    "reword": ("reword", "The reason is changed."),
}


class Judging:
    """One person at one price. The services decide what is allowed; this decides only what is offered."""

    def __init__(self, request: DeskRequest, day: Day, price: Price, *, published: bool) -> None:
        self.request, self.day, self.price, self.published = request, day, price, published
        self.series = day.series(price.series)
        about = Judgment.objects.filter(**day.key, series=price.series, period=str(price.period))
        self.judgments = list(about.select_related("proposed_by", "reviewed_by", "lifted_by").order_by("-pk"))
        self.latest = self.judgments[0].pk if self.judgments else 0
        live = [] if published else [each for each in judgments_with_changes(day) if each.price == price]
        self.changes = {each.judgment.state: each.changes for each in live}
        # One that holds from an earlier day is shown only when it needs an editor.
        self.judgments += [e.judgment for e in live if e.changes and e.judgment not in self.judgments]
        self.waiting, self.in_force = (
            next((row for row in self.judgments if row.state == state), None)
            for state in (State.WAITING, State.IN_FORCE)
        )
        self.reopened = self.changes.get(State.IN_FORCE, [])
        self.action = request.POST.get("action", "")
        self.posted = _ACTIONS.get(self.action, ("",))[0]
        self.no_proposal = ""
        self.refused: forms.Form | None = None
        self.proposal = self._proposal()
        self.forms = {name: self._form(name) for name in self.offered}

    @property
    def signer_warnings(self) -> list[str]:
        return signer_warnings(self.day, [self.series.region], self.request.user)

    def _proposal(self) -> Proposal | None:
        if "propose" in self.offered and self.series.related:
            try:
                return propose_figure(self.day, self.series.code, self.price.period)
            except Refused as refusal:
                self.no_proposal = str(refusal)
        return None

    @cached_property
    def offered(self) -> list[str]:
        rights, scope = self.request.rights, self.day.scope(self.series.code)
        editor = rights.has(Role.EDITOR, scope=scope)
        if self.published or not (editor or rights.has(Role.REPORTER, scope=scope)):
            return []
        own = self.waiting and self.waiting.proposed_by_id == self.request.user.pk
        judged_by = self.in_force and self.in_force.proposed_by_id
        again = editor and self.reopened and judged_by != self.request.user.pk
        is_open = not self.price.not_assessed or (self.series.code, self.price.period) in reopened_gaps(
            self.day
        )
        possible = {
            "propose": not self.series.is_entered,
            "percent": self.series.judgment_bases,
            "review": editor and self.waiting and not own,
            "take_back": own,
            "again": again,
            "lift": editor and self.in_force and self.in_force.day == self.day.date and not again,
            "close": editor and self.price.value is None and is_open,
            "reword": editor and not is_open and self.price in closed_gaps(self.day),
        }
        return [name for name, offered in possible.items() if offered]

    def _form(self, name: str) -> forms.Form:
        initial: dict[str, Any] = {"seen": self.latest, "run": self.day.run.pk}
        if judgment := self.in_force if name in ("lift", "again") else self.waiting:
            initial["judgment"] = judgment.pk
        if name == "propose" and (found := self.proposal) and self.price.value is None and not self.waiting:
            initial |= {"low": found.low, "high": found.high, "value": found.low, "reason": found.reason}
        if name == "reword":
            initial["reason"] = self.price.not_assessed
        if name == "percent":
            initial["metric"] = Judgment.Metric.COMPARATIVE_METRIC
        kinds: dict[str, type[forms.Form]] = {
            "propose": RangeForm if self.series.is_assessed else ValueForm,
            "percent": PercentForm,
            "review": ReviewForm,
            "again": ReviewForm,
            "close": ClosureForm,
            "reword": ClosureForm,
        }
        data = self.request.POST.copy() if name == self.posted else None
        form = kinds.get(name, WithdrawalForm)(data, initial=initial, auto_id=f"{name}_%s")
        for key, field in form.fields.items():
            if isinstance(field, FigureField) and key != "percent":
                field.series, field.level = self.series, self.price.value
        if isinstance(basis := form.fields.get("basis"), forms.ChoiceField):
            known = self.day.methodology.series
            basis.choices = [(c, known[c].name if c in known else c) for c in self.series.judgment_bases]
        return form

    def submit(self) -> bool:
        """Call the service for the button that was pressed, and say whether it went through."""
        # A form that is no longer offered still goes to its service, which says why not.
        form = self.forms.get(self.posted) or self._form(self.posted)
        self.refused = None if self.posted in self.forms else form
        done = attempt(self.request, form, lambda **by: self._service(form)(**by), _ACTIONS[self.action][1])
        for name in form.fields.keys() & {"seen", "run"}:
            # The page now shows what has changed, so the person may knowingly send theirs again.
            form.data[name] = form.initial[name]  # type: ignore[index]
        return done

    def _service(self, form: forms.Form) -> Callable[..., object]:
        day, price, typed = self.day, self.price, dict(form.cleaned_data)
        if self.posted in ("close", "reword"):
            # If someone else has closed it meanwhile, this reason is refused rather than silently dropped.
            gap = [(price.series, price.period)]
            return partial(close_gaps, day.run.methodology, day.date, gap, reword=True, **typed)
        about = (day.run.methodology, day.date, price.series, price.period)
        if self.posted in ("propose", "percent"):
            if "value" in typed:
                typed["low"] = typed["high"] = typed.pop("value")
            return partial(propose_judgment, *about, **typed)
        pk = typed.pop("judgment")
        judgment = next((row for row in self.judgments if row.pk == pk), None)
        if judgment is None:
            raise Refused("This price has no such judgment. Load the page again.")
        if self.posted in ("review", "again"):
            return partial(
                review_judgment, judgment, agree=self.action.startswith("agree"), day=day.date, **typed
            )
        return partial(withdraw_judgment, judgment, **typed)
