"""What a report says of forward curves. Nothing here may say who reported what."""

from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby
from math import ceil

from assessments.board.services.rationale import rationale
from assessments.core.results import ORIGINS, Price
from assessments.core.units import symbol
from assessments.curves.services.origins import MARKS, mix, model_words
from assessments.runs.services.days import Day
from reports.pdf import values as pdf

_COLUMNS = 8
_SHAPES = ("span", "half", "month", "quarter", "year")


def grids(day: Day, prices: Sequence[Price], rows: Sequence[pdf.PriceRow]) -> Iterator[pdf.Grid]:
    """A section's curves side by side, if it has nothing but series with several periods."""
    codes = list(dict.fromkeys(price.series for price in prices))
    if not day.methodology.has_curves or any(day.series(code).has_one_period for code in codes):
        return
    cells = {(price.series, price.period): row for price, row in zip(prices, rows, strict=True)}
    size = ceil(len(codes) / ceil(len(codes) / _COLUMNS))
    for chosen in (codes[start : start + size] for start in range(0, len(codes), size)):
        shown = [price for price in prices if price.series in chosen]
        periods = sorted({p.period for p in shown}, key=lambda p: (_SHAPES.index(p.shape), p))
        origins = {price.origin for price in shown}
        yield pdf.Grid(
            columns=tuple((day.series(code).name, symbol(day.series(code).unit)) for code in chosen),
            lines=tuple((p.spoken, tuple(cells.get((code, p)) for code in chosen)) for p in periods),
            key=tuple((mark, ORIGINS[origin].lower()) for origin, mark in MARKS.items() if origin in origins),
        )


def forward_chart(day: Day, title: str, codes: Sequence[str]) -> pdf.Chart:
    """The day's curves, by delivery month."""
    months = [p for p in day.assessment.prices if p.period.shape == "month"]
    lines = tuple(
        pdf.Line(
            name=day.series(code).name,
            points=tuple(
                (p.period.start, p.value) for p in months if p.series == code and p.value is not None
            ),
        )
        for code in codes
    )
    return pdf.Chart(title=title, unit=symbol(day.series(codes[0]).unit), lines=lines, by_month=True)


def curve_rationales(day: Day, prices: Iterable[Price], named: Container[str]) -> Iterator[pdf.Rationale]:
    """One line for each curve, and one for each point with market data or a judgment behind it."""
    for code, group in groupby((p for p in prices if p.value is not None), lambda price: price.series):
        series, points = day.series(code), list(group)
        if series.curve:
            counts = ", ".join(f"{ORIGINS[origin].lower()} {count}" for origin, count in mix(points))
            model = model_words(day, code, points, named)
            model = f". Follows {model}" if model and series.by_proxy else model and f"; {model}"
            yield pdf.Rationale(name=series.name, period="all points", summary=counts.capitalize() + model)
            yield from (rationale(series, point) for point in points if point.shares or point.judgment)
