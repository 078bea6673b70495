"""Worked examples, passed through the command line.

A case gives a methodology, a date, and the text of its files or `args` that name some in `files`. It expects:
  prices    CSV rows; an empty cell is not checked, `-` means null, and `!ok` anything but ok
  outcomes  ref = "outcome" or "outcome:reason"
  periods   series = "periods that must be listed, !and those that must not"; "" for none at all
  refusal   words of the message with which the files are refused
"""

import csv
import json
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from pricedesk.cli import main
from tests.released import FOLDER as RELEASED


def cases():
    """Each under the built-in text; and, unless it is about rule set 2, under the released one too."""
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for case in tomllib.loads(path.read_text("utf-8"))["case"]:
            yield pytest.param(case, id=case["name"])
            if path.stem not in ("integrity", "files"):
                texts = sorted(RELEASED.glob(f"{case['methodology']}-*.toml"))
                text = [text for text in texts if text.stem[-7:] <= case["date"]][-1]
                yield pytest.param(case | {"methodology": str(text)}, id=f"released: {case['name']}")


def comparable(field, cell):
    if cell in (None, "-"):
        return None
    return Decimal(cell) if field in ("low", "high", "value") else cell


@pytest.mark.parametrize("case", list(cases()))
def test_the_worked_case_holds(case, tmp_path, capsys, monkeypatch):
    for kind in case.keys() & {"submissions", "values", "parties"}:
        (tmp_path / f"{kind}.csv").write_text(case[kind].lstrip(), encoding="utf-8")
    files = sorted(map(str, tmp_path.iterdir()))
    options = ["--methodology", case["methodology"], "--date", case["date"], "--format", "json"]
    monkeypatch.chdir(Path(__file__).parent / "files")
    status, printed = main(["calc", *files, *case.get("args", []), *options]), capsys.readouterr()
    if "refusal" in case:
        assert status == 2
        assert case["refusal"] in printed.err
        return
    assert status == 0
    day = json.loads(printed.out)

    for row in csv.DictReader(case.get("prices", "").strip().splitlines()):
        wanted = {field: comparable(field, cell) for field, cell in row.items() if cell}
        (price,) = (
            price
            for price in day["prices"]
            if price["series"] == row["series"] and row.get("period", "") in ("", price["period"])
        )
        unwanted = {field: wanted.pop(field)[1:] for field, cell in row.items() if cell.startswith("!")}
        assert {field: comparable(field, price[field]) for field in wanted} == wanted
        assert all(price[field] != cell for field, cell in unwanted.items())

    submissions = {submission["ref"]: submission for submission in day["submissions"]}
    for ref, wanted in case.get("outcomes", {}).items():
        outcome, *reasons = wanted.split(":")
        assert submissions[ref]["outcome"] == outcome, ref
        assert set(reasons) <= set(submissions[ref]["reasons"]), ref

    for series, wanted in case.get("periods", {}).items():
        listed = {price["period"] for price in day["prices"] if price["series"] == series}
        assert bool(listed) == bool(wanted), series
        for word in wanted.split():
            assert (word.lstrip("!") in listed) != word.startswith("!"), (series, word)
