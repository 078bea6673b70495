"""What a report says of forward curves. Nothing here may say who reported what."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby
from math import ceil

from assessments.core.results import ORIGINS, Price
from assessments.core.units import symbol
from assessments.services.days import Day
from reports.pdf import values as pdf
from reports.services.evidence import rationale

# The letter printed beside a point, by its origin.
MARKS = {
    "assessed": "a",
    "quoted": "q",
    "solved": "s",
    "proxy": "p",
    "repeated": "r",
    "months": "m",
    "anchor": "n",
    "spot-change": "c",
    "joined": "j",
    "given": "g",
    "judgment": "†",
}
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


def mix(points: Iterable[Price]) -> list[tuple[str, int]]:
    """How many points have each origin."""
    counts = Counter(point.origin for point in points)
    return [(origin, counts[origin]) for origin in MARKS if counts[origin]]


def model_words(day: Day, code: str, points: Sequence[Price], named: Container[str]) -> str:
    """What the curve leans on. Another curve is named only to a reader of `named` that may see it."""
    shown = [each for each in day.assessment.correlations if each.series == code]
    if not day.series(code).by_proxy:
        return "".join(f"r² with its anchor {each.r2:.4f}" for each in shown if each.r2 is not None)
    # A proxy step's inputs begin with the proxy's own price for the month.
    steps = (step for point in points for step in point.explanation if step.rule == "proxy")
    followed = {next(iter(step.inputs)).partition(" ")[0] for step in steps}
    return "; ".join(
        f"{day.series(each.against).name if each.against in named else 'Another curve'} (r {each.r})"
        for each in shown
        if each.against in followed
    )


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
