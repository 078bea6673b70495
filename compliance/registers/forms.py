"""A form for any step of any register, and the filters of their lists."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.text import capfirst

from accounts.texts import MAX_TEXT
from assessments.common.forms import DayField
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.registers.services.contributions import markets_of
from compliance.registers.services.kinds import Register, Step, Upload
from compliance.registers.services.values import MAX_FILE, kind_of

MAX_ID = 2**31 - 1


class StepForm(forms.Form):
    def __init__(
        self,
        register: Register,
        step: Step,
        *args: Any,
        only: Iterable[str] = (),
        row: Any = None,
        actor: Any = None,
        **options: Any,
    ) -> None:
        """Its lists of people are those whom `actor` could name on `row`."""
        super().__init__(*args, **options)
        self.prefix = step.name
        fields = [register.field(step, name) for name in only or step.takes]
        # Short fields first, side by side.
        for field in sorted(fields, key=lambda field: (kind_of(field) == "file", kind_of(field) == "prose")):
            required = field.name in step.fields
            offered = step.people.get(field.name)
            made = self.fields[field.name] = _person(offered(row, actor)) if offered else _field(field)
            made.label = f"{capfirst(field.verbose_name)}{'' if required else ' (optional)'}"
            made.required, made.help_text = required, field.help_text

    def arguments(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        if sent := values.get("file"):
            values["file"] = Upload(sent.name, sent.read(MAX_FILE + 1))
        return {"values": values}


def _person(offered: Iterable[User]) -> forms.Field:
    """Any name passes the field, so that the service says why one is refused."""
    names = sorted(user.username for user in offered)
    choices = [("", "Choose…" if names else "No one is eligible"), *((name, name) for name in names)]
    return forms.CharField(widget=forms.Select(choices=choices))


def _field(field: Any) -> forms.Field:
    match kind_of(field):
        case "market":
            markets = markets_of(desk_catalogue())
            whole = [(code, market.name) for code, market in markets.items() if not market.scope.series]
            series = [(code, market.name) for code, market in markets.items() if market.scope.series]
            return _choice(
                [("Reports and regions", whole), ("Series", sorted(series, key=lambda pair: pair[1]))]
            )
        case "choice":
            return _choice(field.choices)
        case "record" | "whole":
            return forms.IntegerField(min_value=1, max_value=MAX_ID)
        case "file":
            return forms.FileField()
        case "figure":
            return forms.DecimalField()
        case "day":
            return DayField()
        case "prose":
            return forms.CharField(max_length=MAX_TEXT, widget=forms.Textarea)
    return field.formfield()


def _choice(choices: Iterable[Any]) -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=[("", "Choose…"), *choices], error_messages={"invalid_choice": "Choose one from the list."}
    )


class PeriodForm(forms.Form):
    first = DayField(label="From")
    last = DayField(label="To")
