import pytest

from reports.pdf import values as v
from reports.pdf.document import render_document
from tests.reports.pdf import reading, samples


def rendered(*blocks, **fields):
    return render_document(v.Document(agency="Harbourline", title="Specification", blocks=blocks, **fields))


def test_each_kind_of_block_prints_in_order():
    pdf = rendered(
        v.Heading("Europe"),
        v.Heading("S&P <b>", 2),
        v.Paragraph("First line\nSecond line"),
        v.KeyValues((("Unit", "$/t"),)),
        v.Table(("Port", "Days"), (("Płock", "12"),), numeric=(1,)),
        v.Chart(title="Back-test", unit="$/t", lines=(samples.line("Draft", [1, 2]),)),
        subtitle="Version 2019-06",
        issued_at=samples.PUBLISHED,
    )
    (page,) = reading.pages(pdf)
    assert "Harbourline\nSpecification\nVersion 2019-06\nIssued 13 May 2026, 21:05 UTC" in page
    assert "Europe\nS&P <b>\nFirst line\nSecond line\nUnit $/t\nPort Days\nPłock 12\nBack-test" in page


def test_a_specification_keeps_each_series_on_one_page_and_lists_its_parts():
    blocks = [v.Heading("Series")]
    for number in range(40):
        items = tuple((f"key {index}", f"s{number}.{index};") for index in range(7))
        blocks += [v.Heading(f"Series {number}.", 2), v.KeyValues(items)]
    pdf = rendered(*blocks, v.Heading("Annex"), contents=True, reference="intl-lpg 2019-06")
    pages = reading.pages(pdf)
    for number in range(40):
        (page,) = [page for page in pages if f"Series {number}." in page]
        assert f"s{number}.6;" in page
    assert f"Annex {len(pages)}" in pages[0]
    assert all("intl-lpg 2019-06" in page for page in pages)
    assert len(reading.opened(pdf).outline[1]) == 40


def test_a_ten_page_comment_prints_whole():
    pages = reading.pages(rendered(v.Paragraph("The barge window is too short for us. " * 1800)))
    assert len(pages) >= 10
    assert sum(page.count("barge") for page in pages) == 1800


def test_a_document_may_open_on_a_second_level_heading():
    outline = reading.opened(rendered(v.Heading("Minor", 2), v.Heading("Major"))).outline
    assert [entry.title for entry in outline] == ["Minor", "Major"]


def test_empty_blocks_leave_only_the_masthead():
    pdf = rendered(v.Paragraph(""), v.KeyValues(()), v.Table((), ()), contents=True)
    assert reading.words(pdf) == "Harbourline Specification Page 1 of 1"


def test_a_ragged_table_is_refused_with_the_row_named():
    with pytest.raises(ValueError, match="Row 2 has 1 cells, but the header has 2"):
        rendered(v.Table(("a", "b"), (("1", "2"), ("3",))))
