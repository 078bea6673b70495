from datetime import UTC, datetime
from decimal import Decimal

import pytest

from assessments.core.periods import Period
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError, Problem
from assessments.intake.reader import read_rows
from tests.assessments.intake.desk import CATALOGUE, DEAL, deal, deals, read, refusal

AUGUST = Period.month(2019, 8)


@pytest.mark.parametrize("column", ["price", "basis"])
@pytest.mark.parametrize(
    ("typed", "basis", "period", "premium", "percent"),
    [
        ("cp", "CP", None, None, None),
        ("CP+5", "CP", None, "5", None),
        ("CP-3", "CP", None, "-3", None),
        ("cp plus $5,50/t", "CP", None, "5.50", None),
        ("CP flat", "CP", None, "0", None),
        ("Aug CP -3", "CP", AUGUST, "-3", None),
        ("Aug-19 CP − 3", "CP", AUGUST, "-3", None),
        ("CP Aug19+5", "CP", AUGUST, "5", None),
        ("CP Aug -19", "CP", AUGUST, "-19", None),
        ("CP (2019-08)", "CP", AUGUST, None, None),
        ("Jun CP", "CP", Period.month(2019, 6), None, None),
        ("68% naphtha", "naphtha", None, None, "68"),
        ("68.5% of Aug Naphtha + 2", "naphtha", AUGUST, "2", "68.5"),
        ("naphtha x 68%", "naphtha", None, None, "68"),
        ("SWAP-4", "swap", None, "-4", None),
        ("coal-5500", "coal-5500", None, None, None),
        ("coal-5500-2", "coal-5500", None, "-2", None),
    ],
)
def test_a_floating_price_reads_as_its_parts_in_columns_would(column, typed, basis, period, premium, percent):
    found = deal(**{"price": "", column: typed})
    assert (found.price, found.basis, found.basis_period) == (None, basis, period)
    assert (found.premium, found.percent) == (premium and Decimal(premium), percent and Decimal(percent))


def test_a_price_may_be_part_fixed():
    found = deal(basis="swap", premium="(4)", fixed_share="50%")
    assert (found.price, found.basis, found.premium, found.fixed_share) == (400, "swap", -4, 50)


def test_a_premium_stands_alone_in_a_market_quoted_as_a_differential():
    assert deal(market="cfr-premium", price="", premium="51").premium == 51


def test_figures_that_change_nothing_may_stand_beside_a_fixed_price():
    assert deal(basis="Fixed", premium="0", percent="100", fixed_share="100") == deal()


@pytest.mark.parametrize(
    ("cells", "column", "cause"),
    [
        ({"price": ""}, "price", "a price, or a basis"),
        ({"basis": "CP"}, "fixed_share", "both a price and a basis"),
        ({"basis": "CP", "fixed_share": "101"}, "fixed_share", "0 to 100"),
        ({"price": "CP", "fixed_share": "50"}, "price", "part of it is fixed"),
        ({"premium": "5"}, "premium", "Expected a basis"),
        ({"percent": "68"}, "percent", "Expected a basis"),
        ({"price": "", "premium": "5"}, "premium", "not quoted as a differential"),
        ({"price": "+5", "market": "cfr-premium"}, "price", "looks like a differential"),
        ({"price": "", "basis": "napta"}, "basis", "Did you mean 'naphtha'"),
        ({"price": "CP+5", "premium": "6"}, "price", "same premium"),
        ({"price": "CP+5", "basis": "swap"}, "basis", "same basis"),
        ({"price": "CP Aug-19"}, "price", "year or a discount"),
        ({"price": "CP+5%"}, "price", "floating price such as"),
        ({"price": "CP+€5"}, "price", "eur contradicts"),
        ({"price": "50% CP + 50% naphtha"}, "price", "floating price such as"),
        ({"market": "cargoe"}, "market", "Unknown market 'cargoe'. Did you mean 'cargo'?"),
        ({"market": "fx"}, "market", "takes no submissions"),
        ({"kind": "buy"}, "kind", "deal, bid, offer or indication"),
        ({"ref": "2.46E+11"}, "ref", "shortened"),
        ({"firm": "maybe"}, "firm", "yes or no"),
        ({"terms": "contigent"}, "terms", "Did you mean 'contingent'"),
        ({"specs": "sweet"}, "specs", "olefins=18"),
        ({"specs": "draught=36ft"}, "specs", "unit of draught"),
        ({"specs": "age=1 age=2"}, "specs", "age once"),
    ],
)
def test_a_row_that_breaks_a_rule_is_refused_at_its_cell(cells, column, cause):
    [line] = refusal(deals(cells)).splitlines()
    assert line.startswith(f"in.csv, row 2, column '{column}': ")
    assert cause in line


def test_words_match_whatever_their_case_and_other_columns_become_notes():
    found = deal(
        market="CARGO", kind="Trade", firm="N", terms="Swap, End User", incoterm="FOB", Zeta="1", Desk="LPG",
        specs="Olefins=18%; draught = 11,2",
    )  # fmt: skip
    assert (found.market, found.kind, found.firm, found.incoterm) == ("cargo", "deal", False, "fob")
    assert found.terms == ("end-user", "swap")
    assert found.specs == (("draught", Decimal("11.2")), ("olefins", 18))
    assert found.notes == (("Desk", "LPG"), ("Zeta", "1"))


def test_a_repeated_reference_is_kept_in_order():
    assert [each.price for each in read(deals({}, {"price": "401"})).submissions] == [400, 401]


def test_every_fault_of_every_row_is_told_at_once():
    with pytest.raises(IntakeError) as caught:
        read(deals({"time": "soon", "price": "dear", "volume": "0"}, {}, {"market": "x", "kind": "y"}))
    places = [(problem.row, problem.column, problem.found) for problem in caught.value.problems]
    assert places == [
        (2, "time", "soon"),
        (2, "price", "dear"),
        (2, "volume", "0"),
        (4, "market", "x"),
        (4, "kind", "y"),
    ]


def test_a_long_list_of_faults_is_cut_and_counted():
    lines = refusal(deals(*[{"volume": "0"}] * 250)).splitlines()
    assert (len(lines), lines[-1]) == (201, "… and 50 more, from row 202 to row 251.")


def test_a_message_cannot_steer_a_terminal():
    problem = Problem(file="a\x1b[2J.csv", row=2, column="b\n", found="\x07" + "c" * 500, expected="No.")
    assert str(problem).isprintable()
    assert len(str(problem)) < 150


def test_rows_from_a_form_or_the_api_follow_the_same_rules():
    typed = {
        "ref": 7,
        "time": datetime(2019, 7, 1, 14, tzinfo=UTC),
        "price": 400.1,
        "volume": Decimal("1.250"),
    }
    more = {"firm": False, "terms": ["swap"], "specs": {"olefins": 18}, "port": None}
    batch = read_rows([DEAL | typed | more], CATALOGUE, Layout())
    expected = deal(ref="7", price="400.1", volume="1.25", firm="no", terms="swap", specs="olefins=18")
    assert (batch.submissions, batch.rows) == ([expected], [1])
    assert type(batch.submissions[0].ref) is str
    with pytest.raises(IntakeError, match="row 2, column 'price'"):
        read_rows([DEAL, DEAL | {"price": "1,250"}], CATALOGUE, Layout())
