"""Each built-in formula, against figures worked by hand."""

from decimal import Decimal

import pytest

from assessments.core.errors import InputError
from assessments.core.formulas import parse_formula
from tests.assessments.core.support import days, own, run, value

THURSDAY = "2019-07-11"

# A series, its period if it has several, and its value.
INTL_GIVEN = """
propane-japan-cfr 400
propane-south-china-cfr 999
butane-japan-cfr 380
freight-ras-tanura-chiba 70.255
propane-cif-ara-large 360
butane-cif-ara-large 330
naphtha-cif-nwe 510
mix-daf-brest 300
propane-daf-brest 320
freight-ara-stettin 60
logistics-plock 190
mix-orlen-gaz 1550
fx-usd-pln 4
propane-mideast-index 350
butane-mideast-index 340
timecharter-midsize 20000
bunker-fujairah 400
fx-usd-zar 14
freight-rotterdam-lagos 40
logistics-rotterdam-lagos 20
butane-usgc-fob 290
freight-houston-lagos 88
logistics-houston-lagos 22
freight-ras-tanura-mombasa 45
logistics-ras-tanura-mombasa 15
propane-nwe-swap 2019-07 355
naphtha-nwe-swap 2019-07 505
propane-fei-swap 2019-07 398
propane-mb-swap 2019-07 258
propane-nwe-swap 2019-Q4 370
naphtha-nwe-swap 2019-Q4 490
propane-fei-swap 2019-Q4 420
propane-mb-swap 2019-Q4 280
propane-cp-swap 2019-Q4 365
propane-cp-swap 2019-08 346
propane-mb-lst 50
propane-mb-enterprise 48
butane-mb-enterprise 55
ethane-mb-enterprise 20
propane-mb-enterprise-vwap 48.5
propane-usgc-fob-diff 11.5
lng-nwe-truck 18.5
fx-eur-usd 1.12
"""
# South Africa: 346 + 10 + (560,000 * 1.0125 + 400 * 766 + 15,000 + 340,000 * 1.15 / 14) / 22,000.
INTL_EXPECTED = """
propane-fei 400.00
butane-fei 380.00
propane-mideast-netback 329.75
butane-mideast-netback 309.75
mix-poland-index 373.00
mix-south-africa-index 397.65
butane-west-africa-ex-nwe 390.00
butane-west-africa-ex-usgc 400.00
butane-west-africa 390.00
propane-east-africa 410.00
butane-east-africa 400.00
mix-east-africa 401.50
spread-propane-naphtha 2019-Q4 -120.00
spread-east-west 2019-Q4 50.00
spread-mb-ara 2019-Q4 -90.00
spread-mb-fei 2019-Q4 -140.00
spread-fei-cp 2019-Q4 55.00
diff-ara-physical 2019-07 5.00
diff-naphtha-physical 2019-07 5.00
diff-cp-physical 2019-08 4.00
diff-fei-physical 2019-07 2.00
diff-mb-physical 2019-07 3.15
propane-mb-enterprise-t 250.70
butane-mb-enterprise-t 249.15
ethane-mb-enterprise-t 147.60
propane-usgc-fob 313.38
lng-nwe-truck-propane-equivalent 290.08
"""
ASIA_GIVEN = """
propane-saudi-cp 2019-06 430
propane-saudi-cp 2019-07 370
butane-saudi-cp 2019-06 415
butane-saudi-cp 2019-07 355
asia-propane-expected-cp 2019-08 360
asia-butane-expected-cp 2019-08 340
asia-propane-fob-mideast 2019-07 375
asia-butane-fob-mideast 2019-07 350
asia-butane-cfr-japan 2019-08-H1 400
asia-butane-cfr-japan 2019-08-H2 401.01
asia-butane-cfr-south-china 2019-08-H1 390
asia-butane-cfr-south-china 2019-08-H2 391
asia-butane-cfr-east-china 2019-08-H1 394
asia-butane-cfr-east-china 2019-08-H2 397
asia-propane-mb-swap 2019-08 261.15
asia-propane-fob-usgc 2019-08 320
asia-mix-fob-south-china 2019-07-H2 420
asia-mix-fob-southeast-asia 2019-08-H1 410
asia-mix-cfr-vietnam 2019-08-H1 450
fx-usd-jpy 108
fx-usd-cny 7
crude-arabian-light 57.8
asia-freight-ras-tanura-far-east 70
asia-timecharter-vlgc 30000
asia-bunker 450
asia-propane-cif-japan-official 2019-05 61234
asia-mix-east-guangdong-wholesale 3500
asia-mix-shenzhen-wholesale 3600
asia-mix-guangzhou-wholesale 3700
asia-mix-zhuhai-wholesale 3800
asia-mix-west-guangdong-wholesale 3900
asia-mix-guangxi-wholesale 4000
asia-mix-hainan-wholesale 4104
asia-mix-jiangsu-wholesale 4000
asia-mix-shanghai-wholesale 4100
asia-mix-zhejiang-wholesale 4200
asia-mix-fujian-wholesale 4302
"""
# A time-chartered voyage costs (30,000 * 42 + 450 * 1,826 + 90,000) / 45,000 = 48.26 a tonne.
ASIA_EXPECTED = """
asia-butane-japan-index 400.51
asia-butane-china-index 393.00
asia-butane-index 396.76
asia-propane-fob-mideast-premium 2019-07 5.00
asia-butane-fob-mideast-premium 2019-07 -5.00
asia-butane-cfr-japan-premium 2019-08-H1 60.00
asia-butane-cfr-south-china-premium 2019-08-H2 51.00
asia-butane-cfr-east-china-premium 2019-08-H2 57.00
asia-mix-fob-south-china-premium 2019-07-H2 57.50
asia-mix-fob-southeast-asia-premium 2019-08-H1 64.00
asia-mix-cfr-vietnam-premium 2019-08-H1 104.00
asia-propane-fob-usgc-premium 2019-08 58.85
asia-propane-fob-usgc-usg 2019-08 61.267
asia-propane-mb-swap-usg 2019-08 50.000
asia-butane-cfr-japan-yen 2019-08-H1 45060
asia-butane-cfr-south-china-yuan 2019-08-H1 3005
asia-butane-cfr-east-china-yuan 2019-08-H1 3036
asia-freight-term-spot 54.78
asia-freight-japan-blend 53.70
asia-propane-cif-japan-expected 2019-07 50080
asia-butane-cif-japan-expected 2019-07 48460
asia-propane-cif-japan-expected 2019-05 61234
asia-propane-calorific 473.90
asia-butane-calorific 467.40
asia-propane-calorific-ratio 79.13
asia-butane-calorific-ratio 74.88
asia-mix-south-china-index 3801
asia-mix-east-china-index 4151
"""


