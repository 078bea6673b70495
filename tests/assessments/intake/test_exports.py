"""Deals and values as brokers, exchanges and trading books export them."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.intake.reader import read_rows
from assessments.intake.refs import standing
from pricedesk.cli import main
from tests.assessments.intake.desk import CATALOGUE, DEAL, deal, deals, each_remedy, read, refusal


def without(column, *changes):
    rows = [{name: cell for name, cell in (DEAL | change).items() if name != column} for change in changes]
    return json.dumps(rows)


def orders(text):
    return [(each.ref, each.kind, str(each.price)) for each in read(text).submissions]


@pytest.mark.parametrize(
    ("cell", "bid", "offer"),
    [
        ("589/593", "589", "593"),
        ("589.5 / 90.5", "589.5", "590.5"),
        ("598/02", "598", "602"),
        ("$500-$505", "500", "505"),
        ("500–505", "500", "505"),
        ("-5/-3", "-5", "-3"),
    ],
)
def test_a_two_way_quote_is_a_bid_and_an_offer(cell, bid, offer):
    wanted = [("D1/bid", "bid", bid), ("D1/offer", "offer", offer)]
    assert (
        orders(deals({"kind": "quote", "price": cell})) == orders(without("kind", {"price": cell})) == wanted
    )


def test_one_side_of_a_quote_may_be_missing():
    assert orders(deals({"kind": "quote", "price": "/593"})) == [("D1/offer", "offer", "593")]


def test_a_range_that_is_an_indication_gives_its_midpoint_and_no_firm_order():
    found = deal(kind="indication", price="500-505")
    assert (found.kind, found.price, found.notes) == ("indication", Decimal("502.5"), (("range", "500/505"),))


def test_each_side_has_its_own_size_and_company():
    cells = {
        "kind": "quote",
        "Bid": "1",
        "Ask": "2",
        "Bid Size": "5",
        "Ask Size": "7",
        "buyer": "B",
        "seller": "S",
    }
    found = read(without("price", cells)).submissions
    assert [(each.volume, each.buyer, each.seller) for each in found] == [(5, "B", ""), (7, "", "S")]


def test_a_bid_and_an_offer_beside_a_price_are_notes():
    assert deal(Bid="399", Offer="401").notes == (("Bid", "399"), ("Offer", "401"))
    assert read("date,series,value,bid,ask,source\n2019-07-01,cargo,5,1,2,Alder\n").values[0].value == 5


@pytest.mark.parametrize(
    "text",
    [
        "date,series,value\n2019-07-01,cargo,500-505\n",
        "date,series,price,source\n2019-07-01,cargo,500/505,Alder\n",
        "date,series,bid,ask\n2019-07-01,cargo,500,505\n2019-07-02,cargo,500,\n",
    ],
)
def test_two_prices_for_a_value_are_its_low_and_high(text):
    [value] = read(text).values
    assert (value.low, value.value, value.high) == (500, Decimal("502.5"), 505)


def test_a_made_ref_depends_on_the_terms_alone():
    [one, other] = read(without("ref", {}, {"price": "401"})).submissions
    assert one.ref == "auto-b902076d1bdd" != other.ref
    again = deals({"ref": "", "price": "401.00", "source": "ALDER"}, {"ref": "", "Status": "Void"})
    assert [each.ref for each in read(again).submissions] == [other.ref, one.ref]


def test_equal_rows_with_no_ref_are_two_deals_unless_one_is_called_off():
    assert len(standing([read(without("ref", {}, {}))])) == 2
    assert "only one is called off" in refusal(without("ref", {}, {"Status": "Void"}))


def test_the_api_s_rows_still_need_a_ref_and_one_price():
    for row in (
        DEAL | {"ref": ""},
        json.loads(without("ref", {}))[0],
        DEAL | {"kind": "quote", "price": "1/2"},
    ):
        with pytest.raises(IntakeError):
            read_rows([row], CATALOGUE, Layout())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"period": "Aug19"}, {"period": "Sep19"}),
        ({}, {"market": "swap"}),
        ({"kind": "bid"}, {"kind": "offer"}),
        ({"buyer": "A", "seller": "B"}, {"buyer": "B", "seller": "A"}),
        ({}, {"time": "2019-07-02 15:00"}),
        ({}, {"time": "2019-07-01 14:00"}),
        ({"Status": "Void"}, {}),
    ],
)
def test_one_ref_on_two_rows_that_may_be_two_deals_is_asked_about(first, second):
    text = deals(first, second | {"price": "401"})
    assert "Rows 2 and 3 have the same ref 'D1'" in refusal(text)
    assert [[row.price for row in standing([batch])] for batch in each_remedy(text)] == [
        [400, 401],
        [401],
        [400],
    ]


def test_calc_names_the_row_that_gives_way_within_a_file_and_between_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    swap = {"market": "propane-nwe-swap"}
    Path("a.csv").write_text(deals(swap, swap | {"price": "401"}))
    Path("b.csv").write_text(deals(swap | {"price": "402"}))
    assert main(["calc", "a.csv", "b.csv", "--methodology", "intl-lpg", "--date", "2019-07-01"]) == 0
    assert capsys.readouterr().err.splitlines()[:2] == [
        "a.csv: Row 2 gave way to row 3, which has the same ref 'D1'.",
        "Row 3 of a.csv gave way to row 2 of b.csv, which has the same ref 'D1'.",
    ]


@pytest.mark.parametrize(
    ("bought", "sold"),
    [
        ({"Buy/Sell": "Buy"}, {"Buy/Sell": "Sell"}),
        ({"Side": "B"}, {"Side": "S"}),
        ({"Direction": "Bought"}, {"Direction": "Sold", "volume": "-5"}),
        ({"Trade Type": "Purchase"}, {"Trade Type": "Sale"}),
        ({}, {"volume": "-5"}),
        ({}, {"volume": "(5)"}),
    ],
)
def test_a_side_or_a_sign_with_a_counterparty_names_the_buyer_and_the_seller(bought, sold):
    common = {"volume": "5", "Counterparty": "Birch"}
    found = read(deals(common | bought, common | sold | {"ref": "D2", "price": "401"})).submissions
    assert [(each.buyer, each.seller, each.volume) for each in found] == [
        ("Alder", "Birch", 5),
        ("Birch", "Alder", 5),
    ]


def test_a_side_with_a_counterparty_is_a_deal_unless_the_file_hints_otherwise():
    sale = {"Side": "Sell", "Cpty": "Birch"}
    for hint in ({"Category": "Offer"}, {"Order type code": "7"}, {"Cpty": ""}):
        assert "kind" in refusal(without("kind", sale | hint))
    batch = read(without("kind", sale))
    assert [(each.kind, each.buyer) for each in batch.submissions] == [("deal", "Birch")]
    assert read(without("kind", {"Side": "Bid"})).submissions[0].kind == "bid"


def test_a_counterparty_with_no_side_is_pointed_out():
    assert "nothing says who bought" in read(deals({"Counterparty": "Birch"})).warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        [{"volume": "-5"}],
        [{"volume": "-5", "buyer": "Birch", "seller": "Cedar"}],
        [{"volume": "-5", "Side": "Buy"}],
        [{"volume": "5", "Side": "Sell"}, {"ref": "D2", "volume": "-5", "Side": "Sell"}],
    ],
)
def test_a_minus_that_may_be_a_reversal_is_asked_about(rows):
    assert "A minus may mark a sale, or a reversal" in refusal(deals(*rows))
    assert [batch.submissions[-1].volume for batch in each_remedy(deals(*rows))] == [5]


def test_a_minus_on_the_source_s_own_sale_is_dropped():
    assert deal(volume="-5", seller="Alder", buyer="Birch").volume == deal(volume="-5", Side="S").volume == 5


@pytest.mark.parametrize(("month", "year"), [("8", "2020"), ("Aug", "20"), ("Q", "2020"), ("Aug-20", "2020")])
def test_a_deal_s_month_and_year_may_be_in_two_columns(month, year):
    assert (
        deal(**{"Delivery Month": month, "Delivery Year": year}).delivery == deal(period="2020-08").delivery
    )


def test_a_history_s_month_and_year_may_be_in_two_columns():
    [value] = read("Year,Month,Price\n2019,7,400\n", series="cargo").values
    assert (str(value.day), value.value) == ("2019-07-01", 400)


@pytest.mark.parametrize(
    ("series", "cells", "value"),
    [
        ("cargo", "400,MT,USD", 400),
        ("cargo", "400,MT,", 400),
        ("gulf", "0.75,GAL,USD", 75),
        ("gulf", "75,GAL,USC", 75),
    ],
)
def test_a_value_s_unit_and_currency_may_be_in_two_columns(series, cells, value):
    assert read(f"date,series,value,UOM,Currency\n2019-07-01,{series},{cells}\n").values[0].value == value


@pytest.mark.parametrize("cells", ["400,MT,EUR", "400,BBL,USD", "400,GAL,"])
def test_a_unit_and_currency_that_do_not_fit_are_refused(cells):
    assert "usd/t" in refusal(f"date,series,value,UOM,Currency\n2019-07-01,cargo,{cells}\n")


def test_a_deal_s_unit_beside_a_currency_is_the_price_s_if_it_can_only_be():
    def units(found):
        return found.unit, found.volume_unit

    gulf = {"market": "gulf", "volume": "5", "Currency": "USD"}
    assert units(deal(volume="5", UOM="MT", Currency="USD")) == ("", "")
    assert units(deal(**gulf, UOM="GAL")) == ("usd/usg", "usg")
    assert units(deal(**gulf, **{"Price UOM": "MT"})) == ("usd/t", "")
    assert units(deal(**gulf | {"Currency": "USC"}, UOM="BBL")) == ("", "")
    assert "--answer unit-column=price" in refusal(deals(gulf | {"UOM": "BBL"}))


@pytest.mark.parametrize("header", ["Price,Open,High,Low", "Settle,Open,High,Low", "Close,Volume,High,Low"])
def test_a_settlement_may_lie_outside_the_day_s_trades(header):
    found = read(
        f"Date,{header}\n2019-07-01,143.8,145,145,144\n2019-07-02,144.5,145,145,144\n", series="cargo"
    )
    assert [(str(each.value), each.low) for each in found.values] == [("143.8", None), ("144.5", 144)]


def test_a_value_outside_its_own_range_is_read_only_on_request():
    [batch] = each_remedy("date,series,value,low,high\n2019-07-01,cargo,5,1,2\n")
    assert (batch.values[0].value, batch.values[0].low) == (5, None)


@pytest.mark.parametrize(("cells", "count"), [({"time": "03/04/2020 12:00"}, 2), ({"price": "1,250"}, 2)])
def test_a_doubt_about_dates_or_numbers_offers_its_options(cells, count):
    assert len({batch.submissions[0] for batch in each_remedy(deals(cells))}) == count
