"""Figures and times as people type them."""

from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from assessments.common.typed_figures import FigureField, without_thousands
from assessments.submissions.forms.typed_times import dated
from assessments.submissions.models import Value
from tests.assessments.submissions.pages import form_with, words
from tests.desk import small_methodology

CARGO = small_methodology().series["cargo"]
IN_YEN = replace(CARGO, unit="jpy/t", round=Decimal(1), round_value=Decimal(1))
IN_CENTS = replace(CARGO, unit="usc/usg", round=Decimal("0.001"))
IN_THOUSANDTHS = replace(CARGO, round=Decimal("0.001"))
NOW = datetime(2027, 1, 4, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        *((each, "2026-12-23 15:45") for each in ("23 Dec 15:45", "Dec 23, 15:45", "15:45 on 23 December")),
        *((each, "2026-12-23 15:45") for each in ("Wed 23rd dec at 1545", "23/12 15:45", "12/23 15:45")),
        ("23dec 3.45pm SGT", "2026-12-23 3.45pm SGT"),
        ("yesterday 15:45", "2027-01-03 15:45"),
        ("0930", "2027-01-04 09:30"),
        ("4 Jan", "2027-01-04"),
        # These are for the reader, which refuses the first two and reads a year in the others.
        ("03/04 15:45", "03/04/2027 15:45"),
        ("31 Nov 15:45", "31/11/2027 15:45"),
        ("23 Dec 2019", "23 Dec 2019"),
        ("23 Dec 19 15:45", "23 Dec 19 15:45"),
    ],
)
def test_a_time_is_completed_with_the_nearest_date_that_fits(typed, read):
    assert dated(typed, CARGO, NOW) == read


def test_a_time_alone_is_on_the_page_s_day_but_yesterday_is_the_day_before_today():
    assert dated("15:45", CARGO, NOW, date(2026, 12, 23)) == "2026-12-23 15:45"
    assert dated("yesterday 15:45", CARGO, NOW, date(2026, 12, 23)) == "2027-01-03 15:45"


@pytest.mark.parametrize(
    ("typed", "series", "level", "read"),
    [
        ("95,000", IN_YEN, None, "95000"),
        ("CP+1,500 yen/t", IN_YEN, None, "CP+1500 yen/t"),
        ("78,500", IN_CENTS, None, "78,500"),
        ("1,250 $/kg", CARGO, None, "1,250 $/kg"),
        ("68,500% freight", CARGO, None, "68,500% freight"),
        ("1,350", IN_CENTS, Decimal(1340), "1350"),
        ("95,000", CARGO, Decimal(2), "95000"),
        ("95,000", IN_THOUSANDTHS, None, "95000"),
        ("512,276", IN_THOUSANDTHS, None, "512,276"),
        ("1,050", IN_THOUSANDTHS, Decimal(990), "1050"),
        ("1,125", CARGO, Decimal("1.12"), "1,125"),
    ],
)
def test_a_comma_is_dropped_only_where_it_cannot_be_a_decimal_mark(typed, series, level, read):
    assert without_thousands(typed, series, level) == read


def test_a_figure_field_reads_separators_and_refuses_what_is_ambiguous():
    for typed, number in {
        "1,234.50": "1234.5",
        "95 000": "95000",
        "402,5": "402.5",
        "78.500": "78.5",
    }.items():
        assert FigureField(series=IN_CENTS).clean(typed) == Decimal(number)
    assert FigureField(series=IN_YEN).clean("95,000") == 95000
    for typed, why in {"78,500": "two ways", "1,2,3": "a number", "4 $/t": "a number"}.items():
        with pytest.raises(ValidationError, match=why):
            FigureField(series=IN_CENTS).clean(typed)


def test_the_sheet_reads_thousands_by_the_last_value(desk, visit):
    desk.send("date,series,value\n2019-06-28,freight,990")
    client, url = visit("reporter"), "/values/?day=2019-07-01"
    form = form_with(client.get(url), "seen") | {"provider": "Broker"}
    assert "two ways" in words(client.post(url, form | {"value.freight.": "990,500"}))
    client.post(url, form | {"value.freight.": "1,010"})
    assert Value.objects.get(day="2019-07-01").value == 1010
