"""Published prices as files."""

from collections.abc import Iterable, Iterator
from datetime import UTC

from django.db.models import QuerySet

from assessments.common.sheets import WRITERS, Sheet, as_csv
from assessments.core.methodology import Series
from assessments.runs.models import Price
from assessments.runs.services.prices import Point
from reports.feeds.services.loader_layout import loader_sheet

# Each format, and how its file's name ends.
FORMATS = {"csv": "csv", "xlsx": "xlsx", "json": "json", "loader": "csv"}

_FIGURES = {"series": 40, "period": 22, "unit": 9, "low": 11, "high": 11, "value": 11}
_COLUMNS = {"methodology": 13, "date": 11, **_FIGURES}
_COLUMNS |= {"status": 13, "revision": 9, "corrected": 10, "published_at": 32, "id": 9}


def export(prices: QuerySet[Price], form: str) -> Iterator[bytes]:
    """A piece at a time, in the same memory however many there are."""
    if form == "loader":
        return as_csv(loader_sheet(prices), newline="\r\n")
    fields = ("methodology", "day", *_FIGURES, "revision", "published_at", "pk")
    rows = (
        (
            *(*head, value, "not-assessed" if value is None else "ok", revision, revision > 1),
            # In full, so that asking for what was known at this very time finds the row.
            *(published_at.astimezone(UTC).isoformat(), pk),
        )
        for *head, value, revision, published_at, pk in prices.values_list(*fields).iterator()
    )
    return WRITERS[form](Sheet("Prices", _COLUMNS, rows))


def history_sheet(series: Series, points: Iterable[Point]) -> Sheet:
    """One line of a chart. Unlike an export, it has the history that the desk imported."""
    given = "entered" if series.is_entered else "imported"
    rows = (
        (
            *(point.day, series.code, str(point.period or ""), series.unit),
            *(point.low, point.high, point.value, given if point.imported else "published"),
        )
        for point in points
    )
    return Sheet("History", {"date": 11, **_FIGURES, "origin": 11}, rows)
