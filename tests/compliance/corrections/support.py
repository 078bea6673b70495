from datetime import timedelta
from decimal import Decimal

from accounts.services import add_user
from assessments.runs.models import Price
from assessments.runs.services.replay import replay
from assessments.submissions.models import Value
from compliance.corrections.services.publishing import publish_correction
from compliance.corrections.services.requests import (
    approve_correction,
    impact_now,
    published_price,
    request_correction,
)
from reports.revisions.services.fixes import Figure, MistypedField, MistypedValue
from tests.desk import DAY

NEXT = DAY + timedelta(1)
REASON = "Cedar's ticket says otherwise: MARKER."


def publish_days(desk, *days):
    editions = []
    for day in days or [DAY]:
        desk.go_to(day)
        desk.trade()
        editions.append(desk.publish())
    return editions


def send_late(desk, day, ref=""):
    """A cargo deal at 420 for an earlier day, received at the desk's present time."""
    start, end = day + timedelta(12), day + timedelta(14)
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        f"{ref or day},{day} 15:00,Alder,cargo,deal,420,20000,{start},{end},Alder,Birch"
    )


def hire(desk, name, role, markets):
    desk.users[name] = add_user(
        name, roles=[role], markets=markets, password=None, email=f"{name}@test.example", **desk.by("admin")
    )


def figure(low, high=None):
    return Figure(low=Decimal(low), high=Decimal(high)) if high else Figure(Decimal(low))


def field(desk, ref, name, text):
    return MistypedField(desk.submission(ref), name, text)


def freight(text, day=DAY):
    return MistypedValue(Value.objects.get(series="freight", day=day), Decimal(text))


def ask(desk, series, fix, *, day=DAY, ground="typing", by="reporter", period=None, methodology="small"):
    price = published_price(methodology, day, series, period)
    return request_correction(price, ground=ground, fix=fix, reason=REASON, **desk.by(by))


def approve(desk, correction, by="editor"):
    return approve_correction(correction, seen=impact_now(correction).digest, **desk.by(by))


def correct(desk, series, fix, **more):
    done = publish_correction(approve(desk, ask(desk, series, fix, **more)), **desk.by("admin"))
    assert replay().faults == []
    return done


def revised():
    """The current value of each price that has been revised, by series and day of the month."""
    rows = Price.objects.current().filter(revision__gt=1)
    return {(row.series, row.day.day): row.value and str(row.value) for row in rows}
