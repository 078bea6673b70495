"""Submissions and their differences, in the trade's words."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from assessments.core.facts import Submission
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.units import symbol
from assessments.core.words import short_date
from assessments.submissions.forms.submissions import STAFF_TERM
from assessments.submissions.services.quoting import quoted_price


def clock(moment: datetime | None, series: Series) -> str:
    """In the market's own zone."""
    if moment is None:
        return ""
    local = moment.astimezone(series.zone)
    seconds = f":{local:%S}" if local.second else ""
    return f"{short_date(local)} {local:%H:%M}{seconds} {place(series)}"


def place(series: Series) -> str:
    return series.clocks[0].zone.rpartition("/")[2].replace("_", " ")


def described(row: Submission, series: Series) -> dict[str, Any]:
    """What both the list and a submission's page show."""
    return {
        "fact": row,
        "series": series,
        "quoted": quoted_price(row, series),
        "unit": symbol(row.unit or series.unit),
        "volume_unit": symbol(row.volume_unit or series.volume_unit),
        "clock": clock(row.time, series),
        "short_clock": f"{row.time.astimezone(series.zone):%d %b %y %H:%M}".lstrip("0"),
    }


def difference_lines(changed: Mapping[str, list[Any]], *, staff: bool) -> list[tuple[str, str, str]]:
    """Each field with its words before and after, from `differences`."""
    lines = [
        (name.replace("_", " "), _value(name, before, staff), _value(name, after, staff))
        for name, (before, after) in changed.items()
    ]
    # A file's other columns may be the desk's own remarks.
    return [line for line in lines if staff or (line[1] != line[2] and line[0] != "notes")]


def _value(name: str, value: Any, staff: bool) -> str:
    if name == "terms":
        value = " ".join(term for term in value if staff or term != STAFF_TERM)
    if value in (None, "", (), []):
        return "empty"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name in ("time", "withdrawn"):
        moment = datetime.fromisoformat(value)
        return f"{short_date(moment)} {moment:%H:%M:%S} UTC"
    if name in ("delivery", "basis_period"):
        return Period.parse(value).spoken
    if name in ("specs", "notes"):
        return ", ".join(f"{key}={figure}" for key, figure in value)
    return f"{Decimal(value):,f}" if name == "volume" else str(value)
