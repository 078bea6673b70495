import json
from argparse import ArgumentParser
from dataclasses import replace

import pytest

from assessments.calc.commands.reading import add_layout_options, describe_columns, layout_from, read_files
from assessments.common.commands.progress import ProgressBar
from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.intake.reader import read_bytes
from tests.assessments.intake.desk import CATALOGUE, deal, deals, read, refusal

EXPORT = "No,Date,Time,Product,Cost\nD1,2019-07-01,15:00,LPG,400\nD2,2019-07-02,15:00,Jet,600\n"
OPTIONS = (
    "--map ref=No --map price=cost --set source=Alder --set market=cargo --set kind=deal --where Product=lpg"
)
VALUES = "date,series,value\n2019-06-28,fx,1.1\n"
TABLE = "day,rate\n2019-06-28,1.2\n"


def layout(options):
    parser = ArgumentParser()
    add_layout_options(parser)
    return layout_from(parser.parse_args(options.split()))


@pytest.fixture
def read_all(tmp_path):
    def read_all(texts, options="", saved=""):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return read_files(paths, CATALOGUE, layout(options), layout(saved))

    return read_all


def test_an_export_takes_its_options_and_the_plain_files_beside_it_take_none(read_all):
    plain = deals({"source": "Birch", "market": "swap", "kind": "bid"})
    export, values, parties, others = read_all([EXPORT, VALUES, "name,group\nA,B\n", plain], OPTIONS)
    assert export.submissions == [deal(Product="LPG")]
    assert "Skipped 1 row by --where." in export.remarks
    assert export.layout == layout(OPTIONS)
    assert not (values.layout or parties.layout or others.layout)
    assert others.submissions == read(plain).submissions


def test_a_filter_on_an_export_leaves_the_history_beside_it_whole(read_all):
    _, values = read_all([EXPORT, VALUES], OPTIONS + " --where Date=2019-07-01")
    assert len(values.values) == 1


def test_the_series_option_goes_to_the_table_alone(read_all):
    table, values, submissions = read_all([TABLE, VALUES, deals({})], "--series cargo")
    assert (table.values[0].series, values.values[0].series, submissions.submissions) == (
        "cargo",
        "fx",
        [deal()],
    )


def test_a_set_field_goes_to_the_file_that_lacks_it(read_all):
    lacking = deals({}).replace("source", "desk")
    batches = read_all([lacking, deals({})], "--set source=Birch")
    assert [batch.submissions[0].source for batch in batches] == ["Birch", "Alder"]


def test_a_file_that_shows_its_own_order_keeps_it_beside_one_that_needs_the_option(read_all):
    batches = read_all(
        [deals({"time": "03/04/2020 12:00"}), VALUES.replace("2019-06-28", "6/28/2019")], "--date-order dmy"
    )
    assert (batches[0].submissions[0].time.month, batches[1].values[0].day.month) == (4, 6)


def test_several_values_for_one_header_are_alternatives(read_all):
    assert read_all([EXPORT], OPTIONS + " --where Product=Jet")[0].rows == [2, 3]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--series fx", "--series fx fits no file"),
        ("--sheet Deals", "--sheet Deals fits no file"),
        ("--where Prodcut=LPG", "--where Prodcut=LPG fits no file"),
        ("--map volume=Qty", "The headers are 'ref', 'time'"),
        ("--set group=Trees", "fits no file"),
        ("--where kind=bid", "--where matches no row: 'kind' holds 'deal'"),
        ("--map prise=x", "Did you mean 'price'"),
        ("--set kind=bid --set kind=deal", "given twice"),
        ("--unit usd/t", "go with --series"),
        ("--series fxx", "Did you mean 'fx'"),
        ("--zone Mars", "--zone: Expected a zone"),
        ("--encoding rot13", "--encoding takes a name"),
    ],
)
def test_an_option_that_fits_no_file_is_refused(read_all, options, cause):
    with pytest.raises(IntakeError) as caught:
        read_all([deals({})], options)
    assert cause in str(caught.value)


def test_saved_options_need_not_fit_a_plain_file(read_all, capsys):
    assert read_all([deals({"kind": "bid"})], saved=OPTIONS)[0].submissions == [deal(kind="bid")]
    assert "Not applied" in capsys.readouterr().err


def test_an_export_that_has_lost_the_column_of_its_filter_is_refused():
    with pytest.raises(IntakeError, match="--where Product=lpg fits no file"):
        read_bytes(EXPORT.replace("Product", "Grade").encode(), "in.csv", CATALOGUE, layout(OPTIONS))


def test_a_bad_set_value_is_told_once():
    assert refusal(deals({}, {}), set={"kind": "buy"}).count("column '--set kind'") == 1


