"""Files, uploads and rows, read into batches of records."""

import csv
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from assessments.core.catalogue import Catalogue
from assessments.core.facts import Membership, Submission, Value
from assessments.core.numbers import as_decimal
from assessments.core.periods import Period
from assessments.core.units import price_factor
from assessments.intake.batch import Batch, Progress
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError, Problem


def read_path(
    path: Path | str, catalogue: Catalogue, layout: Layout, progress: Progress | None = None
) -> Batch:
    return read_bytes(Path(path).read_bytes(), str(path), catalogue, layout, progress)


def read_bytes(
    content: bytes, name: str, catalogue: Catalogue, layout: Layout, progress: Progress | None = None
) -> Batch:
    batch = read_rows(list(csv.DictReader(content.decode("utf-8-sig").splitlines())), catalogue, layout)
    batch.name, batch.content = name, content
    return batch


def read_rows(rows: list[dict[str, Any]], catalogue: Catalogue, layout: Layout) -> Batch:
    head = rows[0] if rows else {}
    batch = Batch(
        name="",
        content=b"",
        kind="submissions" if "ref" in head else "parties" if "name" in head else "values",
    )
    problems = []
    for number, row in enumerate(rows, 2):
        cells = {key: value for key, value in row.items() if value}
        try:
            if batch.kind == "submissions":
                batch.submissions.append(_submission(cells, catalogue))
            elif batch.kind == "parties":
                start, end = (date.fromisoformat(cells[k]) if k in cells else None for k in ("from", "to"))
                batch.memberships.append(
                    Membership(name=cells["name"], group=cells.get("group", ""), start=start, end=end)
                )
            else:
                if "series" not in row:
                    cells = dict(zip(("date", "value"), cells.values(), strict=False), series=layout.series)
                if "value" not in cells:
                    continue
                day = date.fromisoformat(cells["date"])
                series = catalogue.describe(cells["series"], day)
                factor = (
                    price_factor(layout.unit, series.unit, series.usg_per_tonne)
                    if "series" not in row
                    else None
                )
                numbers: dict[str, Any] = {
                    k: as_decimal(Fraction(cells[k]) * factor) if factor else Decimal(cells[k])
                    for k in ("value", "low", "high")
                    if k in cells
                }
                period = Period.parse(cells["period"]) if "period" in cells else None
                batch.values.append(Value(day=day, series=series.code, period=period, **numbers))
            batch.rows.append(number)
        except (ValueError, KeyError, ArithmeticError) as error:
            problems.append(Problem(row=number, expected=str(error)))
    if problems:
        raise IntakeError(problems)
    return batch


def _submission(cells: dict[str, Any], catalogue: Catalogue) -> Submission:
    zone = catalogue.market(cells["market"], date.fromisoformat(cells["time"][:10])).zone
    for key in cells:
        if key in ("time", "withdrawn"):
            moment = datetime.fromisoformat(cells[key])
            cells[key] = moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC)
        elif key in ("price", "volume", "premium", "percent", "fixed_share"):
            cells[key] = Decimal(cells[key])
        elif key in ("period", "basis_period"):
            cells[key] = Period.parse(cells[key])
    if "start" in cells:
        cells["period"] = Period.parse(f"{cells.pop('start')}/{cells.pop('end')}")
    cells["delivery"] = cells.pop("period", None)
    cells["terms"] = tuple(sorted(cells.get("terms", "").split()))
    cells["firm"] = cells.get("firm") != "no"
    return Submission(**cells)
