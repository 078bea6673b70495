"""Each mistake is refused on loading, with its key and its fix."""

import pytest

from tests.assessments.methodologies.files import DEFAULTS, HEADING, formula, loaded, refusal, small

MONTHS = "periods = { months = 3 }\n"
EACH = '[series."{x}-b"]\neach.x = ["p", "q"]\n'

# Keys of the series `a`; the key at fault; words of the message.
IN_A_SERIES = [
    ('timezone = "UTC"', "timezone", "Did you mean 'zone'?"),
    ("min_size = 5", "min_size", "Write vwap.min_size"),
    ("months = 3", "months", "Write periods = { months"),
    ('rationale = "x"', "rationale", "top of the file"),
    ('method = "VWAP"', "method", "Did you mean 'vwap'?"),
    ('formula = "1"', "formula", "only to formula"),
    ('name = " "', "name", "missing"),
    ("name = 3", "name", "expected text in quotes but found 3"),
    ('name = "\\u001b[2J"', "name", "control character"),
    ('name = "{Place} fob"', "name", "nothing fills {Place}. Give the series each.place"),
    ('port_differentials."{port}" = "a"', "port_differentials", "nothing fills {port}"),
    ('unit = "$/t"', "unit", '"usd/t"'),
    ('round = "0.01"', "round", "without quotes"),
    ("round = 0", "round", "positive"),
    ("round = nan", "round", "finite"),
    ("round = 1e-9", "round", "8 decimals"),
    ("round = 0x" + "f" * 5000, "round", "15 digits"),
    ("round_value = 0.3", "round_value", "divisor"),
    ('zone = "london"', "zone", "Did you mean 'Europe/London'?"),
    ('zone = "localtime"', "zone", "unknown time zone"),
    ('zone = "' + "A/" * 2000 + 'B"', "zone", "unknown time zone"),
    ('timestamp = "4pm"', "timestamp", "24-hour clock"),
    ("timestamp = 16:30:00.5", "timestamp", "24-hour clock"),
    ('calendar = "englnd"', "calendar", "Did you mean 'england'?"),
    ('calendar = "latvia"', "calendar", "define it under [calendars]"),
    ('calendar = ["england", "england"]', "calendar", "given twice"),
    ('weekday = "sunday"', "weekday", "closed every sunday"),
    ('swap = "yes"', "swap", "true or false"),
    ('like = "cargo"', "like", "None is defined"),
    ("size = [1, 2]", "size", "{ min = 1000, max = 5000 }"),
    ("size = { min = 5, max = 1 }", "size", "min no greater than max"),
    ("size = { min = -5 }", "size.min", "below zero"),
    ("size = { min = 1 }\nsize_tolerance = 5", "size_tolerance", "no effect"),
    ("soft_size = true", "soft_size", "no effect"),
    ("swap = true", "swap", "no effect"),
    ("swap = true\nperiods.days = [1, 2]", "swap", "named period"),
    ("min_fixed_share = 150", "min_fixed_share", "0 to 100"),
    ('floating_allowed_on = "x"', "floating_allowed_on", "no effect"),
    ("specs.ash = { max = 1 }", "specs.ash", "[qualities]"),
    ('no_minimum = ""', "min_deals", "or why there is none"),
    ('no_minimum = "x"\nmin_deals = 2', "no_minimum", "Remove one"),
    ("orders_only = true\nmin_deals = 2", "orders_only", "Remove one"),
    ('opens = "18:00"', "opens", "after the timestamp"),
    ('method = "vwap"\nvwap.opens = "17:30"', "vwap", "after the timestamp, 17:00"),
    ('method = "vwap"\nopens = "12:00"\nvwap.opens = "11:00"', "vwap", "before trading"),
    ('method = "vwap"\nsize = 10\nvwap.min_size = 50', "vwap", "no deal could count"),
    ('method = "vwap"\nvwap.periods = 2', "vwap", "has only 1"),
    ('method = "strip"', "periods", "window of days"),
    ('periods = "monthly"', "periods", "{ months = 3 }"),
    ("periods = { months = 3, quarters = 2 }", "periods", "write a list"),
    ("periods = [{ months = 3 }, { months = 2 }]", "periods", "each kind of period once"),
    ("periods.days = [20, 10]", "periods.days", "first and the last"),
    ("periods = { days = [1, 2], offset = 1 }", "periods.offset", "Remove it"),
    ("periods.halves = 2", "periods.roll_days", "roll_days = [16]"),
    ("periods = { months = 1, roll_days = [5, 9] }", "periods.roll_days", "one day at most"),
    ("periods = { quarters = 1, roll_month = 2 }", "periods.roll_month", "no effect"),
    ("periods = { years = 1, roll_business_days = 2 }", "periods.roll_business_days", "months"),
    ('periods = { months = 1, after_announced = "a" }', "periods", "needs an announced series"),
    ("periods.days = [1, 3]\nmin_days_inside = 5", "min_days_inside", "none could fit"),
    ("periods.days = [1, 3]\nmin_bid_days = 5", "min_bid_days", "none could fit"),
    ('ports = ["Rouen"]\nport_differentials.ROUEN = "a"', "port_differentials", "already listed"),
    ('incoterm_differentials.cif = "a"', "incoterm_differentials", "Add incoterms"),
    ('differential_to = "CP"', "differential_to", "unknown name 'CP'"),
    ('screening.off = "outliers"', "screening.off", "Did you mean 'outlier'?"),
    ('related = "a"', "related", "itself"),
    ('related = "zzz"', "related", "unknown series"),
    ('each.x = ["p"]', "each.x", '[series."a-{x}"]'),
    ('data_from = "b"\nsize = 5\n[series.b]', "size", "that of b applies"),
    ('data_from = "b"\nmethod = "vwap"\nvwap.min_size = 5\n[series.b]', "vwap", "b decides"),
    ('data_from = "b"\n[series.b]\nunit = "usd/t"', "data_from", "in eur/t"),
    ('method = "average"\naverage_of = "b"\n[series.b]\nunit = "usd/t"', "average_of", 'unit = "usd/t"'),
    ('method = "reference"\nyear_starts = 4\n' + MONTHS, "year_starts", "no periods"),
]


