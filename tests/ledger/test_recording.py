from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.models import User
from django.core import serializers
from django.db import IntegrityError, transaction
from django.db.models import ProtectedError

from ledger import base
from ledger.errors import DamagedRecordError, RecordError, UnsealableValueError, WriteRefusedError
from ledger.models import Checkpoint, Entry
from tests.ledger.samples.models import Deal, Price, Trader
from tests.ledger.support import NOW, behind_the_guards, faults


def test_a_save_writes_the_row_its_history_and_its_leaf(acting, ada):
    reason = "Named by the editor. " * 500
    with acting(reason=reason):
        trader = Trader.objects.create(name="Alder")

    version, content = trader.history.get(), Entry.objects.get().content
    assert (version.history_user, version.history_date, version.history_change_reason) == (ada, NOW, reason)
    assert len(content.pop("salt")) == 32
    assert content == {
        "v": 1,
        "index": version.ledger_index,
        "model": "samples.trader",
        "change": "+",
        "time": "2019-07-01T15:30:00.000000Z",
        "actor": ada.pk,
        "username": "ada",
        "reason": reason,
        "fields": {"id": trader.pk, "name": "Alder"},
    }


def test_changes_made_at_one_moment_keep_their_order(acting):
    with acting():
        trader = Trader.objects.create(name="Alder")
        for trader.name in ("Birch", "Cedar"):
            trader.save()

    newest, middle, oldest = trader.history.all()
    assert [(v.history_type, v.name) for v in (oldest, newest)] == [("+", "Alder"), ("~", "Cedar")]
    assert (middle.prev_record, middle.next_record) == (oldest, newest)
    assert [row.name for row in Trader.history.as_of(NOW)] == ["Cedar"]
    assert not Trader.history.as_of(NOW - timedelta(seconds=1))


@pytest.mark.parametrize(
    "write",
    [
        lambda: Trader(name="Birch").save(),
        lambda: Trader.objects.get().save(),
        lambda: Deal.objects.record_many([]),
    ],
)
def test_nothing_is_written_outside_an_act(record, write):
    with pytest.raises(WriteRefusedError, match="only inside"):
        write()


WAYS_ROUND = {
    "update": lambda: Deal.objects.update(lots=9),
    "bulk_create": lambda: Deal.objects.bulk_create([Deal()]),
    "bulk_update": lambda: Deal.objects.bulk_update(Deal.objects.all(), ["lots"]),
    "queryset delete": lambda: Deal.objects.firm().delete(),
    "delete": lambda: Deal.objects.first().delete(),
    "update_fields": lambda: Deal.objects.first().save(update_fields=["lots"]),
    "related add": lambda: Trader.objects.get().deals.add(Deal.objects.first()),
    "related clear": lambda: Trader.objects.get().deals.clear(),
    "loaddata": lambda: next(
        serializers.deserialize("python", [{"model": "samples.deal", "fields": {}}])
    ).save(),
    "chosen id": lambda: Deal(pk=1).save(),
    "immutable save": lambda: Price.objects.get().save(),
    "immutable changes": lambda: Price.objects.record_changes(Price.objects.all()),
    "unsaved change": lambda: Deal.objects.record_changes([Deal()]),
    "two changes at once": lambda: Deal.objects.record_changes([Deal.objects.first(), Deal.objects.first()]),
    "history save": lambda: Deal.history.first().save(),
    "history delete": lambda: Deal.history.first().delete(),
    "entry save": lambda: Entry.objects.first().save(),
    "checkpoint delete": lambda: Checkpoint.objects.first().delete(),
}


@pytest.mark.parametrize("way", WAYS_ROUND)
def test_a_way_round_the_ledger_is_refused_even_inside_an_act(record, acting, way):
    with pytest.raises(WriteRefusedError), acting():
        WAYS_ROUND[way]()


def test_an_inner_act_names_its_own_actor_and_reason(acting):
    bo = User.objects.create(username="bo")
    with acting():
        with acting(actor=bo, reason="Inner"):
            Deal.objects.create()
        Deal.objects.create()

    said = [(entry.content["username"], entry.content["reason"]) for entry in Entry.objects.all()]
    assert said == [("bo", "Inner"), ("ada", "A test")]


def test_rolled_back_savepoints_leave_no_gap(acting):
    with acting():
        Trader.objects.create(name="Alder")
        for savepoint in (acting, transaction.atomic):
            with pytest.raises(IntegrityError), savepoint():
                Deal.objects.create()
                Trader.objects.create(name="Alder")
        Trader.objects.create(name="Birch")

    assert list(Entry.objects.values_list("index", "model")) == [(0, "samples.trader"), (1, "samples.trader")]
    assert faults() == []


def test_an_act_that_fails_leaves_nothing_and_is_closed(acting):
    with suppress(KeyError), acting():
        Deal.objects.create()
        raise KeyError
    assert (Deal.objects.count(), Deal.history.count(), Entry.objects.count()) == (0, 0, 0)
    with pytest.raises(WriteRefusedError):
        Deal.objects.create()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"actor": User(username="nobody")}, "saved user"),
        ({"reason": " "}, "needs a reason"),
        ({"reason": "a\x00"}, "NUL"),
        ({"now": datetime(2019, 7, 1)}, "time zone"),
    ],
)
def test_an_act_needs_an_actor_a_reason_and_a_real_time(acting, given, message):
    with pytest.raises(RecordError, match=message), acting(**given):
        pass


def test_bulk_writes_seal_every_row_across_chunks(acting, monkeypatch):
    monkeypatch.setattr(base, "CHUNK", 4)
    deals = [Deal(lots=lots) for lots in range(9)]
    with acting():
        assert Deal.objects.record_many(iter(deals)) == 9
        for deal in deals:
            deal.firm = False
        assert Deal.objects.record_changes(deals[::-2]) == 5

    assert list(Deal.objects.order_by("pk").values_list("pk", "lots")) == [(d.pk, d.lots) for d in deals]
    assert sorted(deal.lots for deal in Deal.objects.firm()) == [1, 3, 5, 7]
    assert Entry.objects.count() == 14
    assert faults() == []


def test_a_bulk_insert_is_all_or_nothing_even_if_the_error_is_caught(acting, monkeypatch):
    monkeypatch.setattr(base, "CHUNK", 2)
    with acting(), pytest.raises(UnsealableValueError):
        Deal.objects.record_many([Deal(), Deal(), Deal(price=0.1)])
    assert (Deal.objects.count(), Entry.objects.count()) == (0, 0)


def test_a_bulk_insert_makes_no_query_per_row(acting, django_assert_max_num_queries):
    with acting(), django_assert_max_num_queries(20):
        Deal.objects.record_many(Deal() for _ in range(500))


def test_a_related_row_may_be_saved_after_it_is_assigned_but_not_left_unsaved(acting):
    deal = Deal(trader=Trader(name="Alder"))
    with acting():
        with pytest.raises(WriteRefusedError, match="Save the trader"):
            deal.save()
        deal.trader.save()
        deal.save()
    assert Deal.objects.get().trader.name == "Alder"


def test_saving_a_tampered_row_does_not_launder_it(record, acting):
    behind_the_guards("UPDATE samples_deal SET price = '1' WHERE id = 2")
    with pytest.raises(DamagedRecordError, match=r"samples\.deal 2 does not match"), acting():
        Deal.objects.get(pk=2).save()


def test_a_user_who_has_acted_cannot_be_deleted(record, ada):
    with pytest.raises(ProtectedError):
        ada.delete()
