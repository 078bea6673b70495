"""Methodology files to start from."""

from pathlib import Path

import pytest

from assessments.methodologies.loading import parse_methodology
from assessments.methodologies.tables import MethodologyError

ROOT = Path(__file__).parents[3]
GRAIN = (Path(__file__).parent / "grain.toml").read_text(encoding="utf-8")

HEADING = """
code = "own"
version = "1"
name = "Own"
effective = 2024-01-01
rationale = "Why."
"""

DEFAULTS = """
[defaults]
name = "A price"
unit = "eur/t"
method = "close"
round = 0.01
zone = "Europe/Paris"
timestamp = "17:00"
calendar = "england"
no_minimum = "Few deals."
"""


def small(rest=""):
    """A file whose last table is the series `a`, so that `rest` may add keys to it, and then tables."""
    return f"{HEADING}{DEFAULTS}[series.a]\n{rest}\n"


def formula(code, words, rest=""):
    return f'\n[series.{code}]\nmethod = "formula"\nformula = "{words}"\n{rest}\n'


def loaded(source):
    return parse_methodology(source, "own.toml")


def refusal(source):
    with pytest.raises(MethodologyError) as caught:
        loaded(source)
    assert all(line.startswith("own.toml: ") for line in str(caught.value).splitlines())
    return str(caught.value)
