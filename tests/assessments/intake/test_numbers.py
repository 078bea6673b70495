from decimal import Decimal

import pytest

from tests.assessments.intake.desk import deal, deals, read, refusal


def prices(text, **options):
    return [str(each.price) for each in read(text, **options).submissions]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("400.50", "400.50"),
        ("400,50", "400.50"),
        ("44.125", "44.125"),
        ("0,125", "0.125"),
        (".5", "0.5"),
        ("1,250.5", "1250.5"),
        ("1.250,5", "1250.5"),
        ("1 250,5", "1250.5"),
        ("1\u202f250", "1250"),
        ("1’250.5", "1250.5"),
        ("1,250,000", "1250000"),
        ("1.250.000", "1250000"),
        ("12,50,000", "1250000"),
        ("$400", "400"),
        ("US$ 400/mt", "400"),
        ("400 USD", "400"),
        ("400 $/t", "400"),
        ("(4.50)", "-4.50"),
        ("($4.50)", "-4.50"),
        ("$ (4.50)", "-4.50"),
        ("−4.5", "-4.5"),
        ("-$4.5", "-4.5"),
        ("$-4.5", "-4.5"),
        ("4.5-", "-4.5"),
        ("+4.5", "4.5"),
        ("-0", "0"),
        ("４００．５", "400.5"),
        ("4.005E+02", "400.5"),
        ("400.5000000000", "400.5"),
        ("400.09999999999997", "400.1"),
        ("999999999999999.99999999", "999999999999999.99999999"),
    ],
)
def test_a_price_reads_as_it_was_meant(typed, meant):
    assert str(deal(price=typed).price) == meant


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("NaN", "finite"),
        ("-Infinity", "finite"),
        ("1e999999999", "15 digits"),
        ("1000000000000000", "15 digits"),
        ("0.123456789", "8 after"),
        ("400.0000000000000001", "8 after"),
        ("9" * 5000, "15 digits"),
        ("400-405", "Expected a number"),
        ("400/405", "Expected a"),
        ("40 05", "Expected a number"),
        ("4.0.5", "Expected a number"),
        ("4_000", "Expected a"),
        ("4O0", "Expected a number"),
        ("400²", "Expected a number"),
        ("(-4)", "one sign"),
        ("400k", "Expected a number in usd/t"),
        ("68%", "Expected a number in usd/t"),
        ("€400", "eur contradicts"),
        ("#VALUE!", "spreadsheet's error"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_price_is_refused_with_its_cause(typed, cause):
    message = refusal(deals({"price": typed}))
    assert "row 2, column 'price'" in message
    assert cause in message


@pytest.mark.parametrize("typed", [".", "NA", "n/a", "-", "…", "..."])
def test_a_sign_for_no_value_is_an_empty_cell(typed):
    assert deal(volume=typed).volume is None


def test_a_price_that_reads_two_ways_is_refused_once_until_the_mark_is_given():
    text = deals({"price": "1,250"}, {"price": "1,300"})
    assert refusal(text).count("--decimal point or --decimal comma") == 1
    assert prices(text, decimal="point") == ["1250", "1300"]
    assert prices(text, decimal="comma") == ["1.250", "1.300"]


@pytest.mark.parametrize(
    ("later", "meant"),
    [({"price": "400.5"}, "1250"), ({"price": "400,5"}, "1.250"), ({"fee": "0,25"}, "1.250")],
)
def test_any_other_number_in_the_file_settles_the_mark(later, meant):
    assert prices(deals({"price": "1,250"}, later))[0] == meant


def test_three_places_after_a_point_are_doubted_between_semicolons():
    text = deals({"volume": "20.500"}).replace(",", ";")
    assert "--decimal" in refusal(text)
    assert read(text.replace("400", "400,5")).submissions[0].volume == 20500


def test_a_volume_in_whole_tonnes_needs_no_other_evidence_but_one_in_thousands_does():
    assert deal(volume="20,500").volume == 20500
    assert "--decimal" in refusal(deals({"volume": "20,500", "unit": "kt"}))


def test_a_file_with_both_marks_is_refused_with_a_row_of_each():
    message = refusal(deals({"price": "400.5"}, {"price": "400,5"}))
    assert "'400.5' in row 2 is with a decimal point and '400,5' in row 3" in message


def test_a_mark_that_the_file_contradicts_is_refused():
    assert "decimal comma" in refusal(deals({"price": "400.5"}), decimal="comma")


def test_a_number_given_by_an_option_keeps_its_point_in_a_file_of_decimal_commas():
    [submission] = read(deals({"price": "400,5"}), set={"volume": "1.250"}).submissions
    assert submission.volume == Decimal("1.25")


@pytest.mark.parametrize(
    ("cells", "unit", "volume", "volume_unit"),
    [
        ({"volume": "23kt"}, "", 23000, ""),
        ({"volume": "20,5 KT"}, "", 20500, ""),
        ({"volume": "23k"}, "", 23000, ""),
        ({"volume": "23", "unit": "kt"}, "", 23000, ""),
        ({"Volume (kt)": "23"}, "", 23000, ""),
        ({"Volume ('000 t)": "23"}, "", 23000, ""),
        ({"volume": "23000 mt", "unit": "$/mt"}, "", 23000, ""),
        ({"unit": "USD per metric ton", "currency": "usd"}, "", None, ""),
        ({"market": "gulf", "volume": "23kt", "unit": "cpg"}, "", 23000, "t"),
        ({"market": "gulf", "volume": "10", "unit": "$/gal, bbl"}, "usd/usg", 10, ""),
        ({"market": "gulf", "price": "$230/t"}, "usd/t", None, ""),
        ({"market": "gulf", "price": "44.1¢"}, "", None, ""),
        ({"market": "carbon", "price": "$45", "volume": "5", "unit": "NZU"}, "", 5, ""),
    ],
)
def test_units_are_normalised_and_left_empty_when_the_series_own(cells, unit, volume, volume_unit):
    submission = deal(**cells)
    assert (submission.unit, submission.volume, submission.volume_unit) == (unit, volume, volume_unit)


def test_a_unit_in_the_header_of_the_price_holds_for_its_column():
    text = deals({"market": "gulf"}).replace("price", "Price USD/t")
    assert read(text).submissions[0].unit == "usd/t"


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"volume": "0"}, "above zero"),
        ({"volume": "(5)"}, "above zero"),
        ({"volume": "$5"}, "Expected a volume"),
        ({"volume": "5 bbl"}, "converts to t for cargo, not bl"),
        ({"volume": "5k", "unit": "kt"}, "thousands once"),
        ({"unit": "eur/t"}, "converts to usd/t"),
        ({"unit": "cpg"}, "converts to usd/t"),
        ({"unit": "furlongs"}, "not furlongs"),
        ({"currency": "EUR"}, "eur contradicts"),
        ({"market": "gulf", "price": "$0.44"}, "Expected usc/usg, but $ contradicts"),
        ({"market": "gulf", "price": "44¢", "unit": "usd/usg"}, "usc contradicts"),
        ({"market": "gulf", "volume": "5 bbl", "unit": "t"}, "one unit for the volume"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(cells, cause):
    assert cause in refusal(deals(cells))
