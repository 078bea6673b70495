"""What frames every page: the agency's name, and the links that this person may follow."""

from typing import Any

from django.http import HttpRequest
from django.urls import NoReverseMatch, resolve, reverse

from accounts.models import READERS, STAFF, Agency, Role
from assessments.rulebooks.catalogue import desk_catalogue

# Each label, its route's name, and its key: typing g and then the key goes there.
MAIN = (
    ("My work", "home", "h"),
    ("Board", "board", "b"),
    ("Curves", "curves", "f"),
    ("Submissions", "submissions", "s"),
    ("Queries", "queries", "q"),
    ("Cases", "cases", "c"),
    ("Sources", "sources", "o"),
    ("Reports", "editions", "r"),
)
MORE = {
    "The day": (
        ("Notifications", "notifications", "t"),
        ("Values", "values", "v"),
        ("Imports", "imports", "i"),
        ("Single source", "single-source", ""),
        ("Corrections", "corrections", ""),
    ),
    "Published": (
        ("Series", "series-list", "e"),
        ("Averages", "averages", ""),
        ("Downloads", "downloads", ""),
        ("Deal board", "deal-board", "d"),
        ("Notices", "notices", "n"),
    ),
    "Methodology": (
        ("Methodologies", "methodologies", "m"),
        ("Proposals", "proposals", "p"),
        ("Consultations", "consultations", ""),
        ("Calendars", "calendars", ""),
    ),
    "Oversight": (
        ("Surveillance", "alerts", ""),
        ("Controls", "controls", ""),
        ("Registers", "registers", ""),
        ("Trail", "trail", ""),
        ("Evidence packs", "evidence", ""),
        ("Checkpoint", "checkpoint", ""),
    ),
    "The agency": (
        ("Supervisors", "supervisors", ""),
        ("Users", "users", ""),
        ("Complain or ask", "complain", ""),
        ("API", "api-docs", ""),
    ),
}
SUBSCRIBED = (
    ("Latest prices", "home", "h"),
    ("Reports", "editions", "r"),
    ("Board", "board", "b"),
    ("Curves", "curves", "f"),
    ("Series", "series-list", "e"),
    ("Averages", "averages", ""),
    ("Downloads", "downloads", ""),
)
PUBLIC = (
    ("Methodologies", "methodologies", "m"),
    ("Consultations", "consultations", ""),
    ("Notices", "notices", "n"),
    ("Corrections", "correction-notices", ""),
    ("Calendar", "calendars", ""),
    ("Complaints", "complain", ""),
    ("Deal board", "deal-board", "d"),
    ("Checkpoint", "checkpoint", ""),
    ("API", "api-docs", ""),
)


def frame(request: HttpRequest) -> dict[str, Any]:
    rights = getattr(request, "rights", None)
    if rights and rights.has(*STAFF, Role.CONTRIBUTOR):
        main = _links(request, MAIN)
        more = [link | {"group": group} for group in MORE for link in _links(request, MORE[group])]
    else:
        main = _links(request, SUBSCRIBED) if rights and rights.has(Role.SUBSCRIBER) else []
        more = _links(request, PUBLIC)
    agency = Agency.objects.first()
    if agency and not agency.shows_deals_to_anyone and not (rights and rights.has(*READERS)):
        more = [link for link in more if link["url"] != reverse("deal-board")]
    if not main or len(main) + len(more) <= len(MAIN) + 1:
        main, more = main + more, []
    # One page's address may begin with another's.
    for link in sorted((link for link in main + more if link["current"]), key=lambda link: link["url"])[:-1]:
        link["current"] = False
    return {"agency": agency, "main_links": main, "more_links": more}


def _has_curves() -> bool:
    catalogue = desk_catalogue()
    return any(version.has_curves for version in catalogue.every_version())


def _links(request: HttpRequest, entries: tuple[tuple[str, str, str], ...]) -> list[dict[str, Any]]:
    rights, links = getattr(request, "rights", None), []
    for label, name, key in entries:
        if name == "curves" and not _has_curves():
            continue
        try:
            url = reverse(name)
        except NoReverseMatch:
            continue
        access = getattr(resolve(url).func, "access", ((), ()))
        if access is None or (rights and rights.has(*access[0])):
            current = request.path == url or (url != "/" and request.path.startswith(url))
            links.append({"label": label, "url": url, "key": key, "current": current})
    return links
