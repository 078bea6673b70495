"""The offer of rule set 2 to a desk whose texts were sealed on set 1."""

import re
from datetime import date, time, timedelta
from functools import cache

import pytest
from django.test import Client
from django.utils import timezone

from accounts.errors import Forbidden, Refused, Stale
from accounts.notifications.models import Message
from accounts.rights import Rights
from accounts.services import add_user
from assessments.core.errors import InputError
from assessments.methodologies import builtin_catalogue, builtin_versions
from assessments.methodologies.impact import redated, same_substance
from assessments.methodologies.loading import load_methodology, parse_methodology, parse_sealed
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.versions import adopt, latest_version
from compliance.consultations.models.consultations import Backtest, Consultation, Stage
from compliance.consultations.services import backtests
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance, withdraw
from compliance.consultations.services.rules import Proposal
from compliance.consultations.services.upgrade_offers import offers
from compliance.consultations.services.upgrade_texts import Upgrade, adopt_builtin, adopt_upgrade
from compliance.consultations.services.upgrades import propose_upgrade
from compliance.consultations.services.waiting import waiting_for
from compliance.methodologies.services import remove_methodologies
from tests.compliance.consultations import support as s
from tests.conftest import ROOT
from tests.desk import PASSWORD, small_methodology
from tests.pricedesk.api.caller import Caller

PAGE, BASE = "/proposals/upgrades/small/", "2019-06"
SET_1 = re.sub(r"(?m)^rules = \d\n", "", small_methodology().source)


def released(name):
    return load_methodology(ROOT / "tests" / "released" / f"{name}.toml")


def offer(code="small"):
    return next((each for each in offers() if each.code == code), None)


def propose(desk, by="admin", follows=BASE):
    return propose_upgrade("small", follows=follows, **desk.by(by))


def reminded(desk, name):
    return any(item.route == "upgrade" for item in waiting_for(Rights(desk.users[name])))


def put_on_set_1(desk, more=""):
    adopt(parse_methodology(redated(SET_1, BASE, date(2019, 6, 15)) + more, "small"), **desk.by("admin"))


@pytest.fixture(autouse=True)
def pages_keep_the_desks_time(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)


@pytest.fixture
def api(desk):
    return cache(lambda name: Caller(desk.users[name]))


@pytest.fixture
def old(desk):
    """It has published a day on set 1, in which one source's last deal lifted the cargo from 402 to 415."""
    put_on_set_1(desk)
    desk.trade()
    desk.send(
        """
        ref,time,source,market,kind,price,volume,start,end,buyer,seller
        C3,{day} 16:00,Elm,cargo,deal,415,20000,{start},{end},Elm,Fir
        """
    )
    desk.publish()
    return desk


def through_to_decision(desk, row, adopt=True):
    backtests.run_waiting(clock=lambda: desk.now)
    s.describe(desk, row)
    return s.decided(desk, s.closed(desk, s.announced(desk, row)), adopt)


def test_one_act_begins_a_proposal_that_lacks_only_its_informal_review(old):
    row = propose(old)
    backtests.run_waiting(clock=lambda: old.now)
    found = Proposal(s.again(row))
    assert (row.stage, row.authors) == (Stage.DRAFTING, [old.users["admin"].pk])
    assert (found.new.rules, found.new.version, found.new.effective) == (2, "2019-09", date(2019, 9, 1))
    assert found.impact.grounds and not found.may_be_short
    # The date still holds if the directors take two weeks.
    for late in (0, 14):
        assert found.obstacles(old.now + timedelta(late)) == ["Record the informal review."]


def test_the_date_allows_for_the_methodologys_own_notice(desk):
    put_on_set_1(desk, "\n[consultation]\ncomment_days = 90\nmin_notice_days = 200\n")
    desk.trade()
    desk.publish()
    row = propose(desk)
    backtests.run_waiting(clock=lambda: desk.now)
    assert row.draft.effective == date(2020, 2, 1)
    assert Proposal(row).obstacles(desk.now) == ["Record the informal review."]


def test_the_back_test_and_its_notice_say_how_many_prices_would_have_been_held(old, visit, api):
    row = propose(old)
    backtests.run_waiting(clock=lambda: old.now)
    summary = backtests.summary_of(Backtest.objects.get())
    held = {effect.code: effect.largest for effect in summary.effects if effect.undecided}
    assert held == {"cargo": -13, "cargo-avg": -13}
    words = f"held for an editor, with those made from them: 2 of {summary.prices}."
    for tab in ("", "back-test/", "preview/"):
        assert words in visit("editor").get(f"/proposals/{row.pk}/{tab}").text
    assert api("editor").get("backtests/")["results"][0]["held"] == 2


