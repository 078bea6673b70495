"""What the tests of sign-off and its pages share."""

from html import unescape

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from accounts.services import add_user

HEADER = "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
AFFILIATES = "X1,{day} 15:10,Gum,cargo,deal,401,20000,{start},{end},Gum,Gum"
MARKUP = "<b>S&P</b><script>alert(1)</script>"


def send(desk, *rows, by="reporter"):
    desk.send(HEADER + "\n".join(rows), by)
    return desk.run()


def japan(desk, price, source="Elm", ref="J1"):
    return send(desk, f"{ref},{{day}} 16:00,{source},japan,deal,{price},23000,,,Elm,Fir")


def barge_bid(desk, price, by="reporter"):
    return send(desk, f"B1,{{day}} 10:00,Alder,barge,bid,{price},,,,,", by=by)


def one_source(desk, price=402, source="Rowan"):
    """Three of cargo's five deals, the latest among them."""
    rows = ((1, "15:40", 401), (2, "15:50", 403), (3, "16:00", price))
    deal = "{0}{1},{{day}} {2},{0},cargo,deal,{3},10000,{{start}},{{end}},Oak,Pine{1}"
    return send(desk, *(deal.format(source, *row) for row in rows))


def hire(desk, name, role, *markets):
    desk.users[name] = add_user(name, roles=[role], password=None, markets=markets, **desk.by("admin"))
    return desk.users[name]


def crown(desk, name):
    desk.users[name].is_superuser = True
    desk.users[name].save()


def url(desk, route, *rest):
    return reverse(route, args=["small", desk.day, *rest])


def said(response):
    """A page's words below the menus, with each run of white space as one space."""
    assert response.status_code == 200
    main = response.text.partition("</header>")[2]
    return " ".join(unescape(strip_tags(main.replace("</t", " </t").replace("</d", " </d"))).split())


def queries(client, address):
    client.get(address)
    with CaptureQueriesContext(connection) as made:
        assert client.get(address).status_code == 200
    return len(made)
