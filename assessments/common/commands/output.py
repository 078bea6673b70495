"""Assessments and tables, as the command line prints them."""

import csv
import json
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from typing import Any

from assessments.common.cells import inert
from assessments.core.numbers import text
from assessments.core.results import CURVE_ORIGINS, ORIGINS, Assessment, Outcome, Price

_PRICE_COLUMNS = ("series", "period", "unit", "low", "high", "value", "status", "single_source")
_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], right: Collection[str] = ()) -> None:
    cells = [list(header), *([_printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        laid = zip(header, row, widths, strict=True)
        print("  ".join(c.rjust(w) if name in right else c.ljust(w) for name, c, w in laid).rstrip())


def _printable(cell: object) -> str:
    words = "" if cell is None else text(cell) if isinstance(cell, Decimal) else str(cell)
    return words if words.isprintable() else "".join(c if c.isprintable() else " " for c in words)


def _number(number: Decimal | None) -> str | None:
    return None if number is None else text(number)


def _figures(price: Price) -> tuple[str | None, ...]:
    """The columns of `_PRICE_COLUMNS`, but for the last."""
    low, high, value = map(_number, (price.low, price.high, price.value))
    return price.series, str(price.period), price.unit, low, high, value, price.status


def _price(price: Price) -> dict[str, Any]:
    steps = [{"rule": step.rule, "text": step.text, "inputs": step.inputs} for step in price.explanation]
    return dict(zip(_PRICE_COLUMNS, (*_figures(price), price.single_source), strict=True), explanation=steps)


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        "ref": outcome.ref,
        "source": outcome.source,
        "market": outcome.market,
        "outcome": outcome.outcome,
        "reasons": outcome.reasons,
        "outright": _number(outcome.outright),
        "details": [step.text for step in outcome.working] + [finding.text for finding in outcome.findings],
        "unchecked": outcome.unchecked,
    }


def print_assessments(assessments: Iterable[Assessment], form: str) -> None:
    {"json": _print_json, "csv": _print_csv, "table": _print_tables}[form](assessments)


def _print_json(assessments: Iterable[Assessment]) -> None:
    encoded: dict[int, tuple[Price, str]] = {}
    for assessment in assessments:
        head = {
            "methodology": assessment.methodology,
            "version": assessment.version,
            "date": str(assessment.day),
        }
        # A price that is the very object of the day before is not encoded again.
        encoded = {id(p): encoded.get(id(p)) or (p, _json(_price(p))) for p in assessment.prices}
        prices = ", ".join([words for _, words in encoded.values()])
        outcomes = _json(list(map(_outcome, assessment.outcomes)))
        print(f'{_json(head)[:-1]}, "prices": [{prices}], "submissions": {outcomes}}}')


def _print_csv(assessments: Iterable[Assessment]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(("methodology", "version", "date", *_PRICE_COLUMNS))
    for assessment in assessments:
        head = assessment.methodology, assessment.version, str(assessment.day)
        writer.writerows(
            (*head, *_figures(price), price.single_source and inert(price.single_source))
            for price in assessment.prices
        )


def _print_tables(assessments: Iterable[Assessment]) -> None:
    for index, assessment in enumerate(assessments):
        print("\n" * bool(index) + f"{assessment.methodology} {assessment.version}, {assessment.day}")
        _print_day(assessment)


def _print_day(assessment: Assessment) -> None:
    if not assessment.prices:
        print("Not a publication day.")
    traded = {(outcome.market, outcome.period) for outcome in assessment.outcomes}
    shown = [
        p for p in assessment.prices if p.value is not None or (traded and (p.series, p.period) in traded)
    ]
    if shown:
        print_table(
            ("Series", "Period", "Low", "High", "Value", "Unit", "Status", "Note"),
            ((p.series, p.period, p.low, p.high, p.value, p.unit, p.status, _note(p)) for p in shown),
            right=("Low", "High", "Value"),
        )
    if left := len(assessment.prices) - len(shown):
        print(f"{left} other prices are missing; --format json says why.")
    if assessment.outcomes:
        counts = Counter(outcome.outcome for outcome in assessment.outcomes)
        print("\nSubmissions: " + ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    if out := [o for o in assessment.outcomes if o.outcome in ("held", "excluded", "ineligible")]:
        print_table(
            ("Ref", "Source", "Market", "Outcome", "Why"),
            (
                (o.ref, o.source, o.market, o.outcome, " ".join(f"{f.code}: {f.text}" for f in o.findings))
                for o in out
            ),
        )


def _note(price: Price) -> str:
    if price.value is None:
        return price.explanation[-1].text
    notes = [check.text for check in price.checks]
    if price.origin in CURVE_ORIGINS:
        notes.insert(0, f"{ORIGINS[price.origin]}." if notes else ORIGINS[price.origin])
    if price.single_source:
        notes.append(f"single source: {price.single_source}")
    return " ".join(notes)
