"""An edition's entries as tables for people. They are made from the leaves, so the two cannot differ."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from assessments.common.sheets import Cell, Sheet, as_csv
from assessments.core.facts import Submission
from assessments.runs.services.days import Day
from compliance.evidence.packs.layout import Proven, latest

_REVIEWED = "reviewed_by reviewed_at review"
# Each file, its model, and the columns that it takes from each record's last leaf.
_TABLES = {
    "decisions.csv": (
        "assessments.decision",
        f"submission revision include flags reason state decided_by decided_at needs_director {_REVIEWED}",
    ),
    "judgments.csv": (
        "assessments.judgment",
        f"day series period low high basis percent metric reason state proposed_by proposed_at {_REVIEWED}",
    ),
    "not-assessed.csv": ("assessments.gapclosure", "series period reason closed_by closed_at"),
    "single-source.csv": ("compliance.analysis", "series period group value text written_by written_at"),
    "notes.csv": ("compliance.archivednote", "submission case channel text filename"),
    "sign-offs.csv": ("compliance.signoff", "region run digest signed_by signed_at"),
    "corrections.csv": (
        "compliance.correction",
        "day series period ground kind submission field was text low high value reason state "
        "requested_by requested_at approved_by approved_at closed_by closed_at refusal closing notice",
    ),
}
_PRICE = "day series period unit low high value revision origin not_assessed run published_at"
_SUBMISSION = "ref time market kind price volume unit delivery basis premium buyer seller port terms comment"
_NUMBERS = ("low", "high", "value", "percent")


class Tables:
    """`days` are the run that was published, then each correction's."""

    def __init__(
        self, days: list[Day], entries: list[Proven], people: Mapping[int, str], parties: Mapping[int, str]
    ) -> None:
        self.days, self.entries, self.people = days, entries, people
        self.index = {(entry.model, entry.fields["id"]): entry.index for entry in entries}
        runs = {day.run.pk for day in days}
        self.prices = [row for row in latest(entries, "assessments.price").values() if row["run_id"] in runs]
        self.refs = {
            pk: f"{row['ref']} ({parties.get(row['source_id'])})"
            for pk, row in latest(entries, "assessments.submission").items()
        }

    def files(self) -> Iterator[tuple[str, bytes]]:
        yield "prices.csv", self._table("assessments.price", _PRICE, self.prices)
        columns = f"run source {_SUBMISSION} outcome outright reasons"
        yield "submissions.csv", _csv(columns, self._submissions())
        values = (
            (day.run.pk, value.series, value.day, str(value.period or ""), value.value, value.low, value.high)
            for day in self.days
            for value in day.facts.values
        )
        yield "values.csv", _csv("run series day period value low high", values)
        for name, (model, columns) in _TABLES.items():
            yield name, self._table(model, columns, latest(self.entries, model).values())
        changes = (
            (e.index, *map(e.content.get, ("time", "username", "model")), e.fields["id"], e.content["reason"])
            for e in self.entries
        )
        yield "changes.csv", _csv("entry time person model id reason", changes)

    def _submissions(self) -> Iterator[list[Cell]]:
        """As the published run read them; then any that a correction's run read or treated otherwise."""
        shown: dict[tuple[str, str], list[Cell]] = {}
        for day in self.days:
            for fact in day.facts.submissions:
                row = [fact.source, *(_of_fact(fact, name) for name in _SUBMISSION.split())]
                if found := day.outcomes.get(fact.key):
                    row += [found.outcome, found.outright, " ".join(f.text for f in found.findings)]
                if shown.get(fact.key) != row:
                    shown[fact.key] = row
                    yield [day.run.pk, *row]

    def _table(self, model: str, columns: str, rows: Iterable[dict[str, Any]]) -> bytes:
        cells = (
            [row["id"], *(self._cell(row, name) for name in columns.split()), self.index[model, row["id"]]]
            for row in rows
        )
        return _csv(f"id {columns} entry", cells)

    def _cell(self, row: dict[str, Any], name: str) -> Cell:
        value = row.get(name, row.get(f"{name}_id"))
        if value is None:
            return None
        if name.endswith("_by") or name == "submission":
            return (self.refs if name == "submission" else self.people).get(value, value)
        if isinstance(value, list | dict):
            return json.dumps(value, ensure_ascii=False)
        return Decimal(value) if name in _NUMBERS else value


def _of_fact(fact: Submission, name: str) -> Cell:
    value = getattr(fact, name)
    if isinstance(value, datetime):
        return value.isoformat()
    if name == "terms":
        return " ".join(value)
    return str(value or "") if name == "delivery" else value


def _csv(columns: str, rows: Iterable[Any]) -> bytes:
    return b"".join(as_csv(Sheet("", dict.fromkeys(columns.split(), 0), rows)))
