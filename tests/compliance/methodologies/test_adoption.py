from datetime import date

import pytest
from django.test import Client
from django.urls import reverse

from accounts.errors import Forbidden, Refused
from assessments.core.errors import InputError
from assessments.methodologies.loading import load_methodology, parse_methodology
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.versions import adopt
from assessments.runs.models import DayState
from assessments.runs.services.sweeps import assess_due, mark_timestamps
from assessments.signoff.models import Supervisor
from assessments.signoff.services.supervisors import nominate
from compliance.audits.services.requests import audit_now, controls_of
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance
from compliance.methodologies.services import remove_methodologies
from compliance.surveillance.services.scans import watch
from tests.conftest import ROOT

PAGE = "/methodologies/adopt/"


@pytest.fixture
def pellets(desk):
    source = (ROOT / "examples" / "pellets.toml").read_text().replace("2026-01-01", "2019-01-01")
    adopt(rules := parse_methodology(source, "pellets"), **desk.by("admin"))
    return rules


def test_a_removed_methodology_leaves_the_pages_and_the_schedule_until_it_is_adopted_again(
    desk, pellets, visit, client
):
    nominate("pellets", desk.users["editor"], **desk.by("admin"))
    mark_timestamps(now=desk.now)
    assess_due(now=desk.now)
    public = [reverse(name) for name in ("home", "methodologies", "consultations", "notices", "calendars")]
    pages = [("", path) for path in public] + [("director", "/")]
    pages += [("admin", path) for path in ("/", "/supervisors/", "/values/", "/api/v1/methodologies/")]

    def showing():
        return ["pellets" in (visit(who) if who else Client()).get(path).text for who, path in pages]

    assert all(showing())
    assert visit("admin").post(PAGE, {"remove": "", "codes": "pellets"}).status_code == 302
    assert not any(showing())
    assert client.get("/methodologies/pellets/2026-01.toml").status_code == 404
    mark_timestamps(now=desk.now)
    assert not DayState.objects.filter(methodology="pellets").exists()
    assert Supervisor.objects.get(methodology="pellets").ended_at
    with pytest.raises(InputError, match="pellets-fob-baltic"):
        desk.send("ref,time,source,market,kind,price\n1,{day} 10:00,Alder,pellets-fob-baltic,bid,170")
    adopt(pellets, **desk.by("admin"))
    assert desk_catalogue().methodologies == ["small", "pellets"]


def test_reviews_surveillance_and_the_audit_pass_over_a_removed_methodology(desk, pellets, visit, caplog):
    mark_timestamps(now=desk.now)
    assert ("pellets", desk.day) in assess_due(now=desk.now)
    remove_methodologies(["pellets"], **desk.by("admin"))
    desk.go_to(date(2020, 5, 30))
    advance(now=desk.now)
    watch(clock=lambda: desk.now)
    audit = audit_now(
        date(2019, 6, 1), date(2019, 7, 2), actor=desk.users["compliance"], clock=lambda: desk.now
    )
    assert [review.methodology for review in AnnualReview.objects.all()] == ["small"]
    assert "consultation" in (found := str(controls_of(audit))) and "pellets" not in found
    assert "pellets" not in visit("editor").get("/annual-reviews/").text
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []


def test_only_an_admin_removes_and_only_what_was_never_used(desk, pellets):
    with pytest.raises(Forbidden):
        remove_methodologies(["pellets"], **desk.by("editor"))
    with pytest.raises(InputError, match="Did you mean 'pellets'"):
        remove_methodologies(["pelets"], **desk.by("admin"))
    adopt(load_methodology(ROOT / "examples" / "carbon.toml"), **desk.by("admin"))
    consultations.start("carbon", title="A change", effective=date(2030, 1, 1), **desk.by("admin"))
    desk.trade()
    desk.send("date,series,value\n{day},pellets-freight,22")
    for codes, why in (
        ([], "Choose"),
        (["small", "pellets", "carbon"], "needs one methodology"),
        (["small"], "small has market data"),
        (["pellets"], "pellets has entered values"),
        (["carbon"], "carbon has a proposal"),
    ):
        with pytest.raises(Refused, match=why):
            remove_methodologies(codes, **desk.by("admin"))
    assert len(desk_catalogue().methodologies) == 3


def test_a_removed_methodologys_series_codes_are_free_and_it_cannot_return_over_them(desk, pellets):
    remove_methodologies(["pellets"], **desk.by("admin"))
    adopt(
        parse_methodology(pellets.source.replace('code = "pellets"', 'code = "wood"'), ""), **desk.by("admin")
    )
    with pytest.raises(Refused, match="is a series of wood"):
        adopt(pellets, **desk.by("admin"))


@pytest.mark.slow
def test_a_built_in_is_adopted_from_the_page_and_not_parted_from_what_it_reads(desk, visit):
    admin = visit("admin")

    def post(**fields):
        return admin.post(PAGE, fields, follow=True).text

    assert "It reads intl-lpg" in post(builtin="lpg-curves")
    assert 'href="/curves/"' not in post(builtin="intl-lpg")
    assert len(desk_catalogue().versions("intl-lpg")) == 2
    assert 'href="/curves/"' in post(builtin="lpg-curves")
    assert "lpg-curves reads intl-lpg" in post(remove="", codes="intl-lpg")
    assert 'href="/curves/"' not in post(remove="", codes=["intl-lpg", "lpg-curves"])
