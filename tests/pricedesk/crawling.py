"""Asking for everything that a person can reach, and reading each answer whatever its format."""

import html
import io
import re
import zipfile
from functools import cache
from itertools import product
from urllib.parse import parse_qs, unquote, urlsplit

from django.urls import URLResolver, get_resolver, resolve

from tests.reports.pdf.reading import opened, words

_PART = re.compile(r"<(?:\w+:)?(\w+)>")
_LINK = re.compile(r'href="(/[^"#]*|\?[^"#]*)')


def routes(patterns=None, before="/"):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = before + str(each.pattern).lstrip("^")
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, route)
        else:
            yield route, each


def is_open(view, method, role):
    """Whether the door lets the role in; None is someone who is signed out."""
    if hasattr(view, "cls"):
        roles = getattr(view.cls, "roles", {method: None}).get(method, ())
    else:
        access = getattr(view, "access", ((), ()))
        roles = access and access[method == "POST"]
    return roles is None or role in roles


@cache
def _of_pdf(content):
    document = opened(content)
    return f"{words(content)} {document.metadata} {document.outline}"


def readable(response):
    """The headers, and the body as text: a PDF's pages and properties, and every part of a workbook."""
    content = response.getvalue()
    if content.startswith(b"%PDF"):
        body = _of_pdf(content)
    elif content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            body = " ".join(book.read(name).decode(errors="replace") for name in book.namelist())
    else:
        # iCalendar folds its long lines.
        body = content.decode().replace("\r\n ", "")
    return html.unescape(f"{unquote(str(response.headers))} {body}")


class Crawl:
    """`parts` gives the values to try for each part of an address, and `queries` the query strings.

    `needs` has, by name, the query string of a route that answers nothing without one. `own` has, by how a
    route starts, the values that its parts take together. A `quick` crawl sends no POST, tries no closed
    route, and follows a route's links once and not for each of its addresses.
    """

    def __init__(self, client, role, parts, queries=(), needs=None, *, own=None, quick=False):
        self.client, self.parts, self.needs, self.own = client, parts, needs or {}, own or {}
        self.answers, self.unserved, self._shapes, self.quick = {}, set(), set(), quick
        found = list(routes())
        for route, pattern in found:
            if is_open(pattern.callback, "GET", role):
                self._explore(route, pattern.name, queries)
            elif role and not quick:
                # The refusal is a page too. A visitor is only sent to sign in.
                self._ask(_PART.sub(lambda part: str(parts.get(part[1], [1])[0]), route))
        for route, pattern in () if quick else found:
            if is_open(pattern.callback, "POST", role) and pattern.name != "sign-out":
                self._ask(self._addresses(route)[0], "POST")

    def _addresses(self, route):
        names = _PART.findall(route)
        for start, known in self.own.items():
            if route.startswith(start):
                return list(dict.fromkeys(_PART.sub("{}", route).format(*values) for values in known))
        assert set(names) <= set(self.parts), f"Say what the parts of {route} could be."
        return [_PART.sub("{}", route).format(*values) for values in product(*map(self.parts.get, names))]

    def _explore(self, route, name, queries):
        addresses = [address + self.needs.get(name, "") for address in self._addresses(route)]
        served = [address.partition("?")[0] for address in addresses if self._ask(address) == 200]
        if not served:
            self.unserved.add(name)
        for query in queries if served else ():
            self._ask(f"{served[0]}?{query}")

    def _ask(self, address, method="GET"):
        response = self.client.generic(method, address)
        text = self.answers[f"{method} {address}"] = readable(response)
        assert response.status_code < 500, address
        for link in _LINK.findall(text):
            path, query = urlsplit(link).path or urlsplit(address).path, urlsplit(link).query
            # One link of each shape, since a calendar's years go on for ever.
            place = resolve(path).route if query and self.quick else path
            shape = place, *sorted(parse_qs(query))
            if query and shape not in self._shapes and "next" not in shape:
                self._shapes.add(shape)
                self._ask(f"{path}?{query}")
        return response.status_code
