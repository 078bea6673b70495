"""A desk under rule set 2, and a source that tries to push its barge price."""

import pytest

from tests.assessments.cases.support import case_of, send
from tests.compliance.consultations.support import variant
from tests.desk import Desk

SET_2 = ('code = "small"', 'code = "small"\nrules = 2')
PREMIUM = """
[series.premium]
name = "Premium"
bases = { FR = "freight" }
differential_to = "FR"
screening = { outlier_amount = 10, influence_amount = 10 }
"""


@pytest.fixture
def desk(db, settings, tmp_path):
    """In place of the usual one. It has traded: barge is 352, between Alder's bid and Birch's offer."""
    settings.PRICEDESK_HOME = tmp_path / "desk"
    made = Desk(variant(SET_2, more=PREMIUM))
    made.trade()
    made.run()
    return made


def quote(ref, kind, price, source="Rowan", at="12:00", terms=""):
    return f"{ref},{{day}} {at},{source},barge,{kind},{price},,,,,,{terms}"


def push(desk, source="Rowan"):
    """A bid far above the last deal, with no offer above it."""
    send(desk, "D1,{day} 11:30,Cedar,barge,deal,352,1000,,,Cedar,Birch,", quote("P1", "bid", 380, source))
    return case_of("P1")
