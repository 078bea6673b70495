import csv
import subprocess
import sys
from decimal import Decimal

import pytest

from pricedesk.cli import main
from tests.assessments.methodologies.files import ROOT, formula, small
from tests.reports.pdf.reading import words

CARBON = ROOT / "examples/carbon.toml"
DATA = ROOT.parent / "shared/data"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(["methodology", *map(str, arguments)]), *capsys.readouterr()

    return run


def test_check_gives_one_line_for_each_version(run):
    status, out, _ = run("check", CARBON, "--methodology", "intl-lpg")
    assert status == 0
    assert [line.count("valid.") for line in out.splitlines()] == [1, 1, 1]
    assert "New Zealand carbon (carbon@2021-01), 2 series" in out


def test_check_names_the_file_the_key_and_the_fix_and_goes_on_to_the_next(run, tmp_path):
    (bad := tmp_path / "bad.toml").write_text(small('timezone = "UTC"'))
    status, out, err = run("check", bad, CARBON)
    assert (status, err) == (2, f"{bad}: series.a.timezone: unknown key. Did you mean 'zone'?\n")
    assert "carbon@2021-01" in out


def test_check_notes_what_is_unused_and_still_passes(run, tmp_path):
    (path := tmp_path / "own.toml").write_text("rules = 2\n" + small("[templates.spare]"))
    status, _, err = run("check", path)
    assert (status, err) == (0, f"{path}: note: templates.spare: no series uses it.\n")


def test_check_advises_a_file_on_rule_set_1_to_move(run, tmp_path):
    (path := tmp_path / "own.toml").write_text(small(""))
    status, _, err = run("check", path)
    assert (status, "rule set 1" in err, "Add rules = 2" in err) == (0, True, True)


@pytest.mark.parametrize(
    ("arguments", "version"),
    [
        ("intl-lpg", "2019-06"),
        ("intl-lpg --version 2012-05", "2012-05"),
        ("intl-lpg 2012-05", "2012-05"),
        ("intl-lpg@2012-05", "2012-05"),
        ("--methodology intl-lpg --date 2019-05-31", "2012-05"),
    ],
)
def test_show_takes_the_latest_version_unless_told(run, arguments, version):
    status, out, _ = run("show", *arguments.split())
    assert status == 0
    assert out.splitlines()[1].startswith(f"intl-lpg, version {version}")


def test_a_built_in_source_is_a_file_to_start_from(run, tmp_path):
    (copy := tmp_path / "mine.toml").write_text(
        run("show", "asia-lpg", "--format", "toml")[1], encoding="utf-8"
    )
    assert run("diff", "asia-lpg", copy)[:2] == (0, "asia-lpg@2019-06 to asia-lpg@2019-06: no difference.\n")


def test_the_name_of_the_output_says_that_it_is_a_pdf(run, tmp_path):
    assert run("show", CARBON, "--out", tmp_path / "out.pdf", "--agency", "Kauri Prices")[:2] == (0, "")
    text = words((tmp_path / "out.pdf").read_bytes())
    assert "Kauri Prices" in text
    assert "NZU daily volume-weighted price" in text


def test_show_will_not_write_over_the_methodology(run, tmp_path):
    (path := tmp_path / "own.toml").write_text(small())
    assert run("show", path, "--format", "text", "--out", path)[0] == 2
    assert path.read_text() == small()


@pytest.mark.parametrize(
    "arguments",
    [
        "intl-lpg",
        "intl-lpg 2012-05",
        "intl-lpg 2012-05 2019-06",
        "intl-lpg@2012-05 intl-lpg",
        "intl-lpg@2012-05 2019-06",
        "--methodology intl-lpg 2012-05 2019-06",
        "--methodology intl-lpg --against 2012-05",
    ],
)
def test_two_versions_can_be_named_in_many_ways(run, arguments):
    status, out, _ = run("diff", *arguments.split())
    assert (status, out.splitlines()[0]) == (0, "intl-lpg@2012-05 to intl-lpg@2019-06")


def test_diff_shows_each_change_before_and_after(run, tmp_path):
    (new := tmp_path / "new@2.toml").write_text(CARBON.read_text().replace("min_deals = 1", "min_deals = 3"))
    out = run("diff", CARBON, new)[1]
    assert "Series: 0 started, 0 ended, 1 changed, 1 unchanged." in out
    assert "(nzu-vwap)\n  Minimum\n    was      1 deal." in out
    assert "    now      3 deals." in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("check", "Name a methodology"),
        ("check intl-lgp", "Did you mean 'intl-lpg'?"),
        ("check gone.toml", "gone.toml: No such file"),
        ("check .", "this is a folder"),
        ("show intl-lpg@2020", "It has: 2012-05, 2019-06"),
        ("show intl-lpg@2012-05 --version 2019-06", "two versions"),
        ("show intl-lpg --date 2001-01-01", "no version in force"),
        ("show asia-lpg --out gone/out.txt", "No such file"),
        ("show a b c", "one methodology"),
        ("diff asia-lpg", "a single version"),
        ("diff a b c d", "two versions"),
    ],
)
def test_bad_usage_is_explained(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_specification_needs_no_django(tmp_path):
    script = "import sys, pricedesk.cli as c; sys.exit(c.main(sys.argv[1:]) or 'django' in sys.modules)"
    command = [sys.executable, "-c", script, "methodology", "show", CARBON, "--out", tmp_path / "out.pdf"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, check=False).returncode == 0


def prices(capsys, *arguments):
    assert main(["calc", *map(str, arguments), "--format", "csv"]) == 0
    return list(csv.DictReader(capsys.readouterr().out.splitlines()))


def test_a_division_by_zero_loads_and_makes_only_that_price_missing(capsys, tmp_path):
    (path := tmp_path / "own.toml").write_text(small() + formula("b", "1 / a") + formula("c", "a + 1"))
    (values := tmp_path / "values.csv").write_text("date,series,value\n2024-02-01,a,0\n")
    rows = prices(capsys, values, "--methodology", path, "--date", "2024-02-01")
    assert [row["status"] for row in rows] == ["ok", "missing", "ok"]


@pytest.mark.skipif(not DATA.is_dir(), reason="the exchange's files are not in ../shared/data")
def test_the_example_gives_the_exchanges_published_figure_on_every_day(capsys):
    with (DATA / "ems-index.csv").open() as file:
        index = {row["Date"]: row["Daily.VWAP"] for row in csv.DictReader(file)}
    published = {day: Decimal(figure) for day, figure in index.items() if figure != "NA"}
    layout = """--map ref=Trade.ID --map time=Delivery.Period --map price=Unit.Price --map volume=Quantity
        --set source=Exchange --set market=nzu-vwap --set kind=deal --where Product=CP-NZU --where Swap=N"""
    days = "--date", min(index), "--to", max(index), "--date-order", "dmy"
    rows = prices(capsys, DATA / "ems-trades.csv", "--methodology", CARBON, *days, *layout.split())
    made = {
        row["date"]: Decimal(row["value"]) for row in rows if row["series"] == "nzu-vwap" and row["value"]
    }
    assert len(published) == 164
    assert made == published
