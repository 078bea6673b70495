"""Every role against every route and method. The expected answers are written out in routes.txt."""

import re
from pathlib import Path

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.urls import URLResolver, get_resolver, resolve

from accounts.access import AccessMiddleware
from accounts.models import Role
from accounts.rights import Rights

COLUMNS = ("signed-out", *Role.values)
METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
# What stands for each part of an address. The records need not exist, since the door comes first.
SAMPLES = {"int": "987654", "day": "2019-07-01", "uuid": "00000000-0000-0000-0000-000000000000"}
_PART = re.compile(r"<(?:(\w+):)?(\w+)>")


def read_table():
    """{route: {method: the columns that may}}. A page that is open to anyone has the method ANY."""
    table = {}
    for line in Path(__file__).with_name("routes.txt").read_text().splitlines():
        if line.strip() and not line.startswith("#"):
            *marks, method, route = line.split()
            assert len(marks) == len(COLUMNS) and set(marks) <= {"x", "."}, line
            assert method not in table.setdefault(route, {}), f"Given twice: {line}"
            table[route][method] = {who for who, mark in zip(COLUMNS, marks, strict=True) if mark == "x"}
    return table


def walk(patterns, before="/"):
    for each in patterns:
        route = before + str(each.pattern).lstrip("^")
        if isinstance(each, URLResolver):
            yield from walk(each.url_patterns, route)
        elif each.name == "api-nowhere":
            yield route + "*", route + "nowhere/", each.callback
        else:
            address = _PART.sub(lambda part: SAMPLES.get(part[1], "sample"), route)
            yield _PART.sub(r"<\2>", route), address, each.callback


TABLE = read_table()


@pytest.fixture(scope="module")
def routes():
    return list(walk(get_resolver().url_patterns))


def is_api(view):
    return hasattr(view, "cls")


def expected(route, view, method):
    rows, method = TABLE[route], "GET" if method == "HEAD" else method
    if "ANY" in rows:
        return set(COLUMNS)
    # A page treats any method that is not a reading as a POST. The API has only the two.
    return rows.get(method if method == "GET" or is_api(view) else "POST", set())


def gets_in(request, view):
    """Runs the real check, and stops short of the work behind it."""
    if is_api(view):
        door = view.cls()
        door.args, door.kwargs, door.headers = (), {}, {}
        door.request = door.initialize_request(request)
        try:
            door.initial(door.request)
        except Exception as error:
            assert door.handle_exception(error).status_code in (401, 403, 405)
            return False
        return True
    try:
        return AccessMiddleware(view).process_view(request, view, (), {}) is None
    except PermissionDenied:
        return False


def test_the_table_has_every_route_and_no_other(routes):
    known = [route for route, _, _ in routes]
    assert sorted(set(known) - set(TABLE)) == [], "Say in routes.txt who may use these."
    assert sorted(set(TABLE) - set(known)) == [], "These are in routes.txt, and no longer routes."
    assert [route for route, address, view in routes if resolve(address).func is not view] == []


def test_each_role_gets_into_just_what_the_table_says(desk, rf, routes, monkeypatch):
    users = {"signed-out": AnonymousUser()} | {role: desk.users[role] for role in Role.values}
    rights = {user: Rights(user) for user in users.values()}
    # Read once for each person, rather than thousands of times.
    monkeypatch.setattr("assessments.common.api.authentication.Rights", rights.get)
    wrong = []
    for route, address, view in (each for each in routes if each[0] in TABLE):
        for method in METHODS:
            request, admitted = rf.generic(method, address), set()
            request.step_owed, request._dont_enforce_csrf_checks = "", True
            for who, user in users.items():
                request.user, request.rights = user, rights[user]
                if gets_in(request, view):
                    admitted.add(who)
            if differing := admitted ^ expected(route, view, method):
                wrong.append(f"{method} {route}: {', '.join(sorted(differing))}")
    assert wrong == []


def test_through_the_whole_stack_strangers_are_sent_to_sign_in(desk, client, routes):
    for route, address, view in routes:
        for method, allowed in TABLE.get(route, {}).items():
            if "signed-out" not in allowed:
                answer = client.generic(method, address)
                assert (route, answer.status_code) == (route, 401 if is_api(view) else 302)
                assert is_api(view) or answer.url.startswith("/sign-in/?next=")


def test_an_auditor_or_subscriber_writes_only_to_their_own_account():
    writable = {
        route
        for route, rows in TABLE.items()
        if (allowed := rows.get("POST", set())) & {"auditor", "subscriber"} and "signed-out" not in allowed
    }
    assert {route for route in writable if not route.startswith(("/account/", "/api/v1/tokens/"))} == {
        "/notifications/",
        # An export changes nothing, but is itself recorded.
        "/evidence/",
        "/api/v1/evidence-packs/",
    }
