"""Between what a person types and the reader of files."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms

from accounts.rights import Rights
from assessments.common.typed_figures import TWO_WAYS
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology, Series
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.intake.reader import read_rows
from assessments.rulebooks.catalogue import desk_catalogue, scope_of

# The reader names the option that settles a file. A person at a form can simply write it another way.
_ADVICE = (
    ("--date-order", "This date could be read two ways. Write its month as a word, as in 3 Apr 2019."),
    ("--decimal", TWO_WAYS),
    ("--repeated-hour", "That time came twice as the clocks went back. Add its offset, as in +01:00."),
    ("--zone", "That zone could mean more than one offset. Write the offset, as in +01:00."),
)


class Words(forms.CharField):
    """One line, left for the reader to parse. `suggestions` is the id of a datalist."""

    def __init__(
        self, hint: str = "", *, limit: int = 2000, suggestions: str = "", span: int = 0, **options: Any
    ) -> None:
        attrs = {"autocomplete": "off", "placeholder": hint, "list": suggestions, "data-span": span}
        widget = forms.TextInput({name: value for name, value in attrs.items() if value})
        options.setdefault("required", False)
        super().__init__(max_length=limit, widget=widget, **options)


class Markets:
    """The markets that a person may submit to, found by code or by a few words."""

    def __init__(self, rights: Rights, roles: tuple[str, ...], day: date) -> None:
        self.catalogue, self.day = desk_catalogue(), day
        versions = (self.catalogue.version_on(code, day) for code in self.catalogue.methodologies)
        self.open: dict[str, tuple[Methodology, Series]] = {
            series.code: (version, series)
            for version in versions
            if version
            for series in version.series.values()
            if series.takes_submissions and rights.has(*roles, scope=scope_of(version, series))
        }

    def matches(self, typed: str) -> list[Series]:
        """Those in whose code or name each typed word begins a word; or the one that it names exactly."""
        wanted, known = _words(typed), [series for _, series in self.open.values()]
        exact = [series for series in known if wanted in (_words(series.code), _words(series.name))]
        return exact or [
            series
            for series in (known if wanted else ())
            if all(any(word.startswith(w) for word in _words(f"{series.code} {series.name}")) for w in wanted)
        ]

    def code(self, typed: str) -> str:
        """What names no single market is left as typed, for the reader to refuse."""
        found = [] if typed.lower() in self.catalogue.series_codes else self.matches(typed)
        return found[0].code if len(found) == 1 else typed

    def series(self, code: str) -> Series | None:
        known = {each.lower(): each for each in self.catalogue.series_codes}.get(code.lower())
        return self.catalogue.describe(known, self.day) if known else None


def _words(typed: str) -> list[str]:
    return re.findall(r"[^\W_]+", typed[:200].casefold())


def plain_volume(typed: str) -> str:
    """No one means 20.5 by a volume of 20,500. In thousands, as in 20,500 kt, they may."""
    is_grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+ ?(?!k)[a-z ]*", typed, re.IGNORECASE)
    return typed.replace(",", "") if is_grouped else typed


def advice(expected: str) -> str:
    return next((words for option, words in _ADVICE if option in expected), expected)


def read_typed(
    form: forms.BaseForm,
    row: Mapping[str, str],
    catalogue: Catalogue,
    fields: Mapping[str, str] | None = None,
) -> Batch | None:
    """Read one row, or put its faults on the form. `fields` gives the field of a column not named alike."""
    try:
        return read_rows([row], catalogue, Layout())
    except IntakeError as error:
        faulted = set(form.errors)
        for problem in error.problems:
            name = (fields or {}).get(problem.column, problem.column)
            if name not in faulted:
                form.add_error(name if name in form.fields else None, advice(problem.expected))
        return None
