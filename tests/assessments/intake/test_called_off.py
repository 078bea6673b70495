import pytest

from assessments.intake.batch import Withdrawal
from assessments.intake.layout import Layout
from assessments.intake.reader import read_rows
from assessments.intake.refs import standing
from tests.assessments.intake.books import Cell, by_openpyxl
from tests.assessments.intake.desk import CATALOGUE, DEAL, deal, deals, each_remedy, read, refusal

HEADER, FIRST, SECOND = deals({}, {"ref": "D2"}).splitlines()


def counting(batch):
    return [row.ref for row in standing([batch]) if not row.withdrawn]


def second_has(header, cell, first=""):
    return deals({header: first}, {"ref": "D2", header: cell})


@pytest.mark.parametrize(
    ("header", "first", "cell"),
    [
        ("Voided", "N", "Y"),
        ("Cancelled", "no", "yes"),
        ("Canceled?", "", "x"),
        ("IsDeleted", "FALSE", "TRUE"),
        ("cancel_flag", "0", "1"),
        ("Trade Busted", "-", "Busted"),
        ("Cancelled (Y/N)", "N", "Y"),
        ("Storniert", "nein", "ja"),
        ("withdrawn", "no", "yes"),
        ("Status", "Done", "CXL"),
        ("Trade Status", "Confirmed", "cancelled"),
        ("State", "Live", "VOID"),
        ("Action", "New", "Delete"),
        ("Notes", "", "Deal cancelled"),
        ("comment", "Not cancelled", "** BUSTED **"),
        ("Desk", "LPG", "cancelled by broker"),
        ("channel", "phone", "CANCELLED"),
        ("Info", "cancelling 15 Aug", "Void - entered in error"),
    ],
)
def test_a_row_that_is_plainly_called_off_is_a_withdrawal(header, first, cell):
    batch = read(second_has(header, cell, first))
    assert counting(batch) == ["D1"]
    assert batch.submissions[1].withdrawn == batch.submissions[1].time
    assert "Called off, and so withdrawn: row 3." in batch.warnings


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Status", "C"),
        ("Status", "Pending"),
        ("Status", "Rejected"),
        ("comment", "replaces the cancelled D0"),
        ("comment", "cancelled?"),
        ("Remarks", "please ignore, fat finger = wrong"),
        ("Invoice status", "Void"),
        ("Void date", "2019-07-02"),
        ("Cancel reason", "Wrong side"),
        ("Reversal", "Y"),
        ("Voided", "maybe"),
        ("Active", "N"),
        ("Cancelled", "-1"),
        ("Booking Status", "Dead"),
        ("Flag", "C"),
        ("Voided", "#REF!"),
    ],
)
def test_a_row_that_may_be_called_off_is_asked_about(header, cell):
    text = second_has(header, cell)
    assert f"row 3, column '{header}': found '{cell}'" in refusal(text)
    assert list(map(counting, each_remedy(text))) == [["D1"], ["D1", "D2"]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("State", "Texas"),
        ("Cancelling date", "2019-07-20"),
        ("Cancellation fee", "5000"),
        ("comment", "Avoid demurrage; robust demand; cancellation clause applies"),
        ("buyer", "Void Trading"),
        ("Status", "Amended"),
    ],
)
def test_other_words_call_nothing_off(header, cell):
    assert counting(read(second_has(header, cell))) == ["D1", "D2"]


def test_an_answer_about_one_odd_flag_leaves_the_plain_ones_alone():
    assert counting(each_remedy(second_has("Voided", "?", "Y"))[1]) == ["D2"]


def test_a_word_in_a_ref_is_asked_about():
    assert list(map(counting, each_remedy(deals({"ref": "D1 (void)"})))) == [[], ["D1 (void)"]]


def test_where_does_not_pass_over_a_formula_that_failed():
    assert "row 3, column 'Book'" in refusal(second_has("Book", "#REF!", "LPG"), where={"Book": "LPG"})


def test_a_stated_time_of_withdrawal_is_kept():
    assert deal(Status="Cancelled", withdrawn="15:20").withdrawn == deal(withdrawn="15:20").withdrawn


@pytest.mark.parametrize(
    "cells", [{}, {"price": "", "kind": ""}, {"volume": "0"}, {"volume": "-5"}, {"time": "2019-07-02 09:00"}]
)
@pytest.mark.parametrize("options", [{}, {"where": {"Status": "Done"}}])
def test_a_later_row_calls_off_an_earlier_one_however_little_it_repeats(cells, options):
    cancellation = {"Status": "Cancelled"} | cells
    assert counting(read(deals({"Status": "Done"}, cancellation), **options)) == []
    files = [read(deals({})), read(deals(cancellation), **options)]
    assert [bool(row.withdrawn) for row in standing(files)] == [True]


def test_a_row_that_is_left_out_for_another_reason_calls_nothing_off():
    text = deals({"Book": "LPG", "Status": "Done"}, {"Book": "Jet", "Status": "Cancelled"})
    assert counting(read(text, where={"Book": "LPG"})) == ["D1"]


def test_a_kind_of_cancel_withdraws_its_ref():
    assert read(deals({"kind": "Cancel"})).withdrawals == [Withdrawal(2, "Alder", "D1")]


@pytest.mark.parametrize("header", ["", f"{HEADER}\n"])
def test_a_heading_that_may_call_off_the_rows_below_is_asked_about(header):
    text = f"{HEADER}\n{FIRST}\n\nCancelled trades\n{header}{SECOND}\n"
    assert list(map(counting, each_remedy(text))) == [["D1"], ["D1", "D2"]]


def test_a_footnote_that_may_call_off_a_row_is_asked_about():
    text = f"{HEADER}\n{FIRST}\n{SECOND}\nNote: D2 was cancelled at 16:40\n"
    assert "row 4: 'Note: D2 was cancelled at 16:40' may call off a row" in refusal(text)
    assert counting(read(f"Cancelled trades are excluded\n{HEADER}\n{FIRST}\n")) == ["D1"]


def test_a_value_that_is_called_off_is_left_out():
    batch = read("date,series,value,status\n2019-07-01,fx,1.1,Deleted\n2019-07-01,fx,1.2,P\n")
    assert (batch.rows, batch.warnings) == ([3], ["Called off, and so left out: row 2."])


def test_the_api_s_rows_take_no_options_so_a_doubt_is_only_a_warning():
    rows = [DEAL | {"status": "void"}, DEAL | {"ref": "D2", "status": "Rejected", "comment": "Cancelled"}]
    batch = read_rows(rows, CATALOGUE, Layout())
    assert counting(batch) == ["D2"]
    assert "Row 2 may be called off, but counts" in batch.warnings[0]


def book(struck=(), **marks):
    header, first, second = (line.split(",") for line in (HEADER, FIRST, SECOND))
    return by_openpyxl(
        [header, first, [Cell(cell, struck=at in struck) for at, cell in enumerate(second)]], **marks
    )


def test_a_row_that_is_struck_through_is_a_withdrawal_and_part_of_one_is_asked_about():
    assert counting(read(book(struck=range(6)))) == ["D1"]
    assert "row 3, column 'price'" in refusal(book(struck=[5]))
    assert list(map(counting, each_remedy(book(struck=[5])))) == [["D1"], ["D1", "D2"]]


def test_a_hidden_row_is_asked_about():
    assert "hidden or filtered out may not be meant to count: row 3" in refusal(book(hidden=[3]))
    fates = [(batch.rows, counting(batch)) for batch in each_remedy(book(hidden=[3]))]
    assert fates == [([2], ["D1"]), ([2, 3], ["D1", "D2"]), ([2, 3], ["D1"])]