def rows(table):
    lines = map(str.split, table.strip().splitlines())
    return {(series, *period): number for series, *period, number in lines}


@pytest.mark.parametrize(
    ("code", "given", "expected"),
    [("intl-lpg", INTL_GIVEN, INTL_EXPECTED), ("asia-lpg", ASIA_GIVEN, ASIA_EXPECTED)],
    ids=["intl-lpg", "asia-lpg"],
)
def test_each_formula_gives_the_figure_worked_by_hand(code, given, expected):
    values = [
        value(series, number, *period, day=THURSDAY) for (series, *period), number in rows(given).items()
    ]
    day = run(*values, day=THURSDAY, code=code)
    assert {key: day.value(*key) for key in rows(expected)} == rows(expected)


def north_sea(day, *given):
    return run(*given, day=day).value("propane-north-sea-index")


def test_the_north_sea_index_needs_all_of_the_last_five_publication_days():
    # Christmas Day and Boxing Day are passed over.
    five = [value("propane-cif-ara-large", 400 + n, day=f"2019-12-{n}") for n in (23, 24, 27, 30, 31)]
    freight = value("freight-north-sea", 20, day="2019-10-01")
    assert north_sea("2020-01-31", freight, *five) == "407.00"
    assert "on 2019-12-23 has no value" in run(freight, *five[1:], day="2020-01-02").why(
        "propane-north-sea-index"
    )


def test_north_sea_freight_announced_in_september_waits_for_october():
    prices = [value("propane-cif-ara-large", 400, day=day) for day in days("2019-08-20", "2019-09-30")]
    freights = (
        value("freight-north-sea", 20, day="2018-09-14"),
        value("freight-north-sea", 25, day="2019-09-13"),
    )
    assert [north_sea(day, *prices, *freights) for day in ("2019-09-30", "2019-10-01")] == [
        "380.00",
        "375.00",
    ]


def test_a_missing_input_makes_a_price_missing_and_is_named():
    day = run(value("mix-daf-brest", 300), value("propane-daf-brest", 320, day="2019-06-28"))
    assert day.status("mix-poland-index") == "missing"
    for name in ("propane-daf-brest", "propane-cif-ara-large", "fx-usd-pln"):
        assert f"{name} has no value" in day.why("mix-poland-index")


def test_a_division_by_zero_makes_that_one_price_missing_and_says_why():
    given = rows(INTL_GIVEN) | {("fx-usd-pln",): "0"}
    day = run(*(value(key[0], number, *key[1:], day=THURSDAY) for key, number in given.items()), day=THURSDAY)
    assert "division by zero: fx-usd-pln is 0" in day.why("mix-poland-index")
    assert [key for key in rows(INTL_EXPECTED) if day.value(*key) is None] == [("mix-poland-index",)]


def evaluated(formula, number):
    options = own(f'[series.a]\nmethod = "reference"\n[series.b]\nmethod = "formula"\nformula = "{formula}"')
    return run(value("a", number), **options)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a - 2 - 3", "5.00"),
        ("a / 2 / 5 + 2 * 3", "7.00"),
        ("-(a + 2) * -2", "24.00"),
        ("a / 3 * 3 + 0.005", "10.01"),
        ("min(a, 4) + max(a, 4) + mean(a, 1, 1)", "18.00"),
        ("first(1 / (a - 10), a)", "10.00"),
    ],
)
def test_formulas_follow_the_usual_rules_and_round_once(formula, expected):
    assert evaluated(formula, 10).value("b") == expected


def test_a_result_past_the_limit_on_numbers_is_missing():
    assert "limit of 15 digits" in evaluated("a * a", Decimal(10) ** 14).why("b")


def test_a_dated_parameter_changes_on_its_day():
    options = own("""
        [parameters]
        tax = { value = 1, from = { 2019-07-02 = 2 } }
        [series.a]
        method = "reference"
        [series.b]
        method = "formula"
        formula = "a + tax"
    """)
    found = [run(value("a", 10), day=day, **options).value("b") for day in ("2019-07-01", "2019-07-02")]
    assert found == ["11.00", "12.00"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("a +", "the end of the formula"),
        ("a ** 2", "at character 4"),
        ("meen(a)", "Did you mean 'mean'"),
        ("nth(a, 0)", "from 1 to 120"),
        ("(" * 51 + "a" + ")" * 51, "depth limit of 50"),
        ("a + " * 500 + "a", "the limit is 2,000"),
    ],
    ids=lambda item: item[:20],
)
def test_what_is_not_a_formula_is_refused_with_the_cause(formula, words):
    with pytest.raises(InputError, match=words):
        parse_formula(formula)
