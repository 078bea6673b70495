import csv
import json
import subprocess
import sys

import pytest

from pricedesk.cli import main

HEADER = "ref,time,source,market,kind,price,volume,start,end\n"
BID = "B1,2019-07-01 16:00,Alder,propane-cif-ara-large,bid,400,20500,2019-07-11,2019-07-21\n"
LATE = "B2,2019-07-01 17:00,Birch,propane-cif-ara-large,bid,450,20500,2019-07-11,2019-07-21\n"
OPTIONS = ("--methodology", "intl-lpg", "--date", "2019-07-01")


@pytest.fixture
def calc(tmp_path, capsys):
    """Runs the command on files with these texts, and gives its status, output and messages."""

    def run(texts, *options):
        paths = []
        for number, text in enumerate([texts] if isinstance(texts, str) else texts):
            paths.append(tmp_path / f"file{number}.csv")
            paths[-1].write_text(text, encoding="utf-8")
        usual = [word for pair in (OPTIONS[:2], OPTIONS[2:]) if pair[0] not in options for word in pair]
        try:
            status = main(["calc", *map(str, paths), *usual, *options])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def price_of(day, series):
    return next(price for price in day["prices"] if price["series"] == series)


def test_json_lists_every_price_due_and_every_submission_with_numbers_as_strings(calc):
    status, out, err = calc(HEADER + BID + LATE, "--format", "json")
    (day,) = map(json.loads, out.splitlines())
    assert (status, err) == (0, "")
    assert (day["methodology"], day["version"], day["date"]) == ("intl-lpg", "2019-06", "2019-07-01")
    price = price_of(day, "propane-cif-ara-large")
    assert {"rule", "text", "inputs"} == set(price.pop("explanation")[0])
    assert price == {
        "series": "propane-cif-ara-large",
        "period": "2019-07-11/2019-07-21",
        "unit": "usd/t",
        "low": "400.00",
        "high": "406.00",
        "value": "403.00",
        "status": "ok",
        "single_source": "Alder",
    }
    assert [price_of(day, "butane-cif-ara-large")[key] for key in ("value", "status")] == [None, "missing"]
    assert [
        (s["ref"], s["source"], s["outcome"], s["reasons"], s["outright"]) for s in day["submissions"]
    ] == [
        ("B1", "Alder", "used", [], "400.00"),
        ("B2", "Birch", "ineligible", ["time"], "450.00"),
    ]


def test_csv_has_the_same_prices_as_json(calc):
    rows = list(csv.DictReader(calc(HEADER + BID, "--format", "csv")[1].splitlines()))
    day = json.loads(calc(HEADER + BID, "--format", "json")[1])
    assert rows == [
        {"methodology": "intl-lpg", "version": "2019-06", "date": "2019-07-01"}
        | {key: item or "" for key, item in price.items() if key != "explanation"}
        for price in day["prices"]
    ]


def test_a_name_in_csv_is_not_run_as_a_spreadsheet_formula(calc):
    rows = csv.DictReader(calc(HEADER + BID.replace("Alder", "=1+1"), "--format", "csv")[1].splitlines())
    assert next(rows)["single_source"] == "'=1+1"


def test_the_table_shows_the_prices_made_and_why_a_submission_is_out(calc):
    lines = [" ".join(line.split()) for line in calc(HEADER + BID + LATE)[1].splitlines()]
    assert lines[0] == "intl-lpg 2019-06, 2019-07-01"
    assert (
        lines[2]
        == "propane-cif-ara-large 2019-07-11/2019-07-21 400.00 406.00 403.00 usd/t ok single source: Alder"
    )
    assert lines[-1] == "B2 Birch propane-cif-ara-large ineligible time: 17:00 is after the timestamp, 16:30."


