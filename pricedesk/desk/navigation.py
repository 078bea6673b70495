"""What frames every page: the agency's name, and the links that this person may follow."""

from typing import Any

from django.http import HttpRequest
from django.urls import NoReverseMatch, resolve, reverse

from accounts.models import Agency

# Each label, its route's name, and its key: typing g and then the key goes there.
MAIN = (
    ("My work", "home", "h"),
    ("Board", "board", "b"),
    ("Submissions", "submissions", "s"),
    ("Cases", "cases", "c"),
    ("Sources", "sources", "o"),
    ("Reports", "editions", "r"),
)
MORE = (
    ("Queries", "queries", "q"),
    ("Notifications", "notifications", "t"),
    ("Series", "series-list", "e"),
    ("Values", "values", "v"),
    ("Imports", "imports", "i"),
    ("Single source", "single-source", ""),
    ("Deal board", "deal-board", "d"),
    ("Corrections", "corrections", ""),
    ("Notices", "notices", "n"),
    ("Methodologies", "methodologies", "m"),
    ("Calendars", "calendars", ""),
    ("Supervisors", "supervisors", ""),
    ("Users", "users", ""),
    ("API", "api-docs", ""),
)


def frame(request: HttpRequest) -> dict[str, Any]:
    main, more = _links(request, MAIN), _links(request, MORE)
    if len(main) + len(more) <= len(MAIN) + 1:
        main, more = main + more, []
    return {"agency": Agency.objects.first(), "main_links": main, "more_links": more}


def _links(request: HttpRequest, entries: tuple[tuple[str, str, str], ...]) -> list[dict[str, Any]]:
    rights, links = getattr(request, "rights", None), []
    for label, name, key in entries:
        try:
            url = reverse(name)
        except NoReverseMatch:
            continue
        access = getattr(resolve(url).func, "access", ((), ()))
        if access is None or (rights and rights.has(*access[0])):
            current = request.path == url or (url != "/" and request.path.startswith(url))
            links.append({"label": label, "url": url, "key": key, "current": current})
    return links