def test_it_is_proposed_once_by_a_drafter_and_is_offered_again_if_withdrawn(old):
    for name in ("compliance", "director", "reporter"):
        with pytest.raises(Forbidden):
            propose(old, name)
    with pytest.raises(Stale, match="is now 2019-06"):
        propose(old, follows="2019-01")
    with pytest.raises(Refused, match="only through a consultation"):
        adopt_upgrade("small", follows=BASE, **old.by("admin"))
    row = propose(old, "editor")
    with pytest.raises(Stale, match="editor has already proposed it"):
        propose(old)
    assert not reminded(old, "admin") and Backtest.objects.count() == 1
    withdraw(row, reason="Not yet.", **old.by("editor"))
    assert reminded(old, "admin") and propose(old) != row


def test_once_decided_nothing_waits_and_once_rejected_it_is_no_ones_work(old):
    through_to_decision(old, propose(old), adopt=False)
    assert offer().rejected and not reminded(old, "compliance")
    old.go_to(date(2019, 7, 1), time(18))
    through_to_decision(old, propose(old))
    assert offer() is None
    with pytest.raises(Stale, match="already on rule set 2"):
        propose(old)


def test_another_open_proposal_is_named_and_cannot_undo_it_unawares(old, visit):
    other = s.drafted(old, effective=date(2019, 10, 1))
    assert "Port costs in the netback</a> is open too" in visit("admin").get(PAGE).text
    through_to_decision(old, propose(old))
    other = consultations.save_draft(other, s.again(other).draft.source, **old.by("editor"))
    assert Proposal(other).new.rules == 2
    other = s.edit(old, other, "rules = 2\n", "")
    assert "Add rules = 2 at its top" in " ".join(Proposal(other).obstacles(old.now))
    other = consultations.save_draft(other, "rules = 1\n" + other.draft.source, **old.by("editor"))
    assert "rule set" not in " ".join(Proposal(other).obstacles(old.now))


def test_admins_and_compliance_are_told_once_and_no_one_else(old):
    def told(**which):
        return sorted(
            Message.objects.filter(route="upgrade", **which).values_list("user__username", flat=True)
        )

    adopt(builtin_catalogue().versions("coal-curves")[-1], **old.by("admin"))
    old.users["elsewhere"] = add_user(
        "elsewhere", roles=["compliance"], markets=["coal-curves"], password=PASSWORD, **old.by("admin")
    )
    for days in (0, 1, 40):
        advance(now=old.now + timedelta(days))
    assert told(read_at=None) == ["admin", "compliance"]
    assert sorted(name for name in old.users if reminded(old, name)) == ["admin", "compliance"]
    withdraw(propose(old), reason="Not yet.", **old.by("admin"))
    advance(now=old.now)
    assert (told(), told(read_at=None)) == (["admin", "compliance"], [])


def test_staff_see_the_offer_and_a_second_click_leads_to_the_same_proposal(old, visit):
    specification = f"/methodologies/small/{BASE}/"
    assert PAGE not in Client().get(specification).text + visit("subscriber").get(specification).text
    for path in ("/", "/proposals/", specification):
        assert PAGE in visit("compliance").get(path).text
    assert "Begin the proposal" not in visit("compliance").get(PAGE).text
    first, second = (visit("admin").post(PAGE, {"follows": BASE}, follow=True) for _ in range(2))
    assert first.request["PATH_INFO"] == second.request["PATH_INFO"]
    assert "already proposed it" in second.text and Consultation.objects.count() == 1
    assert visit("admin").get("/proposals/upgrades/nothing/").status_code == 404


def test_the_api_offers_and_proposes(old, api):
    (found,) = api("auditor").get("upgrades/")
    assert (found["needs_consultation"], found["builtin"], found["proposal"]) == (True, False, None)
    taken = {"methodology": "small", "follows": found["follows"]}
    row = api("editor").post("upgrades/propose/", taken, 201)
    assert api("editor").get(f"proposals/{row['id']}/draft/")["source"] == found["source"]
    api("editor").post("upgrades/propose/", taken, 409)
    assert api("auditor").get("upgrades/")[0]["proposal"] == row["id"]


def test_with_nothing_published_an_admin_adopts_it_for_the_open_days(desk, visit, api):
    put_on_set_1(desk)
    desk.trade()
    with pytest.raises(Refused, match="needs no proposal"):
        propose(desk)
    with pytest.raises(Forbidden):
        adopt_upgrade("small", follows=BASE, **desk.by("editor"))
    assert "Adopt this version" in visit("admin").get(PAGE).text
    assert "is adopted" in visit("admin").post(PAGE, {"follows": BASE, "adopt": ""}, follow=True).text
    assert (desk.run().methodology.version, desk.run().methodology.rules) == ("2019-06-16", 2)
    api("admin").post("upgrades/adopt/", {"methodology": "small", "follows": BASE}, 409)