def test_the_faults_of_all_files_come_together(read_all, tmp_path):
    with pytest.raises(IntakeError) as caught:
        read_all([deals({"volume": "0"}), "", VALUES.replace("1.1", "x")])
    assert [problem.file[-5:] for problem in caught.value.problems] == ["0.csv", "1.csv", "2.csv"]
    with pytest.raises(IntakeError, match=r"absent\.csv: The file cannot be read"):
        read_files([tmp_path / "absent.csv"], CATALOGUE, Layout())


def test_a_dry_run_shows_how_each_column_was_understood(read_all):
    [batch] = read_all([EXPORT.replace("Product", "Product,Volumne").replace("G,", "G,5,")], OPTIONS)
    lines = [" ".join(line.split()) for line in describe_columns(batch).splitlines()]
    assert lines[0].endswith("submissions, 1 row")
    assert {"No ref --map", "Time time by name", "--set kind kind 'deal'", "Separated by commas."} <= set(
        lines
    )
    assert "Volumne kept as a note" in lines


@pytest.mark.parametrize("header", ["Volumne", "Qty (lots)"])
def test_a_header_that_nearly_names_a_field_is_pointed_out(header):
    assert "was not read as volume" in read(deals({header: "5"})).warnings[0]


def test_a_date_beside_a_mapped_time_is_a_note_and_otherwise_must_agree():
    text = deals({"Date": "2019-07-02"})
    assert read(text, map={"time": "time"}).submissions == [replace(deal(), notes=(("Date", "2019-07-02"),))]
    assert "same date as the time" in refusal(text)


def test_setting_a_field_to_nothing_frees_a_column_that_only_looks_like_it():
    assert read(deals({"Zone": "ARA"}), set={"zone": ""}).submissions[0].notes == (("Zone", "ARA"),)


def test_a_layout_survives_json_and_is_false_when_empty():
    given = layout(OPTIONS + " --date-order dmy")
    assert Layout.from_json(json.loads(json.dumps(given.to_json()))) == given
    assert given and not Layout()


@pytest.mark.parametrize("saved", [{"colour": "red"}, {"map": [1]}, {"sheet": 1}, {"date_order": "dym"}])
def test_a_malformed_layout_is_bad_input(saved):
    with pytest.raises(InputError):
        Layout.from_json(saved)


def test_options_given_now_win_over_saved_ones_field_by_field():
    saved = layout("--map ref=No --map price=Cost --where Product=LPG --decimal comma --date-order dmy")
    merged = layout("--set ref=1 --where product=Jet --date-order mdy").over(saved)
    assert merged == layout(
        "--map price=Cost --set ref=1 --where product=Jet --decimal comma --date-order mdy"
    )


def test_progress_rises_to_the_total():
    calls = []
    read_bytes(
        (VALUES + "2019-06-28,fx,\n" * 6000).encode(),
        "in.csv",
        CATALOGUE,
        Layout(),
        lambda *call: calls.append(call),
    )
    assert calls == [(5000, 6003), (6003, 6003)]


def test_only_a_long_read_shows_a_bar(capsys):
    ProgressBar()(10, 10)
    assert capsys.readouterr().err == ""
    ProgressBar()(50_000, 100_000)
    assert capsys.readouterr().err.endswith("50%\n")


def test_a_sender_s_own_names_for_markets_are_read_as_their_codes():
    text, aliases = deals({"market": "C3  ara"}, {"ref": "D2"}), {"c3 ARA": "swap", "C4 ARA": "gulf"}
    assert [row.market for row in read(text, alias=aliases).submissions] == ["swap", "cargo"]
    assert Layout(alias={"C3 ara": "cargo"}).over(Layout(alias=aliases)).alias == (
        ("C4 ARA", "gulf"),
        ("C3 ara", "cargo"),
    )
    with pytest.raises(InputError, match="--alias: Unknown market 'swop'"):
        read(text, alias={"C3 ARA": "swop"})
    with pytest.raises(InputError, match="one market's code"):
        read(text, alias=[("C3 ARA", "swap"), ("c3 ara", "cargo")])


def test_a_market_may_be_given_by_its_whole_name_unless_another_shares_it():
    book, names = CATALOGUE.versions("book")[-1], {"east": "Large", "west": "Large", "north": "Small cargo"}
    series = {code: replace(book.series["cargo"], code=code, name=name) for code, name in names.items()}

    def market(cell):
        catalogue = Catalogue([replace(book, series=series)])
        return (
            read_bytes(deals({"market": cell}).encode(), "in.csv", catalogue, Layout()).submissions[0].market
        )

    assert market("SMALL cargo") == "north"
    with pytest.raises(InputError, match="Give its code: east or west"):
        market("large")


def test_a_row_that_its_sender_cancelled_is_withdrawn_with_a_warning():
    text = deals({"Status": "Done"}, {"ref": "D2", "Status": "Cancelled"})
    assert read(text).warnings == ["Called off, and so withdrawn: row 3."]
    assert read(text, where={"Status": "Done"}).warnings == []
