"""Text pasted from a page or a mail holds characters that cannot be seen."""

import pytest

from assessments.methodologies.loading import MethodologyError, parse_methodology

TEXT = """code = "posted"
version = "1"
name = "Posted prices"
effective = 2019-01-01
rationale = "As announced."

[series.hire]
name = "Hire"
unit = "usd/t"
method = "reference"
max_age = 10
zone = "Europe/London"
timestamp = "16:30"
calendar = "england"
"""


@pytest.mark.parametrize(
    ("typed", "pasted"),
    [
        ("max_age = 10", "max_age\u00a0= 10"),
        ("max_age = 10", "max_age =\u00a010"),
        ("max_age = 10", "\u00a0\u00a0max_age = 10"),
        ("max_age = 10", "max_age = 10\u00a0"),
        ("max_age = 10", "max_age = 1\u202f000"),
        ("max_age = 10", '"max_age\u00a0" = 10'),
        ("\n\n", "\n\u00a0\n"),
        ("[series.hire]", "[series.hire]\u00a0"),
        ('"reference"', '"refer\u00a0ence"'),
    ],
)
def test_a_non_breaking_space_is_named_as_the_cause(typed, pasted):
    with pytest.raises(MethodologyError) as caught:
        parse_methodology(TEXT.replace(typed, pasted), "m.toml")
    assert str(caught.value).count("non-breaking space") == 1


def test_so_is_a_space_of_no_width():
    with pytest.raises(MethodologyError, match=r"zero width space \(U\+200B\)"):
        parse_methodology(TEXT.replace('"reference"', '"reference\u200b"'), "m.toml")


def test_one_in_prose_is_no_fault():
    assert parse_methodology(TEXT.replace("As an", "As\u00a0an"), "m.toml").rationale == "As\u00a0announced."