def short(item):
    return item[-40:]


@pytest.mark.parametrize(("keys", "key", "words"), IN_A_SERIES, ids=short)
def test_a_mistake_in_a_series_is_named(keys, key, words):
    message = refusal(small(keys))
    assert message.startswith(f"own.toml: series.a.{key}: ")
    assert words in message


@pytest.mark.parametrize(
    ("source", "key", "words"),
    [
        (small().replace('"own"', '"My Prices"'), "code", "lower-case"),
        (small().replace("2024-01-01", '"2024-01-01"'), "effective", "without quotes"),
        (small().replace('version = "1"', "version = 1"), "version", "in quotes"),
        (DEFAULTS + HEADING.replace('name = "Own"', ""), "code", "above the first [table]"),
        ('unit = "eur/t"' + small(), "unit", "under [defaults]"),
        (HEADING, "series", "[series.my-price]"),
        (HEADING + '[series]\nname = "A"', "series", "[series.my-price]"),
        (HEADING + "[[series]]", "series", "single brackets"),
        (small("[series.B]"), "series.B", "not a code"),
        (small('[series."{x}-b"]'), "series.{x}-b", "nothing fills {x}"),
        (small(EACH + "only.r.size = 5"), "series.{x}-b.only.r", "Use one of: p, q"),
        (small(EACH + "[series.p-b]"), "series.p-b", "defined twice"),
        (small('like = "t"\n[templates.t]\nround = "x"'), "templates.t.round", "without quotes"),
        (small('like = "t"\n[templates.t]\nopens = "18:00"'), "templates.t.opens", "in a, it opens at 18:00"),
        (small('[templates.t]\neach.x = ["p"]'), "templates.t.each", "directly under a [series.CODE]"),
        (small('[sections]\none = "1"\ntwo = "2"'), "series.a.section", 'section = "one"'),
        (small("[calendars.england]"), "calendars.england", "built in"),
        (small('[calendars.c]\nholidays = "Narnia"'), "calendars.c.holidays", '"NZ"'),
        (small('[qualities]\nash = {}\ndirt.aliases = ["Ash"]'), "qualities.dirt.aliases", "another quality"),
        (small("[parameters]\np.from.April = 1"), "parameters.p.from.April", "2026-04-01"),
        (small("[parameters]\na = 1"), "parameters.a", "already taken"),
        (small('[report]\nheadlines = ["b"]'), "report.headlines", "unknown name 'b'"),
    ],
    ids=short,
)
def test_a_mistake_elsewhere_is_named(source, key, words):
    message = refusal(source)
    assert message.startswith(f"own.toml: {key}: ")
    assert words in message


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("timestamp = 16:30", "Put a time in quotes"),
        ("method = close", "Put text in quotes"),
        ("swap = True", "in lower case"),
        ("size = 5,000", "a number alone"),
        ("name = “Wheat”", "straight quotes"),
        ("closed = 31/12/2024", "a real date"),
        ("[series.{x}-b]", "in quotes"),
        ("[series.a]", "each table once"),
    ],
)
def test_a_slip_in_the_syntax_is_shown_with_its_line(line, mend):
    message = refusal(small(line))
    assert "line 18" in message
    assert line in message
    assert mend in message


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("a + aa", "unknown name 'aa'. Did you mean 'a'?"),
        ("a-1", "A minus needs spaces around it: a - 1"),
        ("a +", "found the end of the formula"),
        ("sqrt(a)", "unknown function 'sqrt'"),
        ("__import__('os')", "found '_' at character 1"),
        ("2 + 2", "reads no series"),
        ("(" * 51 + "a" + ")" * 51, "depth limit of 50"),
        ("-" * 1500 + "a", "depth limit of 50"),
        ("a + " * 500 + "a", "the limit is 2,000"),
        ("nth(a, 2)", "a has no period 2"),
        ("m", "Write nth(m, 1)"),
        (" + ".join(["shift(month_end_mean(a, 1), -120)"] * 11), "1,200 months"),
    ],
    ids=short,
)
def test_a_bad_formula_is_refused(words, expected):
    message = refusal(small(f"[series.m]\n{MONTHS}") + formula("b", words))
    assert message.startswith("own.toml: series.b.formula: ")
    assert expected in message


