from datetime import time, timedelta

import pytest

from accounts.errors import Forbidden, Refused, Stale
from accounts.rights import Rights
from assessments.cases.services.queries import answer, ask
from assessments.runs.models import DayState
from assessments.sources.models.parties import Party
from assessments.sources.services import contacts as sources
from assessments.sources.services.credibility import history_of, recompute
from assessments.sources.services.pool import pool_for
from assessments.sources.services.suspensions import (
    awaiting_director,
    lift_suspension,
    request_suspension,
    review_suspension,
)
from tests.assessments.cases.support import deal, decide, hold, limited, send, verified


def company(name):
    return Party.objects.get(name=name)


def marks(name):
    latest = history_of(company(name))[-1]
    return latest.score, [part["percent"] for part in latest.components]


def test_a_score_is_worked_from_the_four_factors_and_lapses_to_unrated(desk):
    desk.go_to(desk.day, time(15, 10))
    send(desk, deal("A1", "barge", terms=""), deal("A2", "japan", terms="", sides="Alder,Fir"))
    case = hold(desk, market="barge", sides="Alder,Elm")
    query = ask(case, question="Why?", **desk.by("reporter"))
    desk.now = query.asked_at + timedelta(minutes=60, seconds=-1)
    answer(query, text="A swap.", **desk.by("reporter"))
    decide(desk, case)
    send(desk, deal("A3", "swap", terms="").replace(",20000,,", ",20000,2019-07-01,2019-07-31"))
    assert recompute(now=desk.now) == 1
    # One of four was excluded, two came after their timestamps, and the answer took twice its time.
    assert marks("Alder") == (55, [75, 50, 50, 0])
    assert (recompute(now=desk.now), history_of(company("Hazel"))) == (0, [])
    verified(desk, company("Alder"), designated=True)
    send(desk, deal("B1", "barge", source="Birch", sides="Birch,Fir", terms=""))
    recompute(now=desk.now)
    assert marks("Alder")[0] == 65
    # Never queried, so that factor is left out: 40 of 75.
    assert marks("Birch") == (53, [100, 0, None, 0])
    assert [recompute(now=desk.now + timedelta(days)) for days in (89, 90, 91)] == [2, 2, 0]
    assert [row.score for row in history_of(company("Alder"))] == [65, 65, None]


def test_a_suspension_needs_a_director_bites_on_open_days_and_can_be_lifted(desk):
    desk.trade()
    cedar, terms = company("Cedar"), {"start": desk.day, "end": None, "reason": "Biased."}
    row = request_suspension(cedar, **terms, **desk.by("director"))
    with pytest.raises(Refused, match="already waiting"):
        request_suspension(cedar, **terms, **desk.by("reporter"))
    assert desk.run().price("cargo").value == 402
    limited(desk, "asian", "director", "small/asia")
    for name in ("editor", "director", "asian"):
        assert awaiting_director(Rights(desk.users[name])) == []
        with pytest.raises(Forbidden):
            review_suspension(row, approve=True, **desk.by(name))
    assert awaiting_director(Rights(desk.users["chair"])) == [row]
    review_suspension(row, approve=True, **desk.by("chair"))
    assert DayState.objects.get().due_since
    assert desk.run().outcomes["cedar", "C2"].reasons == ["source"]
    with pytest.raises(Stale):
        review_suspension(row, approve=False, note="No", **desk.by("chair"))
    with pytest.raises(Forbidden):
        lift_suspension(row, reason="Reformed.", **desk.by("editor"))
    lift_suspension(row, reason="Reformed.", **desk.by("director"))
    assert desk.run().price("cargo").value == 402
    late = request_suspension(cedar, **terms, **desk.by("reporter"))
    desk.publish()
    assert review_suspension(late, approve=True, **desk.by("chair")).start == desk.day + timedelta(1)
    with pytest.raises(Refused, match="published"):
        request_suspension(company("Elm"), **terms, **desk.by("reporter"))


def test_a_source_is_verified_by_a_call_and_has_one_designated_contact(desk):
    desk.trade()
    asian = Rights(limited(desk, "asian", "reporter", "small/asia"))
    elm, by = company("Elm"), desk.by("reporter")
    assert list(sources.unverified_for(asian, desk.now)) == [elm]
    first = verified(desk, elm, designated=True)
    seen = sources.version_of(first)
    assert not sources.unverified_for(asian, desk.now)
    second = sources.save_contact(elm, name="Books", office="back", designated=True, **by)
    assert list(elm.contacts.filter(designated=True)) == [second]
    for change, why in (
        ({"name": "Someone else"}, "keeps their name"),
        ({"email": "a@b.example\nBcc: c@d.example"}, "not an email"),
        ({"seen": seen}, "changed since"),
    ):
        with pytest.raises(Refused, match=why):
            sources.save_contact(elm, first, **{"name": "Trader", "office": "front"} | change, **by)
    sources.save_contact(elm, first, name="Trader", office="front", active=False, **by)
    assert list(sources.unverified_for(asian, desk.now)) == [elm]
    login = desk.users["contributor"].contact
    with pytest.raises(Forbidden, match="admin"):
        sources.save_contact(login.party, login, name="Gone", office="back", active=False, **by)


def test_the_pool_shows_which_way_each_region_leans_within_ones_markets(desk):
    desk.trade()
    europe = pool_for(Rights(desk.users["editor"]), desk.now).regions[1]
    assert (europe.name, europe.buying_percent, europe.leans) == ("Small LPG: Europe", 75, "buyers")
    assert europe.sources == {"buyers": 2, "sellers": 1, "both": 0, "neither": 0}
    assert pool_for(Rights(limited(desk, "asian", "editor", "small/asia")), desk.now).whole.total == 1
