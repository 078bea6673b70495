"""What a file says of its rows in passing is understood or asked about."""

import io

import openpyxl
import pytest
from odf import office, opendocument, style, table, text
from openpyxl.comments import Comment

from assessments.intake.problems import IntakeError
from assessments.intake.refs import standing
from tests.assessments.intake.books import one_deal
from tests.assessments.intake.desk import deal, deals, each_remedy, read, refusal


def live(*batches):
    return [row.ref for row in standing(batches) if not row.withdrawn]


@pytest.mark.parametrize(("first", "second"), [("M1", "M2"), ("Mo01", "Mo02"), ("Month 1", "Month 2")])
def test_numbered_months_across_the_top_are_counted_as_the_answer_says(first, second):
    curve = f"Date,{first},{second}\n2019-07-01,500,505\n"
    assert "--answer numbered-months=next" in refusal(curve, series="swap")
    with pytest.raises(IntakeError) as caught:
        read(curve, series="swap")
    assert caught.value.problems[0].remedies[0].label == "M1 is the next month"
    for answer, months in (("next", ["2019-08", "2019-09"]), ("current", ["2019-07", "2019-08"])):
        found = read(curve, series="swap", answer={"numbered-months": answer}).values
        assert [str(value.period) for value in found] == months


def test_m1_in_a_row_has_a_button_for_each_meaning():
    batches = each_remedy(deals({"market": "swap", "period": "M1"}))
    assert [str(each.submissions[0].delivery) for each in batches] == ["2019-08", "2019-07", "2021-06"]


def test_m1_in_a_floating_price_is_refused_at_its_cell():
    assert "found 'M1 CP+5'. Expected a floating price" in refusal(deals({"price": "M1 CP+5"}))


def test_the_balance_of_a_named_month_is_that_of_the_rows_own():
    assert str(deal(market="swap", period="Bal Jul").delivery) == "2019-07"
    assert str(deal(time="2019-07-14 15:00", period="Bal Jul 19").delivery) == "2019-07-14/2019-07-31"
    assert str(deal(market="swap", period="BOM").delivery) == "2019-07"
    assert "the row's own month" in refusal(deals({"market": "swap", "period": "Bal Aug"}))


@pytest.mark.parametrize("form", ["{note}\n\n{rows}", "{rows}\n{note}\n"])
@pytest.mark.parametrize("note", ["Indicative only", "* Prices are not firm"])
def test_a_note_that_prices_are_indicative_is_asked_about(form, note):
    batches = each_remedy(form.format(note=note, rows=deals({}, {"ref": "B1", "kind": "bid"})))
    assert [[(row.kind, row.firm) for row in each.submissions] for each in batches] == [
        [("deal", True), ("bid", False)],
        [("indication", True), ("bid", False)],
        [("deal", True), ("bid", True)],
    ]


@pytest.mark.parametrize("cells", [{"comment": "Indicative only"}, {"Indicative": "Y"}, {"Info": "not firm"}])
def test_a_bid_that_is_noted_as_indicative_is_not_firm(cells):
    found = read(deals({"kind": "bid"} | cells, {"ref": "B2", "kind": "bid"})).submissions
    assert [row.firm for row in found] == [False, True]


def test_indications_need_no_question_for_being_indicative():
    assert live(read(deals({"kind": "indication"}) + "Indicative only\n")) == ["D1"]


@pytest.mark.parametrize(
    ("status", "left"), [("Cancelled", []), ("Correction", ["D2"]), ("New", ["D1", "D2"])]
)
def test_a_cancellation_or_a_correction_withdraws_the_original_that_it_names(status, left):
    later = {"ref": "D2", "Status": status, "Orig Trade ID": "D1"}
    assert live(read(deals({}, later))) == left
    assert live(read(deals({})), read(deals(later))) == left


def test_a_row_that_is_commented_out_is_asked_about():
    assert [live(each) for each in each_remedy(deals({}, {"ref": "#D2"}))] == [["D1"], ["D1", "#D2"]]
    assert live(read(deals({"ref": "#1"}, {"ref": "#2"}))) == ["#1", "#2"]


@pytest.mark.parametrize(
    "cells",
    [
        *({"comment": words} for words in ("subs failed", "test trade", "trade broken", "mistrade")),
        *({"Vessel": words} for words in ("Gas Star (void)", "Cargo Cancelled")),
        {"Lifecycle Event": "Terminated"},
    ],
)
def test_other_words_for_a_deal_that_is_off_are_asked_about(cells):
    assert [live(each) for each in each_remedy(deals(cells))] == [[], ["D1"]]


