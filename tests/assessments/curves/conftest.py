"""A desk with a market of swaps, and curves that read it."""

from datetime import timedelta

import pytest
from django.utils import timezone

from assessments.judgments.services.rulings import close_gaps
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import adopt
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import gaps_in, open_items
from assessments.signoff.services.signing import sign_off
from reports.editions.services.publishing import publish

_SHARED = """
version = "1"
effective = 2019-01-01
rationale = "A test."
rounding = { "usd/t" = 0.001 }

[defaults]
unit = "usd/t"
zone = "Europe/London"
timestamp = "16:30"
calendar = "england"
no_minimum = "A test."
"""
PAPER = f"""
code = "paper"
name = "Paper"
{_SHARED}
[series.paper-swap]
name = "Swap"
method = "close"
swap = true
periods = [{{ months = 6 }}, {{ quarters = 1, offset = 1 }}]
"""
CURVES = f"""
code = "fwd"
name = "Forward"
reads = "paper"
{_SHARED}
[series.gas]
name = "Gas <curve>"
method = "curve"
periods = {{ months = 9 }}
curve = {{ starts_from = "paper-swap", move_percent = 5, repeat_months = 3 }}
"""
# July to December, and the fourth quarter.
USUAL = (400, 402, 404, 410, 420, 430, 420)


class Forward:
    def __init__(self, desk):
        self.desk = desk
        for source in (PAPER, CURVES):
            rules = parse_methodology(source, "test.toml")
            adopt(rules, **desk.by("admin"))
            desk.appoint_supervisors(rules.code)

    @property
    def where(self):
        return "fwd", self.desk.day

    def url(self, page=""):
        return f"/curves/fwd/{self.desk.day}/{page}"

    def assess_swaps(self, *prices):
        periods = [*(f"2019-{month:02}" for month in range(7, 13)), "2019-Q4"]
        rows = (
            f"S{{day}}{period},{{day}} 15:00,Rowan,paper-swap,indication,{price},{period}"
            for period, price in zip(periods, prices or USUAL, strict=True)
        )
        self.desk.send("ref,time,source,market,kind,price,period\n" + "\n".join(rows))
        self.publish("paper")

    def run(self, code="fwd"):
        return run_day(code, self.desk.day, now=self.desk.now)

    def values(self):
        return {str(price.period): price.value for price in self.run().assessment.prices}

    def open(self):
        return [(item.kind, str(item.period or "")) for item in open_items(self.run(), self.desk.now)]

    def publish(self, code="fwd"):
        desk = self.desk
        if gaps := [(price.series, price.period) for price in gaps_in(self.run(code))]:
            close_gaps(code, desk.day, gaps, reason="No data.", **desk.by("editor"))
        sign_off(code, desk.day, "all", **desk.by("supervisor"))
        return publish(code, desk.day, **desk.by("editor"))

    def next_day(self, *prices):
        """Publish an ordinary day, and assess the swaps of the next."""
        self.assess_swaps()
        self.publish()
        self.desk.go_to(self.desk.day + timedelta(1))
        self.assess_swaps(*prices)
        return self.run()


@pytest.fixture
def forward(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    return Forward(desk)
