from datetime import date

from assessments.core import pricing
from assessments.runs.models import Price
from assessments.runs.services.replay import replay
from ledger.database import execute
from ledger.files import stored_path
from ledger.guards import guards_down


def published(desk):
    desk.trade()
    return desk.publish().run


def test_published_prices_recompute_whatever_is_recorded_afterwards(desk):
    published(desk)
    desk.send("date,series,value\n{day},freight,20")
    desk.send("ref,time,source,market,kind,price\nB1,{day} 10:00,Alder,barge,bid,1")
    result = replay()
    assert (result.days, result.prices, result.faults) == (1, 9, [])
    assert replay(first=date(2019, 7, 2)).days == 0


def test_an_altered_price_and_a_removed_one_are_named(desk):
    published(desk)
    cargo = Price.objects.get(series="cargo")
    with guards_down(Price):
        execute("UPDATE assessments_price SET value = '402.01' WHERE series = 'cargo'")
        execute("DELETE FROM assessments_price WHERE series = 'barge'")
    altered, removed = replay().faults
    assert (
        f"price {cargo.pk}, cargo 2019-07-11/2019-07-21, has value 402.01 but recomputes to 402.00" in altered
    )
    assert "barge 2019-07-01/2019-07-01 recomputes but was not published" in removed


def test_replay_runs_the_engine_rather_than_trusting_the_stored_result(desk, monkeypatch):
    published(desk)
    rounding = pricing.round_to
    monkeypatch.setattr(pricing, "round_to", lambda number, *rest: rounding(number + 1, *rest))
    assert any("japan" in fault for fault in replay().faults)


def test_lost_inputs_are_a_fault_not_a_crash(desk):
    run = published(desk)
    stored_path(run.inputs.sha256).unlink()
    (fault,) = replay().faults
    assert f"Run {run.pk} cannot be replayed" in fault
