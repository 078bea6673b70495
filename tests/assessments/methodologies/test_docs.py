"""docs/methodologies.md says what the loader does."""

import re
import shlex

import pytest

from assessments.core.formulas import COUNTED_FUNCTIONS, LIST_FUNCTIONS
from assessments.core.methodology import METHODS
from assessments.core.screening import GROUNDS
from assessments.methodologies import keys
from assessments.methodologies.calendars import BUILTIN_CALENDARS
from assessments.methodologies.method_words import FUNCTION_WORDS
from pricedesk.cli import main
from tests.assessments.methodologies.files import ROOT

PAGE = (ROOT / "docs/methodologies.md").read_text(encoding="utf-8")


def under(heading):
    """The page from this heading to the next of the second level."""
    return PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def first_column(heading):
    cells = re.findall(r"^\| (`[^|]*) \|", under(heading), re.MULTILINE)
    return sorted(word for cell in cells for word in re.findall(r"`(\w+)", cell))


@pytest.mark.parametrize(
    ("heading", "known"),
    [
        ("The file", keys.FILE_KEYS),
        ("Series", keys.KEYS),
        ("Methods", METHODS),
        ("Periods and rolls", keys.ROLL_KEYS),
        ("Volume-weighted means", keys.VWAP_KEYS),
        ("Forward curves", keys.CURVE_KEYS),
        ("Screening", keys.SCREENING_KEYS),
        ("Formulas", [*LIST_FUNCTIONS, *COUNTED_FUNCTIONS]),
        ("Formulas", FUNCTION_WORDS),
        ("Parameters", keys.PARAMETER_KEYS),
        ("Calendars", keys.CALENDAR_KEYS),
        ("Qualities", keys.QUALITY_KEYS),
        ("Corrections", keys.CORRECTION_KEYS),
        ("The report", keys.REPORT_KEYS),
        ("Changes and reviews", keys.CONSULTATION_KEYS),
        ("Many series from one table", keys.STRUCTURE_KEYS),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_the_documented_keys_are_the_loaders(heading, known):
    assert first_column(heading) == sorted(known)


def test_every_screening_test_and_built_in_calendar_is_named():
    assert all(f"`{test}`" in under("Screening") for test in GROUNDS)
    assert all(f"`{code}`" in under("Calendars") for code in BUILTIN_CALENDARS)


def test_the_worked_example_is_the_file_in_the_repository():
    (shown,) = re.findall(r"```toml\n(.*?)```", under("A worked example"), re.DOTALL)
    assert (ROOT / "examples/carbon.toml").read_text(encoding="utf-8").endswith(shown)


def test_the_worked_example_prints_what_the_page_shows(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    runs = re.findall(r"^\$ pricedesk ((?:.*\\\n)*.*)\n([^$`]*)", under("A worked example"), re.MULTILINE)
    assert len(runs) == 2
    for command, printed in runs:
        assert main(shlex.split(command.replace("\\\n", ""))) == 0
        assert capsys.readouterr().out.strip() == printed.strip()
