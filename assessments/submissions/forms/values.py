"""A day's sheet of reference values and announced prices."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django import forms

from assessments.common.typed_figures import without_thousands
from assessments.core import facts
from assessments.core.catalogue import Catalogue
from assessments.submissions.forms.typed import Words, read_typed
from assessments.submissions.services.due_values import DueValue

OTHER = "other"


def _key(line: DueValue) -> str:
    """By name and not by place, since the lines move as values come in."""
    return f"{line.series.code}.{line.period or ''}"


class SheetForm(forms.Form):
    """After validation, `sheet` holds the typed values by their source."""

    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0)
    series = Words(suggestions="entered")
    period = Words("Aug 19")

    def __init__(
        self, data: Any, due: Sequence[DueValue], day: date, catalogue: Catalogue, seen: int
    ) -> None:
        super().__init__(data, initial={"seen": seen})
        self.due, self.day, self.catalogue = due, day, catalogue
        self.sheet: dict[str, list[facts.Value]] = {}
        self._add(OTHER, "", "")
        for line in due:
            # A file's name says where an earlier value came from, and not where today's does.
            provider = line.latest.provider if line.latest and not line.latest.imported_id else ""
            self._add(_key(line), f"{line.series.name} {line.period.spoken if line.period else ''}", provider)
        self.fields["provider"] = Words(
            "For lines that name none", label="Source of these values", suggestions="providers"
        )

    def _add(self, key: str, name: str, provider: str) -> None:
        self.fields[f"value.{key}"] = Words(label="Value")
        self.fields[f"source.{key}"] = Words(label="Source", initial=provider, suggestions="providers")
        if name:
            self.fields[f"value.{key}"].widget.attrs["aria-label"] = name
            self.fields[f"source.{key}"].widget.attrs["aria-label"] = f"Source of {name}"

    def lines(self) -> Iterator[tuple[DueValue, forms.BoundField, forms.BoundField]]:
        return ((line, self[f"value.{_key(line)}"], self[f"source.{_key(line)}"]) for line in self.due)

    def other(self) -> list[forms.BoundField]:
        return [self[name] for name in ("series", "period", f"value.{OTHER}", f"source.{OTHER}")]

    def clean(self) -> None:
        typed, seen = self.cleaned_data, set()
        wanted = {_key(line): (line.series.code, str(line.period or "")) for line in self.due}
        wanted[OTHER] = typed.get("series", ""), typed.get("period", "")
        if any(
            name.startswith("value.") and name not in self.fields and self.data[name] for name in self.data
        ):
            self.add_error(
                None, "The day's lines have changed since you opened the sheet. Check them and save again."
            )
        for key, (code, period) in wanted.items():
            field = f"value.{key}"
            if not typed.get(field) and not (key == OTHER and code):
                continue
            provider = typed.get(f"source.{key}") or typed.get("provider")
            if not provider:
                self.add_error(f"source.{key}", "Say where it came from.")
            if row := self._read(field, code, period):
                if row.key in seen:
                    self.add_error(field, "This value is also typed in the sheet above.")
                seen.add(row.key)
                self.sheet.setdefault(provider or "", []).append(row)
        if not self.sheet and not self.errors:
            self.add_error(None, "Type at least one value.")

    def _read(self, field: str, code: str, period: str) -> facts.Value | None:
        last = next((line for line in self.due if line.series.code == code.lower()), None)
        typed = self.cleaned_data.get(field, "")
        if last:
            typed = without_thousands(typed, last.series, last.latest.value if last.latest else None)
        row = {"date": str(self.day), "series": code, "period": period, "value": typed}
        batch = read_typed(self, row, self.catalogue, {"value": field})
        if batch is None:
            return None
        if not batch.values:
            self.add_error(field, "Expected a number.")
        elif not self.catalogue.describe(batch.values[0].series, self.day).is_entered:
            self.add_error("series", "The desk makes this price itself. Its history comes in by upload.")
        else:
            return batch.values[0]
        return None
