from decimal import Decimal

import pytest

from assessments.common import scales
from reports.pdf import charts, formats
from reports.pdf import values as v
from reports.pdf.marks import Stroke, Text, flatten
from reports.pdf.style import LINE_COLOURS
from tests.reports.pdf.samples import line


def drawn(*lines):
    return list(flatten(charts.chart(v.Chart(title="T", unit="$/t", lines=lines), 240, 140).marks))


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        ("482", "537", "480 500 520 540"),
        ("-5", "4", "-6 -4 -2 0 2 4"),
        ("0.71", "0.74", "0.71 0.72 0.73 0.74"),
        ("0", "0", "-1.0 -0.5 0.0 0.5 1.0"),
        ("98000", "98000", "97,000 97,500 98,000 98,500 99,000"),
    ],
)
def test_the_price_axis_has_round_steps_that_cover_the_prices(low, high, labels):
    assert " ".join(map(formats.number, scales.value_ticks(Decimal(low), Decimal(high)))) == labels


@pytest.mark.parametrize(
    ("points", "lengths"),
    [
        (line("weekend", [1, 2, None, None, 3, 4]).points, [4]),
        (line("weekly", [1, 2, 3], days_apart=7).points, [3]),
        (line("paused", [1, 2, 3, *[None] * 9, 4]).points, [3, 1]),
    ],
)
def test_a_line_breaks_only_where_its_series_paused(points, lengths):
    assert [len(stretch) for stretch in scales.stretches(points)] == lengths


@pytest.mark.parametrize("lines", [(), (line("empty", []),)])
def test_a_chart_without_points_says_so(lines):
    assert "No prices to chart yet" in [mark.line for *_, mark in drawn(*lines) if isinstance(mark, Text)]


@pytest.mark.parametrize("prices", [[5], [7, 7, 7], [-5, -9, 3], [1, *[None] * 20, 2, 3, 4]])
def test_every_point_is_plotted_inside_the_chart(prices):
    _, *plotted = reversed(
        [
            [(x + dx, y + dy) for dx, dy in mark.points]
            for x, y, mark in drawn(line("a", prices))
            if isinstance(mark, Stroke) and mark.colour == LINE_COLOURS[0]
        ]
    )  # The last stroke is the key's.
    points = {point for stroke in plotted for point in stroke}
    assert len(points) == sum(price is not None for price in prices)
    assert all(0 < x < 240 and 0 < y < 140 for x, y in points)


def test_the_key_gives_long_names_in_full():
    names = ["Propane Mont Belvieu Enterprise, per tonne", "Propane cif ARA large cargo", "Propane index"]
    marks = drawn(*(line(name, [1, 2]) for name in names))
    assert set(names) <= {mark.line for *_, mark in marks if isinstance(mark, Text)}


def test_later_prices_lie_to_the_right_and_higher_ones_above():
    backwards = v.Line(name="a", points=line("a", [1, 3, 2]).points[::-1])
    (curve,) = [m for *_, m in drawn(backwards) if isinstance(m, Stroke) and len(m.points) == 3]
    (x1, y1), (x2, y2), (x3, y3) = curve.points
    assert x1 < x2 < x3
    assert y2 < y3 < y1
