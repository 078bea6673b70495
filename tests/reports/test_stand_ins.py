from assessments.methodologies.loading import parse_methodology
from assessments.services.rulebooks import adopt
from assessments.services.runs import run_day
from reports.services.daily import draft_report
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
