"""An entry about a member of staff is kept from that person."""

import pytest

from accounts.errors import Forbidden
from accounts.notifications.models import Message
from accounts.rights import Rights
from accounts.services import deactivate_user, set_role
from compliance.registers.services.catalogue import waiting_for
from ledger.recording import act
from tests.assessments.signoff.support import hire, said
from tests.compliance.audits.support import SENDER, control, enter, step
from tests.desk import DAY
from tests.pricedesk.api.caller import api  # noqa: F401

PRESSED = {"company": "Upstairs", "day": DAY, "text": "Told to raise it: MARKER."}


def sightings(desk, visit, api, name, code, row):  # noqa: F811
    """The routes by which this person learns of the entry."""
    client, label = visit(name), row._meta.label_lower
    page = f"/registers/{code}/{row.pk}/"
    routes = {
        "entry": client.get(page).status_code == 200,
        "list": page in client.get(f"/registers/{code}/").text,
        "search": page in client.get(f"/registers/{code}/?q=MARKER").text,
        "changes": client.get(f"/changes/{label}/{row.pk}/").status_code == 200,
        "first page": any(each.url == page for each in waiting_for(Rights(desk.users[name]), desk.now)),
        "mail": Message.objects.filter(user=desk.users[name], route_args=[code, row.pk]).exists(),
        "api": bool(api(name).all(f"registers/{code}/")),
    }
    for path in (page[1:], f"changes/{label}/{row.pk}/"):
        api(name).get(path, status=200 if routes["entry"] else 404 if path == page[1:] else 403)
    return {route for route, seen in routes.items() if seen}


@pytest.mark.parametrize(
    "naming",
    [{"about": "ann.lee"}, {"company": "Ann Lee, upstairs"}, {"text": "ANN.LEE told me to: MARKER."}],
)
def test_a_director_cannot_read_or_close_a_report_of_pressure_about_them(desk, visit, api, naming):  # noqa: F811
    hire(desk, "ann.lee", "director")
    row = enter(desk, "pressure", "reporter", **PRESSED | naming)
    assert sightings(desk, visit, api, "ann.lee", "pressure", row) == set()
    assert len(sightings(desk, visit, api, "chair", "pressure", row)) == 7
    with pytest.raises(Forbidden):
        step(desk, "pressure", row, "close", "ann.lee", review="Nothing in it.")
    api("ann.lee").post(f"registers/pressure/{row.pk}/close/", {"review": "Nothing in it."}, 404)
    assert "names ann.lee, who cannot read it" in said(
        visit("reporter").get(f"/registers/pressure/{row.pk}/")
    )
    row = step(desk, "pressure", row, "close", "chair", review="Warned.")
    assert control(desk, "surveillance")["status"] == "pass"
    with act(**desk.by("admin"), reason="A slip"):
        row.reviewed_by = desk.users["ann.lee"]
        row.save()
    assert "closed by someone whom it names" in control(desk, "surveillance")["findings"][0]["text"]


def test_the_trail_leaves_out_a_report_about_its_reader(desk, visit):
    enter(desk, "pressure", "reporter", **PRESSED, about="compliance")
    for query in ("", "?person=reporter", "?kind=compliance.pressure", "?q=Pressure"):
        assert "Pressure reported" not in visit("compliance").get(f"/trail/{query}").text
        assert "Pressure reported" in visit("auditor").get(f"/trail/{query}").text


def test_a_mention_of_compliance_or_part_of_a_word_hides_nothing(desk, visit):
    row = enter(
        desk, "pressure", "reporter", **PRESSED | {"text": "Their chairman said not to tell compliance."}
    )
    for name in ("compliance", "chair"):
        assert visit(name).get(f"/registers/pressure/{row.pk}/").status_code == 200


def test_admins_are_told_when_no_officer_is_left_to_read_a_report(desk):
    deactivate_user(desk.users["chair"], **desk.by("admin"))
    set_role(desk.users["compliance"], "compliance", active=False, **desk.by("admin"))
    enter(desk, "pressure", "reporter", **PRESSED, about="director")
    told = Message.objects.get(key__startswith="no-officer:")
    assert (told.user.username, "director" in told.subject + told.body) == ("admin", False)


def test_a_complaint_that_names_a_director_is_kept_from_them(desk, visit, api):  # noqa: F811
    hire(desk, "ann.lee", "director")
    row = enter(desk, "complaints", None, **SENDER | {"text": "Ann Lee leaked the price: MARKER."})
    assert sightings(desk, visit, api, "ann.lee", "complaints", row) == set()
    with pytest.raises(Forbidden):
        step(desk, "complaints", row, "acknowledge", "ann.lee", investigator="chair")
    with pytest.raises(Forbidden, match=r"names ann\.lee"):
        step(desk, "complaints", row, "acknowledge", "compliance", investigator="ann.lee")
