"""Whole workflows over HTTP. Whatever is scheduled is left to the worker and beat."""

import pytest


@pytest.mark.parametrize(("database", "broker"), [("sqlite", None), ("postgres", "redis")])
def test_a_day_is_assessed_and_published_with_no_one_asking(live, database, broker):
    desk = live(database, broker).start_all()
    desk.trade()
    assert desk.assessed()["open_items"] == []
    desk.sign()
    desk.published()
    prices = {price["series"]: price["value"] for price in desk.api("subscriber").all("prices/")}
    assert (prices["cargo"], prices["netback"]) == ("402.00", "370.00")
    desk.assert_sound(published=[desk.day])
