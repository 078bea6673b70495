import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.methodologies import builtin_catalogue
from assessments.rulebooks.catalogue import sealed
from assessments.rulebooks.merging import _read, _written, merge
from tests.desk import small_methodology

TAX = "tax = { from = { 2019-01-01 = 5 } }"
BASE = f"{small_methodology().source}\n[parameters]\n{TAX}\n"
NEW_SERIES = '[series.{}]\nname = "New"\n\n[series.swap]'
# Each changes a key of its own, though some are on the same line or the next.
APART = [
    ('name = "Cargo"', 'name = "Large cargo"'),
    ('method = "strip"', 'method = "close"'),
    ("min = 10000", "min = 12000"),
    ("max = 25000", "max = 30000"),
    ("[series.swap]", NEW_SERIES.format("one")),
    ("[series.swap]", NEW_SERIES.format("two")),
    ("2019-01-01 = 5", "2019-01-01 = 5, 2020-01-01 = 6"),
    ("2019-01-01 = 5", "2019-01-01 = 5, 2021-01-01 = 7.50"),
    ("judgment_holds = true\n", ""),
]


def changed(*changes):
    source = BASE
    for old, new in changes:
        assert old in source
        source = source.replace(old, new, 1)
    return source


def merged(ours, theirs):
    return merge(*(sealed(source, "A text") for source in (BASE, changed(*ours), changed(*theirs))))


@settings(max_examples=60, deadline=None)
@given(*[st.lists(st.sampled_from([APART[0], *APART[2:]]), unique=True, max_size=4)] * 2)
def test_changes_to_different_keys_are_all_kept(ours, theirs):
    found = merged(ours, theirs)
    assert tomllib.loads(found.source) == tomllib.loads(changed(*dict.fromkeys([*ours, *theirs])))
    assert not found.conflicts


@pytest.mark.parametrize(("ours", "theirs"), [(2, 3), (4, 5), (6, 7), (0, 8)])
def test_comments_survive_changes_at_the_same_place(ours, theirs):
    assert merged([APART[ours]], [APART[theirs]]).source.startswith("# A methodology small enough")


def test_ours_wins_a_conflict_which_is_named():
    ours = [
        ("min = 10000", "min = 9000"),
        ('[series.netback]\nname = "Netback"', '[series.other]\nname = "N"'),
    ]
    found = merged(ours, [APART[2], APART[3], ('"japan - freight"', '"japan"')])
    assert found.conflicts == ("series.cargo.size.min", "series.netback")
    assert tomllib.loads(found.source) == tomllib.loads(changed(*ours, APART[3]))


def test_files_that_are_laid_out_differently_are_merged_by_key():
    found = merged([(TAX, "[parameters.tax.from]\n2019-01-01 = 5\n2020-01-01 = 6")], [APART[7]])
    assert [str(figure) for _, figure in sealed(found.source, "It").parameters["tax"].steps] == [
        "5",
        "6",
        "7.50",
    ]
    for version in builtin_catalogue().versions("intl-lpg"):
        plain = sealed(_written(_read(version.source)), "It")
        assert list(plain.series.items()) == list(version.series.items())
