from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import adopt
from assessments.runs.services.running import run_day
from reports.editions.services.daily import draft_report
from tests.desk import DAY

LANDED = """
code = "landed"
version = "1"
name = "Landed"
effective = 2019-01-01
rationale = "A test."
parameters.duty = { description = "Duty (stand-in)", value = 5 }
defaults = { unit = "usd/t", round = 0.01, zone = "Europe/London", timestamp = "16:30", calendar = "england" }
series.ashore = { name = "Ashore", method = "reference" }
series.cleared = { name = "Cleared", method = "formula", formula = "ashore + duty" }
"""


def test_the_report_marks_a_price_that_is_made_with_stand_in_figures(desk):
    adopt(parse_methodology(LANDED, "landed.toml"), **desk.by("admin"))
    desk.send("date,series,value\n{day},ashore,70")
    (section,) = draft_report(run_day("landed", DAY, now=desk.now), desk.now).sections
    rows = [(row.name, row.value) for row in section.rows]
    assert rows == [("Ashore", 70), ("Cleared (stand-in figures)", 75)]


def test_the_pages_mark_it_too_and_no_other_price(desk, visit):
    adopt(parse_methodology(LANDED, "landed.toml"), **desk.by("admin"))
    desk.send("date,series,value\n{day},ashore,70")
    run_day("landed", DAY, now=desk.now)
    marks = {f"/board/landed/{DAY}/": 1, "/series/": 1}
    for page in (f"/prices/landed/{DAY}/{{}}/", "/series/{}/", "/averages/{}/"):
        marks |= {page.format("cleared"): 1, page.format("ashore"): 0}
    assert {url: visit("editor").get(url).text.count("Stand-in figures") for url in marks} == marks