@pytest.mark.parametrize(
    "content",
    [
        deals({"Vessel": "Void Star", "Trader": "Tom Bust"}),
        deals({"TIF": "Good Till Cancel"}),
        deals({"Status": "bestätigt"}),
        deals({}) + "Confidential. If received in error please delete this message.\n",
    ],
)
def test_innocent_words_raise_no_question(content):
    assert live(read(content)) == ["D1"]


def commented_xlsx(words):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in one_deal():
        book.active.append(row)
    book.active["F2"].comment = Comment(words, "Ada")
    book.save(out)
    return out.getvalue()


def commented_ods(words, struck=""):
    book, sheet, out = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Deals"), io.BytesIO()
    book.automaticstyles.addElement(look := style.Style(name="T1", family="text"))
    look.addElement(style.TextProperties(textlinethroughtype="single"))
    for cells in one_deal():
        sheet.addElement(row := table.TableRow())
        for value in cells:
            row.addElement(cell := table.TableCell(valuetype="string", stringvalue=value))
            cell.addElement(line := text.P())
            line.addElement(text.Span(text=value, **{"stylename": look} if value == struck else {}))
    cell.insertBefore(comment := office.Annotation(), cell.firstChild)
    comment.addElement(text.P(text=words))
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def test_a_strike_through_that_ods_gives_only_a_type_is_noticed():
    assert "Part of the row is struck through" in refusal(commented_ods("Checked", struck="D1"))


@pytest.mark.parametrize("write", [commented_xlsx, commented_ods])
def test_a_comment_on_a_cell_may_call_its_row_off(write):
    assert [live(each) for each in each_remedy(write("Deal cancelled"))] == [[], ["D1"]]
    assert live(read(write("Checked with the seller"))) == ["D1"]


@pytest.mark.parametrize(
    "content",
    [
        deals({"kind": "offer", "volume": "-5"}),
        deals({"Volume (+buy/-sell)": "-5"}),
        "Negative volumes are sales\n" + deals({"volume": "-5"}),
        "Sales are shown as negative\n" + deals({"volume": "-5"}),
    ],
)
def test_a_minus_that_plainly_marks_a_sale_is_read(content):
    assert read(content).submissions[0].volume == 5


def test_a_minus_that_mirrors_a_purchase_may_reverse_it():
    bought, sold = ({"volume": volume, "Cpty": "Birch"} for volume in ("5", "-5"))
    assert "or a reversal" in refusal(deals(bought, sold | {"ref": "D2"}))
    assert live(read(deals(sold, sold | {"ref": "D2"}))) == ["D1", "D2"]


def test_a_bid_of_nothing_does_not_halve_a_value():
    assert "If there is no bid" in refusal("Date,Bid,Offer\n2019-07-01,0,600\n", series="coal-5500")


def test_fix_headers_are_read_and_their_times_are_in_utc():
    content = (
        "ExecID,TransactTime,source,market,kind,LastPx,LastQty\n1,20190701-15:20:00,Alder,cargo,deal,400,5\n"
    )
    assert read(content).submissions == [deal(ref="1", time="2019-07-01 15:20Z", volume="5")]


@pytest.mark.parametrize(
    "content", ["Prix en euros\nDate,Price\n2019-07-01,600\n", "Date,Price,Währung\n2019-07-01,600,EUR\n"]
)
def test_a_currency_in_another_language_is_noticed(content):
    assert "eur" in refusal(content, series="coal-5500")


def test_a_zone_in_a_german_title_is_noticed():
    assert read("Uhrzeiten in MESZ\n" + deals({})).submissions == [deal(time="2019-07-01 13:00Z")]


def test_a_strips_dates_may_contradict_its_period():
    cells = {"period": "Aug19", "Strip Begin": "2019-10-01", "Strip End": "2019-12-31"}
    assert "Expected the same days" in refusal(deals(cells))


def test_a_curve_may_have_its_one_date_across_the_top():
    found = read("Contract,2019-07-01\nAug-19,500\nSep-19,505\n", series="swap").values
    assert [(str(each.day), str(each.period)) for each in found] == [
        ("2019-07-01", "2019-08"),
        ("2019-07-01", "2019-09"),
    ]


@pytest.mark.parametrize(("junk", "is_found"), [(4, True), (6, False)])
def test_a_header_is_not_looked_for_below_many_wide_rows(junk, is_found):
    content = (",".join(["word"] * 200) + "\n") * junk + deals({})
    assert live(read(content)) == ["D1"] if is_found else "No header" in refusal(content)


def test_an_unconfirmed_deal_and_a_superseded_value_are_asked_about():
    assert "may mean that the row is called off" in refusal(deals({"Confirmed": "N"}))
    assert len(read(deals({"Confirmed": "Y"})).submissions) == 1
    values = "date,series,value,status\n2019-07-01,cargo,400,Superseded\n2019-07-02,cargo,401,Final\n"
    assert "row 2" in (said := refusal(values)) and "row 3" not in said
