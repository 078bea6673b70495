"""Held deals for the tests of cases and sources."""

from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services.deciding import decide_case
from assessments.sources.services.contacts import save_contact, verify_contact

CLEAR = dict.fromkeys(SECONDARY_TESTS, ("clear", ""))
HEADER = "ref,time,source,market,kind,price,volume,start,end,buyer,seller,terms"


def deal(
    ref="H1", market="cargo", price=403, source="Alder", sides="Alder,Hazel", terms="contingent", at="16:00"
):
    dates = "{start},{end}" if market == "cargo" else ","
    return f"{ref},{{day}} {at},{source},{market},deal,{price},20000,{dates},{sides},{terms}"


def send(desk, *rows, by="reporter"):
    desk.send("\n".join([HEADER, *rows]), by)
    return desk.run()


def case_of(ref="H1"):
    return Case.objects.with_deal().get(submission__ref=ref)


def hold(desk, ref="H1", **terms):
    send(desk, deal(ref, **terms))
    return case_of(ref)


def decide(desk, case, include=False, by="editor", **options):
    return decide_case(case, include=include, **{"reason": "A leg.", "tests": CLEAR} | options, **desk.by(by))


def story(case):
    return list(case.events.order_by("pk").values_list("kind", flat=True))


def verified(desk, party, name="Trader", **details):
    contact = save_contact(party, name=name, **{"office": "front"} | details, **desk.by("reporter"))
    verify_contact(contact, number="020 7946 0000", note="The switchboard.", **desk.by("reporter"))
    return contact


def limited(desk, name, role, *markets):
    """Add a user whose role covers only these markets."""
    from accounts.services import add_user

    desk.users[name] = add_user(name, roles=[role], markets=list(markets), password=None, **desk.by("admin"))
    return desk.users[name]