@pytest.mark.parametrize(
    ("rest", "key"),
    [
        (formula("b", "b + 1"), "series.b.formula"),
        (formula("b", "c") + formula("c", "b"), "series.b.formula"),
        (formula("b", "d") + '[definitions]\nd = "b"', "series.b.formula"),
        ('[definitions]\nd = "e"\ne = "d"', "definitions.d"),
        ('[templates.t]\nlike = "u"\n[templates.u]\nlike = "t"', "templates.u.like"),
        (
            formula("b", "a", 'periods_of = "c"') + formula("c", "a", 'periods_of = "b"'),
            "series.b.periods_of",
        ),
        ('data_from = "b"\n[series.b]\ndata_from = "a"', "series.a.data_from"),
        ('fallbacks = "b"' + formula("b", "a"), "series.a.fallbacks"),
        ('method = "average"\naverage_of = "a"', "series.a.average_of"),
    ],
    ids=short,
)
def test_a_cycle_is_refused_wherever_it_runs(rest, key):
    message = refusal(small(rest))
    assert message.startswith(f"own.toml: {key}: ")
    assert "form a cycle" in message


@pytest.mark.parametrize(
    ("other", "day"),
    [("{ quarters = 2 }", "1 January"), ("{ months = 1, offset = 2, roll_days = [20] }", "20 January")],
)
def test_series_that_lend_their_periods_must_always_share_one(other, day):
    source = small(f"{MONTHS}[series.b]\nperiods = {other}") + formula(
        "c", "a - b", 'periods_of = ["a", "b"]'
    )
    assert f"series.c.periods_of: a and b have no period in common on {day}" in refusal(source)


def test_a_series_that_could_lose_its_front_period_is_not_averaged():
    source = small(f"{MONTHS}[series.b]\nperiods.months = 2") + formula(
        "c", "a - b", 'periods_of = ["a", "b"]'
    )
    assert "c" in loaded(source).series
    assert "could have no period" in refusal(source + '[series.d]\nmethod = "average"\naverage_of = "c"')


def test_every_faulty_series_is_reported_at_once():
    assert len(refusal(small('round = "x"\n[series.b]\nsize = "x"')).splitlines()) == 2
