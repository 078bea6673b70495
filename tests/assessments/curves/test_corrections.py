"""Corrections that reach curves, and what then reads the record: replay, packs and back-tests."""

from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.errors import Refused
from assessments.core.periods import Period
from assessments.methodologies.loading import parse_methodology
from assessments.runs.models import Price
from assessments.runs.services import snapshots
from compliance.backtests.running import Trial
from compliance.corrections.services.requests import impact_now
from reports.revisions.services import reassessing as revisions
from tests.assessments.board.pages import text
from tests.assessments.curves.conftest import CURVES, PAPER
from tests.compliance.corrections.support import approve, ask, correct, figure
from tests.compliance.evidence.support import Checker, export
from tests.desk import DAY
from tests.pricedesk.api.caller import Caller


def point(period):
    return Price.objects.current().get(series="gas", day=DAY, period=period).value


def test_corrected_swaps_and_points_replay_check_in_a_pack_and_stand_in_a_back_test(
    forward, desk, tmp_path, capsys
):
    forward.next_day()
    forward.publish()
    correct(desk, "paper-swap", figure("440"), methodology="paper", period=Period.parse("2019-10"))
    correct(desk, "gas", figure("500"), methodology="fwd", period=Period.parse("2020-02"))
    assert (point("2019-10"), point("2020-02")) == (Decimal(440), Decimal(500))
    status, said = Checker(tmp_path, capsys)(export(desk, DAY, desk.day))
    assert status == 0, said
    for source in (PAPER, CURVES):
        moves = [move for day in Trial(parse_methodology(source, "same.toml")) for move in day]
        assert {(move.effect, move.undecided) for move in moves} == {("same", False)}


def test_a_modelled_point_is_corrected_with_one_figure_and_gains_no_range(forward, desk, visit):
    forward.assess_swaps()
    forward.publish()
    form = f"/corrections/new/fwd/{DAY}/gas/?period=2020-02"
    assert "Correct value" in text(visit("reporter"), form)
    assert "Mistyped value" in text(visit("reporter"), form + "&fix=value")
    correct(desk, "gas", figure("500"), methodology="fwd", period=Period.parse("2020-02"))
    price = Price.objects.current().get(series="gas", period="2020-02")
    assert (price.low, price.high, price.value) == (None, None, 500)


def test_an_approval_outlasts_a_restart_and_warns_of_a_contradicted_strip(forward, desk, visit):
    forward.assess_swaps()
    forward.publish()
    asked = ask(desk, "paper-swap", figure("440"), methodology="paper", period=Period.parse("2019-10"))
    assert "contradicts its months" in text(visit("editor"), f"/corrections/{asked.pk}/")
    (conflict,) = Caller(desk.users["editor"]).get(f"corrections/{asked.pk}/impact/")["conflicts"]
    assert "average 430.000" in conflict
    approved = approve(desk, asked)
    snapshots._slot.cache_clear()
    revisions._impact.cache_clear()
    assert impact_now(approved).digest == approved.impact


def test_a_corrected_curve_stays_free_of_arbitrage_and_meets_its_assessment_again(forward, desk, visit):
    forward.assess_swaps()
    forward.publish()
    quarter = Period.parse("2019-Q4")
    with pytest.raises(Refused, match=r"its months, which average 420\.000"):
        ask(desk, "gas", figure("425"), methodology="fwd", period=quarter)
    correct(desk, "paper-swap", figure("440"), methodology="paper", period=Period.parse("2019-10"))
    assert point("2019-Q4") == 430  # (440 + 420 + 430) / 3, though the swap is still 420
    page = reverse("price", args=["fwd", DAY, "gas"]) + "?period=2019-Q4"
    assert "so it takes their mean" in text(visit("reporter"), page)
    with pytest.raises(Refused, match=r"its months, which average 430\.000"):
        ask(desk, "gas", figure("420"), methodology="fwd", period=quarter)
    correct(desk, "paper-swap", figure("430.2"), methodology="paper", period=quarter)
    strip = Price.objects.current().get(series="gas", period="2019-Q4")
    assert (strip.value, strip.origin) == (Decimal("430.2"), "assessed")
