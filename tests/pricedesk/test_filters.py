"""A list's page and its endpoint find the same rows, and refuse the same input in the same words."""

from html import unescape

from django.db.models import Model
from django.test import Client
from django.urls import reverse

from assessments.common.filters import Filters, OneOf
from compliance.registers.services.catalogue import REGISTERS
from tests.desk import DAY
from tests.pricedesk.planted import OPEN_DAY, Planted

# Each page's name and the parts of its address, then its endpoint and what the page's address already asks.
LISTS = [
    ("account-record", (), "account-events/", {}),
    ("alerts", (), "alerts/", {}),
    ("annual-reviews", (), "annual-reviews/", {}),
    ("audits", (), "audits/", {}),
    ("calendars", (), "closures/", {"year": DAY.year}),
    ("cases", (), "cases/", {}),
    ("consultations", (), "consultations/", {}),
    ("contact-notes", (), "notes/", {}),
    ("corrections", (), "corrections/", {}),
    ("editions", (), "editions/", {}),
    ("evidence", (), "evidence-packs/", {}),
    ("imports", (), "imports/", {}),
    ("notices", (), "notices/", {}),
    ("proposal-comments", (1,), "comments/", {"proposal": 1}),
    ("proposals", (), "proposals/", {}),
    ("queries", (), "queries/", {}),
    ("scans", (), "scans/", {}),
    ("single-source-record", (), "analyses/", {}),
    ("sources", (), "sources/", {}),
    ("submissions", (), "submissions/", {}),
    ("supervisors", (), "supervisors/", {"ended": "false"}),
    ("suspensions", (), "suspensions/", {}),
    ("users", (), "users/", {}),
    ("values-list", (), "values/", {}),
    *(("register", (code,), f"registers/{code}/", {}) for code in list(REGISTERS)[:1]),
]
GOOD = {"q": ["north"], "day": [DAY], "first": [OPEN_DAY]}
BAD = {"q": "x" * 201, "day": "31/02"}


def rows_on(page):
    """Some pages hold ids, and some a row with its words."""
    rows = (row[0] if isinstance(row, tuple) else row for row in page.context["page"].paginator.object_list)
    return {row.pk if isinstance(row, Model) else row for row in rows}


def test_a_page_and_its_endpoint_answer_alike(desk, api):
    Planted(desk)
    narrowed = set()
    for name, parts, endpoint, implied in LISTS:
        user, browser, address = (
            "contributor" if name == "queries" else "compliance",
            Client(),
            reverse(name, args=parts),
        )
        browser.force_login(desk.users[user])
        whole = browser.get(address)
        filters: Filters = whole.context["filters"]
        # The sources' page adds `show` and `order`.
        shared = {
            key: each
            for key, each in filters.filters.items()
            if name != "sources" or key not in ("show", "order")
        }
        lists = {key: list(each.worded)[:1] for key, each in shared.items() if isinstance(each, OneOf)}
        for key, values in ({key: GOOD[key] for key in GOOD if key in shared} | lists).items():
            for value in values:
                shown = rows_on(browser.get(address, {key: value}))
                asked = ({} if key == "standing" else implied) | {key: value, "limit": 1000}
                assert shown == {row["id"] for row in api(user).all(endpoint, **asked)}, (name, key, value)
                if shown and shown != rows_on(whole):
                    narrowed.add(name)
        bad = {key: BAD[key] for key in BAD if key in shared} | dict.fromkeys(lists, "odd")
        for key, value in bad.items():
            page = browser.get(address, {key: value})
            [problem] = api(user).get(endpoint, 400, **{key: value})["details"]
            assert not rows_on(page), (name, key)
            assert problem["message"] in unescape(page.text), (name, key)
    # Two empty lists would agree whatever the filters did.
    assert narrowed >= {"account-record", "cases", "editions", "sources", "submissions", "users"}, narrowed
