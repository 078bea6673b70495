"""What the tests of the desk's pages share."""

from datetime import timedelta
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.services import add_user
from assessments.judgments.services.rulings import propose_judgment
from tests.desk import PASSWORD

COMPANIES = ("Alder", "Birch", "Cedar", "Damson", "Elm", "Fir")
HELD = """
    ref,time,source,market,kind,price,volume,start,end,buyer,seller,terms
    H1,{day} 16:00,Birch,cargo,deal,410,20000,{start},{end},Birch,Cedar,contingent
"""


def board(day):
    return f"/board/small/{day}/"


def price(day, series):
    return f"/prices/small/{day}/{series}/"


def text(client, url, status=200):
    response = client.get(url, follow=True)
    assert response.status_code == status
    return response.content.decode()


def queries(client, url):
    text(client, url)
    with CaptureQueriesContext(connection) as made:
        text(client, url)
    return len(made)


def limited(desk, role, *markets):
    """The name of a new user who holds the role in these markets only."""
    name = f"{role}-{len(desk.users)}"
    desk.users[name] = add_user(name, roles=[role], markets=markets, password=PASSWORD, **desk.by("admin"))
    return name


def publish_and_move_on(desk):
    desk.trade()
    desk.publish()
    desk.go_to(desk.day + timedelta(1))


def judge(desk, series, figure, by="reporter"):
    ends = {"low": Decimal(figure), "high": Decimal(figure)}
    return propose_judgment(
        "small", desk.day, series, **ends, metric="relative-value", reason="In line.", **desk.by(by)
    )


def many_held(desk, count):
    rows = (f"M{n},{{day}} 12:00,Firm {n},barge,deal,{350 + n},contingent" for n in range(count))
    desk.send("\n".join(["ref,time,source,market,kind,price,terms", *rows]))
    desk.run()
