from datetime import date
from decimal import Decimal

import pytest

from assessments.core.methodology import Limits
from assessments.methodologies.loading import MAX_BYTES, load_methodology
from assessments.methodologies.tables import MethodologyError
from assessments.methodologies.unused import unused
from tests.assessments.methodologies.files import GRAIN, formula, loaded, small


def test_a_series_overrides_its_templates_which_override_the_defaults():
    source = small('like = ["one", "two"]\nround = 1') + (
        '[templates.one]\nround = 5\nname = "One"\nsize = 100\n[templates.two]\nname = "Two"'
    )
    series = loaded(source).series["a"]
    assert (series.round, series.name, series.unit) == (1, "Two", "eur/t")
    assert series.size == Limits(min=Decimal(90), max=Decimal(110))


def test_a_list_makes_one_series_for_each_member():
    series = loaded(GRAIN).series
    assert [series[code].name for code in ("wheat-cargo", "maize-cargo")] == [
        "Milling wheat cargo",
        "Maize cargo",
    ]
    assert [len(series[code].fallbacks) for code in ("wheat-cargo", "maize-cargo")] == [0, 1]


def test_screening_adds_to_what_it_inherits():
    source = small('like = "t"\nscreening.volume_days = 9\n[templates.t]\nscreening.newcomer_days = 8')
    screening = loaded(source).series["a"].screening
    assert (screening.volume_days, screening.newcomer_days) == (9, 8)


def test_a_setting_takes_away_its_inherited_rival():
    template = "[templates.t]\nmin_deals = 3\nscreening.outlier_amount = 8\n"
    own = 'like = "t"\nno_minimum = "None."\nscreening.outlier_percent = 2\n'
    series = loaded(small(own + template + '[series.b]\nlike = "t"')).series
    assert (series["a"].min_deals, series["a"].screening.outlier_amount) == (None, None)
    assert (series["b"].min_deals, series["b"].no_minimum) == (3, "")


def test_an_inherited_key_that_does_not_apply_is_dropped_with_its_placeholders():
    source = small() + formula("b", "a", 'like = "t"') + '[templates.t]\nbases.x = "{product}-cp"'
    assert loaded(source).series["b"].bases == {}


def test_a_series_made_from_anothers_deals_has_that_ones_timing():
    series = loaded(GRAIN).series
    assert series["wheat-barge-vwap"].rolls == series["wheat-barge"].rolls
    assert series["wheat-barge-vwap"].clocks == series["wheat-barge"].clocks


def test_volumes_are_in_the_prices_own_quantity_unless_told():
    assert loaded(small('unit = "eur/mwh"')).series["a"].volume_unit == "mwh"


def test_a_parameter_may_be_a_bare_number():
    assert loaded(small("[parameters]\nvat = 20")).parameters["vat"].on(date(2024, 1, 1)) == 20


def test_a_formula_may_nest_to_the_limit():
    words = "(1 + 2 * " * 50 + "a" + ")" * 50
    assert loaded(small() + formula("b", words)).series["b"].formula.names == ["a"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_an_editor_saved_it(tmp_path, encoding, newline):
    source, path = small('name = "Blé"'), tmp_path / "own.toml"
    path.write_bytes(source.replace("\n", newline).encode(encoding))
    assert load_methodology(path).source == source


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "the file is empty"),
        (b"# nothing yet\n", "the file is empty"),
        ('\nname = "Blé"'.encode("cp1252"), "line 2 is not UTF-8"),
        (small().encode("utf-16-le"), "Save the file as UTF-8"),
        (small().encode("utf-32"), "Save the file as UTF-8"),
        (b"%PDF-1.4\n%\xe2\xe3", "Save the file as UTF-8"),
        (b"date,series,value\n", "not valid TOML"),
        (b"#" * (MAX_BYTES + 1), "limited to 2 MB"),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_what_is_not_a_methodology_is_refused_by_name(tmp_path, content, words):
    (path := tmp_path / "own.toml").write_bytes(content)
    with pytest.raises(MethodologyError, match=rf"own\.toml: .*{words}"):
        load_methodology(path)


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(MethodologyError, match="this is a folder"):
        load_methodology(tmp_path)
    with pytest.raises(MethodologyError, match=r"gone\.toml: No such file"):
        load_methodology(tmp_path / "gone.toml")


def test_whatever_is_defined_and_never_used_is_noted():
    spare = """
    [templates.t]
    [lists]
    l = ["x"]
    [calendars.c]
    [qualities.q]
    [parameters]
    p = 1
    [definitions]
    d = "p"
    [rounding]
    "usd/t" = 1
    """
    keys = {note.partition(":")[0] for note in unused(loaded(small(spare)))}
    assert keys == {
        *("templates.t", "lists.l", "calendars.c", "qualities.q"),
        *("parameters.p", "definitions.d", "rounding.usd/t"),
    }
    assert unused(loaded(GRAIN)) == []
