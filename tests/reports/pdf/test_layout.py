from decimal import Decimal

import pytest

from reports.pdf import daily, prices, prose, style, tables, text
from reports.pdf.layout import Block, paginate
from reports.pdf.marks import Text, flatten
from reports.pdf.values import PriceRow, Section
from tests.reports.pdf import samples


def lines(page):
    return [mark.line for _, _, mark in flatten(page) if isinstance(mark, Text)]


def test_a_heading_is_never_left_at_the_foot_of_a_page():
    table = tables.table([tables.Column("Head")], [tables.Row([f"row {n}"]) for n in range(20)])
    part = prose.heading("Region") + prose.subheading("Section") + table
    landed = set()
    for filled in range(600, 750, 3):
        for number, page in enumerate(map(lines, paginate([Block(filled), *part]))):
            if "Region" in page:
                assert page[:5] == ["Region", "Section", "Head", "row 0", "row 1"]
                landed.add(number)
    assert landed == {0, 1}


def test_a_group_that_runs_on_is_named_again():
    rows = [tables.Row([f"month {n}"], group="Swap") for n in range(90)]
    second = lines(paginate(tables.table([tables.Column("Head")], rows, title="Rationale"))[1])
    assert second[:3] == ["Rationale (continued)", "Head", "Swap (continued)"]


def test_long_text_gives_way_to_figures():
    columns = [tables.Column("Words", share=1), tables.Column("Price", right=True)]
    (page,) = paginate(tables.table(columns, [tables.Row(["word " * 400, "1,234,567.875"])]))
    assert "1,234,567.875" in lines(page)


def test_one_long_cell_does_not_make_every_name_wrap():
    columns = [tables.Column("Name", share=1), tables.Column("Why", share=2)]
    name = "Propane cfr south China pressurised, differential to the contract price, 1H Jan 27"
    rows = [tables.Row([name, "Latest deal"])] * 20 + [tables.Row([name, "A long reason. " * 20])]
    (page,) = paginate(tables.table(columns, rows))
    assert lines(page).count(name) == 21


def test_a_long_name_takes_the_room_that_another_tables_long_code_left():
    name, code = "Butane delivered west Africa from northwest Europe, month to date", "a-long-code-" * 3
    sections = [
        Section(title="T", region="R", rows=(PriceRow(name=n, code=c, unit="$/t", value=Decimal(1)),))
        for n, c in ((name, "short"), ("Short", code))
    ]
    (page,) = paginate(prices.regions(sections))
    assert {name, code} <= set(lines(page))


@pytest.mark.parametrize(
    "make",
    [samples.full, lambda: samples.saying("W" * 500), lambda: samples.saying("Long text 東京. " * 300)],
    ids=["a full day", "unbroken words", "long fields"],
)
def test_no_text_leaves_the_page_or_runs_into_its_neighbour(make, monkeypatch):
    monkeypatch.setattr(daily, "paint", lambda blocks, _: paginate(blocks))
    for page in daily.render_daily(make()):
        ends = {}
        placed = [(y + m.y, x + m.x, m) for x, y, m in flatten(page) if isinstance(m, Text) and m.line]
        for y, x, mark in sorted(placed, key=lambda one: (round(one[0]), one[1])):
            assert x >= ends.get(round(y), 0) - 0.1, mark
            ends[round(y)] = x + text.width(mark.line, mark.style)
            assert ends[round(y)] <= style.WIDTH + 0.1, mark
            assert style.FIRST_TOP < y <= style.BOTTOM, mark
