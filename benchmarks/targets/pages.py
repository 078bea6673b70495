"""The board, a price's page and pages of the API, on five years against one month.

Each desk has the next day open, and a warm process that answers through Django's whole stack.
"""

import logging
import time
from base64 import b64encode
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache, partial
from typing import NamedTuple
from urllib.parse import quote

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Model
from django.test import Client

from assessments.runs.models import Price
from assessments.submissions.models import Submission
from benchmarks import staff
from benchmarks.bench import Bench
from benchmarks.figures import Figure, check, side_by_side
from benchmarks.market import CODE

_SERIES = "propane-cif-ara-large"
# A page takes so little time that it can be asked for more often than other work is done.
_MORE_OFTEN = 3


class Page(NamedTuple):
    name: str
    user: str
    address: str
    shows: str  # words that an error or an empty list would not have


def pages(published: date, today: date) -> list[Page]:
    """On the desk, since the middle of its history is its own."""
    board, api, row = f"/board/{CODE}", "/api/v1", '"series":"'
    # Who trades in the market depends on the date.
    source = Submission.objects.filter(day=today, market=_SERIES).earliest("time").source.name
    return [
        Page("The board of the open day", "editor", f"{board}/{today}/", _SERIES),
        Page("The board of a published day", "subscriber", f"{board}/{published}/", _SERIES),
        Page("A price's page", "editor", f"/prices/{CODE}/{today}/{_SERIES}/", source),
        Page("API: the open day's prices", "editor", f"{api}/days/{CODE}/{today}/prices/", row),
        Page("API: submissions", "editor", f"{api}/submissions/", str(today)),
        Page("API: submissions, halfway back", "editor", f"{api}/submissions/?{_halfway(Submission)}", "ref"),
        Page("API: a contributor's submissions", "contributor", f"{api}/submissions/", str(today)),
        Page("API: one market's submissions", "editor", f"{api}/submissions/?market={_SERIES}", str(today)),
        Page("API: published prices", "subscriber", f"{api}/prices/", str(published)),
        Page("API: published prices, halfway back", "subscriber", f"{api}/prices/?{_halfway(Price)}", row),
    ]


def _halfway(model: type[Model]) -> str:
    """Where following `next` would lead."""
    position = f"p={model._default_manager.latest('pk').pk // 2}"
    return f"cursor={quote(b64encode(position.encode()))}"


@cache
def _browser(user: str) -> Client:
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get(username=user))
    logging.disable(logging.INFO)
    # Requests are still counted, but a benchmark asks faster than a person.
    settings.RATE_LIMITS = dict.fromkeys(settings.RATE_LIMITS, 10**6)
    return client


def visit(page: Page) -> tuple[float, bool]:
    """Milliseconds, and whether the answer was the page."""
    client, began = _browser(page.user), time.perf_counter()
    response = client.get(page.address)
    taken = time.perf_counter() - began
    return 1000 * taken, response.status_code == 200 and page.shows in response.text


def _timed(ask: Callable[..., tuple[float, bool]], page: Page) -> float:
    taken, served = ask(visit, page)
    check(served, f"{page.address} was not served to {page.user}.")
    return taken


def measure(bench: Bench) -> Iterator[Figure]:
    [today] = bench.next_days(1)
    years, month = bench.copy("years"), bench.copy("month")
    with years.warm() as long, month.warm() as short:
        trials = []
        for ask in (long, short):
            ask(staff.receive, today, bench.scale.daily, trouble=True)
            ask(staff.assess, today)
            trials.append([partial(_timed, ask, page) for page in ask(pages, bench.last_day, today)])
        for pair in zip(*trials, strict=True):
            side_by_side(pair, 1)  # to load the templates and the day's run
            on_years, on_month = side_by_side(pair, _MORE_OFTEN * bench.scale.repeats)
            name = pair[0].args[1].name
            yield Figure(f"{name}, on five years", on_years, "ms", on_month, "one month", ("at most", 1.5))
