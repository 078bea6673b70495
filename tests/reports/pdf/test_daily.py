import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import pytest

from reports.pdf import values as v
from reports.pdf.daily import render_daily
from tests.reports.pdf import reading, samples
from tests.reports.pdf.samples import row, tiny


@pytest.fixture(scope="module")
def report():
    return samples.full()


@pytest.fixture(scope="module")
def pdf(report):
    return render_daily(report)


@pytest.fixture(scope="module")
def pages(pdf):
    return reading.pages(pdf)


def with_rows(*rows):
    return reading.words(render_daily(tiny(sections=(v.Section(title="T", region="R", rows=rows),))))


def test_the_first_page_has_the_headlines_charts_commentary_and_notices(report, pages):
    first = " ".join(pages[0].split())
    for price in report.headlines:
        assert f"{price.name} {price.value} {price.change:+}" in first
    for expected in ("Wednesday 13 May 2026", "Propane Conway", "firms on late cover", "No report on 25 May"):
        assert expected in first


def test_every_price_is_printed_with_its_range_and_change(report, pages):
    printed = " ".join(pages).replace("† ", "")
    for price in (one for section in report.sections for one in section.rows if not one.not_assessed):
        figures = (price.low, price.high, price.value, f"{price.change:+}" if price.change else "0.00")
        assert " ".join(str(figure) for figure in figures if figure) in printed


def test_each_page_carries_its_number_the_methodology_version_and_the_banner(pages):
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "Methodology intl-lpg, version 2019-06" in page
        assert "Made-up companies and prices" in page


def test_the_contents_and_the_outline_point_to_each_parts_page(pdf, pages):
    reader = reading.opened(pdf)
    parts = [entry for entry in reader.outline if not isinstance(entry, list)]
    assert [part.title for part in parts] == [
        *("Commentary", "Notices", *samples.PLACES),
        *("Prices not assessed", "Deals", "Exclusions", "Rationale"),
        *("No one source can push a price", "Sign-off and checkpoint"),
    ]
    for part in parts:
        index = reader.get_destination_page_number(part)
        assert part.title in pages[index].splitlines()
        assert f"{part.title} {index + 1}" in pages[0].splitlines()
    assert len(reader.pages[0]["/Annots"]) == len(parts)


def test_a_table_that_runs_on_repeats_its_header(pages):
    continued = [page for page in pages if "Rationale (continued)" in page]
    assert len(continued) > 2
    assert all("Price Deals Volume Deal range Bids Offers Ind." in page for page in continued)


def test_the_file_is_a4_and_dated_by_its_publication(pdf):
    reader = reading.opened(pdf)
    assert (round(reader.pages[0].mediabox.width), round(reader.pages[0].mediabox.height)) == (595, 842)
    assert reader.metadata.title == "International LPG Daily, 13 May 2026"
    assert reader.metadata.author == "Harbourline Price Reporting"
    assert reader.metadata.creation_date == samples.PUBLISHED


def test_a_report_gives_the_same_bytes_whatever_other_threads_are_drawing():
    reports = [tiny(title=title) for title in ("Łódź", "東京ガス", "Москва", "中国石化")]
    alone = [render_daily(report) for report in reports]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(render_daily, reports * 3)) == alone * 3


def test_figures_keep_their_digits_and_gain_separators_and_signs():
    printed = with_rows(
        row("Yen", "98500", change=Decimal("1200")),
        row("Cents", "71.125", change=Decimal("-0.250")),
        row("Spread", "-3.50", change=Decimal("-0.00"), low=None, high=None),
    )
    assert "98,498 98,502 98,500 +1,200" in printed
    assert "69.125 73.125 71.125 -0.250" in printed
    assert "$/t -3.50 0.00" in printed


def test_judgment_is_marked_and_a_price_not_assessed_shows_no_figures():
    printed = with_rows(row("Judged", "400.00", judgment=True), row("Gap", "777.00", not_assessed=True))
    assert "† 400.00" in printed
    assert "Gap gap $/t n/a" in printed
    assert "777" not in printed


def test_curves_stand_side_by_side_so_that_six_fit_on_a_page():
    rows = tuple(row(f"Swap {name}", period=period) for name in "ABCDEF" for period in samples.CURVE)
    report = replace(samples.full(), sections=(v.Section(title="Swaps", region="R", rows=rows),))
    second = reading.opened(render_daily(replace(report, deals=(), rationales=()))).pages[1].extract_text()
    assert re.findall(r"Swap ([A-F])", second) == list("ABCDEF")
    assert second.count("512.25") == len(rows)


def test_deals_exclusions_gaps_and_sign_offs_are_listed(report, pages):
    printed = " ".join(" ".join(pages).split())
    deal, exclusion = report.deals[0], report.exclusions[0]
    assert f"23-27 May {deal.volume:,} t {deal.price} $/t {deal.basis} {deal.buyer} {deal.seller}" in printed
    assert f"2-6 Jun 20,500 t {exclusion.price} $/t {exclusion.ground}" in printed
    assert "Butane daf Brest coaster The border was closed." in printed
    assert "Signed off: Americas 13 May 2026, 20:05 UTC" in printed


def test_a_rationale_gives_the_data_and_the_judgment():
    rationale = v.Rationale(
        name="Propane",
        period="Jun",
        deals=3,
        volume=Decimal(61500),
        volume_unit="t",
        low=Decimal("-2.5"),
        high=Decimal("1.0"),
        bids=4,
        indications=6,
        summary="Last deal.",
        judgment="Thin market.",
    )
    printed = reading.words(render_daily(tiny(rationales=(rationale,))))
    assert "Propane, Jun 3 61,500 t -2.5 to 1.0 4 – 6 Last deal. † Thin market." in printed


def test_counterparty_columns_are_left_out_when_no_deal_names_any(report):
    printed = reading.words(render_daily(tiny(deals=(replace(report.deals[0], buyer="", seller=""),))))
    assert "Market Delivery Volume Price Unit Basis Propane" in printed


def test_a_day_with_no_deals_or_exclusions_says_so_on_one_page():
    (page,) = reading.pages(render_daily(tiny()))
    assert "There are no deals to report today." in page
    assert "No data was excluded" in page
    assert "Commentary" not in page


@pytest.mark.parametrize("origin", ["example.com/audit", "prices.a-long-agency-name.example.com/ledger/2026"])
def test_the_checkpoint_and_key_copy_out_line_for_line(origin):
    note = samples.CHECKPOINT.replace("example.com/audit", origin)
    (page,) = reading.pages(render_daily(tiny(checkpoint=note)))
    assert note.replace("\n\n", "\n") in page
    assert samples.VERIFIER_KEY in page.splitlines()