@pytest.mark.parametrize(
    "head", ["", "# rules = 1\n\n", "rules = 1  # as ever\n", "'rules'=1\n"], ids=lambda head: head[:9]
)
def test_an_agencys_own_text_gains_the_key_and_loses_nothing(desk, head):
    base = parse_methodology(f"{head}{SET_1}\n[parameters]\nrules = 1\n", "own")
    draft = Upgrade(base).dated(date(2020, 1, 1))
    assert (draft.rules, draft.parameters) == (2, base.parameters)
    lost = set(base.source.splitlines()) - set(draft.source.splitlines())
    assert lost - {head.strip()} == {'version = "2019-01"', "effective = 2019-01-01"}


def test_a_copy_that_fails_a_newer_check_is_begun_but_not_proposed_until_it_is_mended(desk):
    # As a release that lacked the check would have taken it.
    source = redated(SET_1, BASE, date(2019, 6, 15)) + '\n[calendars.mars]\nname = "Mars"\nholidays = "XX"\n'
    adopt(parse_sealed(source, "small"), **desk.by("admin"))
    with pytest.raises(InputError, match="mars"):
        adopt_upgrade("small", follows=BASE, **desk.by("admin"))
    desk.trade()
    desk.publish()
    plain = consultations.start("small", title="A change", effective=s.EFFECTIVE, **desk.by("editor"))
    for row in (plain, propose(desk)):
        assert "calendars.mars" in " ".join(Proposal(row).obstacles(desk.now))
        with pytest.raises(InputError, match="mars"):
            s.edit(desk, row, "Mars", "Venus")
        assert "calendars.mars" not in " ".join(
            Proposal(s.edit(desk, row, '"XX"', '"GB"')).obstacles(desk.now)
        )


def test_each_released_built_in_is_offered_its_mended_text(desk):
    for mended in builtin_versions():
        upgrade = Upgrade(released(f"{mended.code}-{mended.version}"))
        assert upgrade.is_builtin and upgrade.base.rules == 1
        assert upgrade.dated(date(2030, 1, 1)).source == redated(mended.source, "2030-01", date(2030, 1, 1))


def test_a_changed_copy_keeps_its_changes_and_is_told_which_mends_it_lacks(desk, visit):
    adopt(base := released("intl-lpg-2019-06"), **desk.by("admin"))
    own = redated(base.source, "ours", date(2020, 1, 1)).replace('"International LPG"', '"Our LPG"')
    adopt(parse_methodology(own, "ours"), **desk.by("admin"))
    upgrade = offer("intl-lpg").upgrade
    assert not upgrade.is_builtin and upgrade.dated(date(2021, 1, 1)).name == "Our LPG"
    assert "Brent" in str(upgrade.lacks()) and "Our LPG" not in str(upgrade.lacks())
    assert "These mends are not in the draft" in visit("editor").get("/proposals/upgrades/intl-lpg/").text


def test_adopting_a_built_in_mends_it_if_it_has_published_nothing_even_once_removed(desk):
    for name in ("intl-lpg-2012-05", "intl-lpg-2019-06", "lpg-curves-2022-10"):
        adopt(released(name), **desk.by("admin"))
    remove_methodologies(["lpg-curves"], **desk.by("admin"))
    assert offer("lpg-curves") is None
    for code in ("lpg-curves", "intl-lpg", "intl-lpg"):
        latest = adopt_builtin(code, **desk.by("admin"))[-1]
        assert latest.rules == 2 and same_substance(builtin_catalogue().versions(code)[-1], latest)
    found = [(each.version, each.rules) for each in desk_catalogue().versions("intl-lpg")]
    assert found == [("2012-05", 1), ("2019-06", 1), ("2019-06-02", 2)]
    with pytest.raises(InputError, match="Did you mean"):
        adopt_builtin("intl-lgp", **desk.by("admin"))


def test_adopting_a_built_in_leaves_the_agencys_own_version_alone(desk):
    adopt(base := released("coal-curves-2016-06"), **desk.by("admin"))
    own = redated(base.source, "ours", date(2020, 1, 1))
    adopt(parse_methodology(own, "ours"), **desk.by("admin"))
    adopt_builtin("coal-curves", **desk.by("admin"))
    assert latest_version("coal-curves").source == own
