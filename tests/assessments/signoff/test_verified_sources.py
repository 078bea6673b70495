"""Where a methodology asks for it, sign-off waits for the call that verifies each source."""

import pytest
from django.urls import reverse

from accounts.errors import Refused
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import adopt
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import open_items
from assessments.signoff.services.signing import sign_off
from assessments.sources.models.parties import Party
from reports.editions.services.publishing import publish
from tests.assessments.cases.support import verified
from tests.desk import DAY

STRICT = """
code = "strict"
version = "1"
name = "Strict"
effective = 2019-01-01
rationale = "A test."

[series.coaster]
name = "Coaster"
method = "close"
unit = "usd/t"
round = 0.01
zone = "Europe/London"
timestamp = "16:30"
calendar = "england"
no_minimum = "A test."
verified_sources = true
"""


def test_sign_off_waits_for_each_source_whose_data_counts(desk, visit):
    adopt(parse_methodology(STRICT, "strict.toml"), **desk.by("admin"))
    desk.appoint_supervisors("strict")
    desk.send("""
        ref,time,source,market,kind,price
        B1,{day} 10:00,Alder,coaster,bid,350
        I1,{day} 10:30,Alder,coaster,indication,351
        O1,{day} 11:00,Birch,coaster,offer,354
        O2,{day} 17:00,Cedar,coaster,offer,353
    """)
    alder, birch = (Party.objects.get(name=name) for name in ("Alder", "Birch"))
    items = open_items(run_day("strict", DAY, now=desk.now), desk.now)
    assert [(item.kind, item.record) for item in items] == [
        ("unverified", alder.pk),
        ("unverified", birch.pk),
    ]

    verified(desk, alder)
    with pytest.raises(Refused, match="Coaster has data from Birch"):
        sign_off("strict", DAY, "all", **desk.by("supervisor"))
    for page in (
        reverse("sign-off", args=["strict", DAY, "all"]),
        reverse("board-day", args=["strict", DAY]),
    ):
        assert f'href="{reverse("source", args=[birch.pk])}"' in visit("supervisor").get(page).text

    verified(desk, birch)
    sign_off("strict", DAY, "all", **desk.by("supervisor"))
    assert publish("strict", DAY, **desk.by("editor")).day == DAY