def test_a_range_prints_each_publication_day_and_feeds_it_to_the_next(calc):
    monday = "D1,2019-07-08 12:00,Alder,propane-cif-ara-large,deal,410,20500,2019-07-20,2019-07-22\n"
    out = calc(HEADER + BID + monday, "--to", "2019-07-08", "--format", "json")[1]
    days = [json.loads(line) for line in out.splitlines()]
    assert [day["date"][-2:] for day in days] == ["01", "02", "03", "04", "05", "08"]
    assert price_of(days[1], "propane-cif-ara-large")["value"] is None
    assert price_of(days[-1], "propane-cif-ara-large-avg")["value"] == "406.50"


def test_a_closed_day_is_said_to_be_one(calc):
    status, out, err = calc(HEADER + BID, "--date", "2019-07-06")
    assert (status, out.splitlines()[1]) == (0, "Not a publication day.")
    assert "other days or methodologies: 1 submission." in err


def test_a_later_file_amends_a_submission_with_the_same_source_and_ref(calc):
    day = json.loads(calc([HEADER + BID, HEADER + BID.replace(",400,", ",390,")], "--format", "json")[1])
    assert (len(day["submissions"]), price_of(day, "propane-cif-ara-large")["low"]) == (1, "390.00")


def test_a_table_of_one_series_is_converted_from_its_own_unit(calc):
    layout = ("--series", "propane-mb-enterprise", "--unit", "usd/usg", "--date", "2019-07-02")
    out = calc("day,price\n2019-07-01,0.441\n2019-07-02,0.465\n", *layout, "--format", "json")[1]
    assert price_of(json.loads(out), "propane-mb-enterprise-avg")["value"] == "45.300"


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        (BID.replace(",400,", ",4x0,"), (), ["file0.csv", "row 2", "price", "4x0"]),
        (
            BID.replace("large", "lrage"),
            (),
            ["propane-cif-ara-lrage", "Did you mean 'propane-cif-ara-large'?"],
        ),
        (BID, ("--date", "2012-04-30"), ["2012-04-30", "2012-05-01"]),
        (BID, ("--date", "2019-02-30"), ["'2019-02-30' is not a date"]),
        (BID, ("--to", "2019-06-28"), ["--to 2019-06-28 is before"]),
        (BID, ("--methodology", "intl-lgp"), ["Did you mean 'intl-lpg'?"]),
        (BID, ("no-such-file.csv",), ["no-such-file.csv"]),
    ],
    ids=[
        "bad row",
        "unknown market",
        "before any version",
        "no such date",
        "backwards",
        "methodology",
        "file",
    ],
)
def test_bad_input_is_named_with_status_2_and_no_output(calc, row, options, words):
    status, out, err = calc(HEADER + row, *options)
    assert (status, out) == (2, "")
    assert [word for word in words if word not in err] == []
    assert "Traceback" not in err


def test_calc_imports_no_django_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (tmp_path / "day.csv").write_text(HEADER + BID)
    monkeypatch.setenv("PRICEDESK_HOME", str(tmp_path / "home"))
    script = (
        "import sys; from pricedesk.cli import main; status = main();"
        "print(status, *{'django', 'celery', 'reportlab', 'holidays'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "calc", str(tmp_path / "day.csv"), *OPTIONS]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1] == "0"
    assert not (tmp_path / "home").exists()


def test_series_lists_those_of_the_version_in_force_in_each_format(capsys):
    def listed(day, form):
        assert main(["series", "--methodology", "intl-lpg", "--date", day, "--format", form]) == 0
        return capsys.readouterr().out

    swap = {"code": "propane-nwe-swap", "name": "Propane northwest Europe swap", "unit": "usd/t"}
    assert swap | {"method": "close"} in json.loads(listed("2019-05-31", "json"))
    assert swap | {"method": "vwap"} in csv.DictReader(listed("2019-06-01", "csv").splitlines())
    assert listed("2019-06-01", "table").split()[:5] == [
        "Code",
        "Name",
        "Unit",
        "Method",
        "propane-cif-ara-large",
    ]
