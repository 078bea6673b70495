"""A small made-up rule book, and shorthands for reading text against it."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, time
from decimal import Decimal
from typing import Any

import pytest

from assessments.core.catalogue import Catalogue
from assessments.core.facts import Submission
from assessments.core.formulas import parse_formula
from assessments.core.methodology import (
    END_OF_DAY,
    Clock,
    CorrectionPolicy,
    Methodology,
    Report,
    Roll,
    Series,
)
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.intake.reader import read_bytes

_CARGO = Series(
    code="cargo",
    name="Cargo",
    method="close",
    unit="usd/t",
    section="all",
    region="all",
    clocks=(Clock("Europe/London", time(16, 30)),),
    rolls=(Roll(shape="span", count=11, offset=10),),
    bases={"CP": parse_formula("swap"), "naphtha": parse_formula("swap")},
)
_SERIES = (
    _CARGO,
    replace(_CARGO, code="swap", rolls=(Roll(shape="month", count=12),)),
    replace(_CARGO, code="cfr-premium", differential_to="CP", clocks=(Clock("Asia/Tokyo", time(19)),)),
    replace(
        _CARGO,
        code="gulf",
        unit="usc/usg",
        volume_unit="bl",
        usg_per_tonne=Decimal("522.3"),
        clocks=(Clock("America/Chicago", time(16)),),
    ),
    replace(
        _CARGO,
        code="carbon",
        unit="nzd/nzu",
        volume_unit="nzu",
        clocks=(Clock("Pacific/Auckland", END_OF_DAY),),
    ),
    replace(_CARGO, code="coal-5500", method="reference", clocks=(), rolls=()),
    replace(_CARGO, code="fx", method="reference", unit="rate", clocks=(), rolls=()),
)


def _version(effective: date, series: Sequence[Series]) -> Methodology:
    return Methodology(
        code="book",
        version=str(effective.year),
        name="Book",
        effective=effective,
        rationale="",
        series={each.code: each for each in series},
        regions={},
        sections={},
        calendars={},
        qualities={},
        parameters={},
        definitions={},
        report=Report(title="Book"),
        corrections=CorrectionPolicy(grounds=(), rule=""),
        source="",
    )


_MOVED = replace(_CARGO, clocks=(Clock("Asia/Singapore", time(16, 30)),))
CATALOGUE = Catalogue([_version(date(2012, 5, 1), [_MOVED]), _version(date(2019, 6, 1), _SERIES)])

DEALS = [
    line.split(",")
    for line in (
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller",
        "007,2019-07-01 15:00,Alder,cargo,deal,1400.5,20500,2019-07-11,2019-07-13,Alder,Birch",
        "24601,2019-07-01 16:30,Cedar,cargo,bid,-4.25,23000,2019-07-15,2019-07-17,,",
    )
]
DEAL = {
    "ref": "D1",
    "time": "2019-07-01 15:00",
    "source": "Alder",
    "market": "cargo",
    "kind": "deal",
    "price": "400",
}


def as_csv(rows: Sequence[Sequence[str]], **dialect: Any) -> str:
    out = io.StringIO()
    csv.writer(out, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return out.getvalue()


def read(content: str | bytes, **options: Any) -> Batch:
    return read_bytes(
        content.encode() if isinstance(content, str) else content, "in.csv", CATALOGUE, Layout(**options)
    )


def refusal(content: str | bytes, **options: Any) -> str:
    with pytest.raises(IntakeError) as caught:
        read(content, **options)
    return str(caught.value)


def each_remedy(content: str | bytes, **options: Any) -> list[Batch]:
    """The file as each button of its first refusal reads it."""
    with pytest.raises(IntakeError) as caught:
        read(content, **options)
    content = content.encode() if isinstance(content, str) else content
    layouts = (remedy.options.over(Layout(**options)) for remedy in caught.value.problems[0].remedies)
    return [read_bytes(content, "in.csv", CATALOGUE, layout) for layout in layouts]


def deals(*changes: dict[str, str]) -> str:
    """A file with a plain deal for each set of changes."""
    rows = [DEAL | change for change in changes]
    headers = list({header: None for row in rows for header in row})
    return as_csv([headers, *([row.get(header, "") for header in headers] for row in rows)])


def deal(**cells: str) -> Submission:
    return read(deals(cells)).submissions[0]


def clean() -> list[Submission]:
    return read(as_csv(DEALS)).submissions
