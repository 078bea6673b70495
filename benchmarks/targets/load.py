"""Contributors submit over the API, each as fast as it is answered, while editors read.

All of it goes to one open day on the month's desk, so the worker assesses that day again and again.
"""

import json
import re
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from http.client import HTTPConnection, HTTPException
from itertools import cycle
from math import ceil
from random import Random
from typing import NamedTuple

from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from accounts.services import add_user
from accounts.tokens import issue_token
from assessments.runs.models import Run
from assessments.sources.services.parties import link_contributor
from assessments.submissions.models import Submission
from benchmarks import market, staff
from benchmarks.bench import Bench
from benchmarks.figures import Figure, check, say
from benchmarks.market import CODE
from benchmarks.servers import serving
from pricedesk.demo.trading import TRADERS

Headers = dict[str, str]

_EDITORS = ("editor", "supervisor")
_READING = 1.0  # seconds that an editor spends on a page
_ROWS_A_SECOND = 400  # more than can be sent
_PATIENCE = 120


class Request(NamedTuple):
    address: str
    expected: int
    body: str | None = None
    ref: str = ""


class Answer(NamedTuple):
    request: Request
    seconds: float
    fault: str


def prepare(day: date, clients: int) -> tuple[list[Headers], list[Headers]]:
    """Open the day, and give each client a login and a token, and each editor a session."""
    staff.enter_values(day)
    staff.assess(day)
    by, tokens, sessions = {"actor": User.objects.get(username="admin"), "now": timezone.now()}, [], []
    for number, company in zip(range(clients), cycle(TRADERS)):
        user = add_user(f"client-{number}", roles=["contributor"], password=None, **by)
        link_contributor(user, company, **by)
        secret = issue_token(user, "Benchmark", **by)[1]
        tokens.append({"Authorization": f"Bearer {secret}", "Content-Type": "application/json"})
    for name in _EDITORS:
        browser = Client()
        browser.force_login(User.objects.get(username=name))
        sessions.append({"Cookie": "; ".join(f"{k}={cookie.value}" for k, cookie in browser.cookies.items())})
    return tokens, sessions


def recorded(day: date) -> tuple[list[str], int]:
    """The day's refs, and how often it was run."""
    refs = Submission.objects.filter(day=day).values_list("ref", flat=True)
    return list(refs), Run.objects.filter(methodology=CODE, day=day).count()


def _submissions(day: date, clients: int, seconds: int) -> list[list[Request]]:
    """For each client, a share of its company's rows."""
    rows, shares = market.submissions(day, _ROWS_A_SECOND * seconds * ceil(len(TRADERS) / clients)), []
    Random(1).shuffle(rows)
    companies = [TRADERS[number % len(TRADERS)] for number in range(clients)]
    for number, company in enumerate(companies):
        own = [{name: str(cell) for name, cell in r.items() if cell} for r in rows if r["source"] == company]
        own = own[number // len(TRADERS) :: companies.count(company)]
        shares.append([Request("/api/v1/submissions/", 201, json.dumps(row), row["ref"]) for row in own])
    return shares


def _reading(day: date) -> list[Request]:
    pages = (f"/board/{CODE}/{day}/", f"/prices/{CODE}/{day}/propane-cif-ara-large/", "/submissions/", "/")
    return [Request(address, 200) for address in pages]


def _ask(
    port: int, headers: Headers, requests: Iterable[Request], until: float, pause: float
) -> list[Answer]:
    answers = []
    with closing(HTTPConnection("127.0.0.1", port, timeout=_PATIENCE)) as connection:
        for request in requests:
            if (began := time.monotonic()) >= until:
                break
            try:
                connection.request("POST" if request.body else "GET", request.address, request.body, headers)
                response = connection.getresponse()
                words = response.read()[:200].decode(errors="replace")
                fault = "" if response.status == request.expected else f"{response.status} {words}"
            except (OSError, HTTPException) as error:
                connection.close()
                fault = repr(error)
            answers.append(Answer(request, time.monotonic() - began, fault))
            time.sleep(pause)
    return answers


def _percentile(answers: list[Answer], percent: int) -> float:
    """In milliseconds."""
    return 1000 * sorted(answer.seconds for answer in answers)[ceil(len(answers) * percent / 100) - 1]


def measure(bench: Bench) -> Iterator[Figure]:
    [day], clients, seconds = bench.next_days(1), bench.scale.clients, bench.scale.seconds
    desk, logs = bench.copy("month"), bench.scratch()
    tokens, sessions = desk.call(prepare, day, clients).result
    shares = _submissions(day, clients, seconds)
    with serving(desk, logs) as ports, ThreadPoolExecutor(clients + len(sessions)) as pool:
        for port in ports:  # to load the templates and the methodologies
            _ask(port, sessions[0], _reading(day), time.monotonic() + _PATIENCE, 0)
        began, turns = time.monotonic(), cycle(ports)
        writers = [
            pool.submit(_ask, next(turns), token, share, began + seconds, 0)
            for token, share in zip(tokens, shares, strict=True)
        ]
        readers = [
            pool.submit(_ask, next(turns), session, cycle(_reading(day)), began + seconds, _READING)
            for session in sessions
        ]
        sent = [answer for writer in writers for answer in writer.result()]
        taken = time.monotonic() - began
        read = [answer for reader in readers for answer in reader.result()]

    faults = [f"{answer.request.address}: {answer.fault}" for answer in sent + read if answer.fault]
    for log in logs.glob("*.log"):
        faults += re.findall(r".*\b(?:ERROR|CRITICAL)\b.*", log.read_text(errors="replace"))
    acknowledged = {answer.request.ref for answer in sent if not answer.fault}
    stored, runs = desk.call(recorded, day).result
    say(f"{len(acknowledged):,} submissions, {len(read):,} pages and {runs:,} runs in {taken:.0f} s")
    yield Figure(f"{clients} clients for {seconds} s: errors", len(faults), "", target=("at most", 0))
    check(not faults, f"The first error was {faults[:1]}.")
    check(acknowledged <= set(stored), "An acknowledged submission was not stored.")
    check(len(stored) == len(acknowledged), "More was stored than was acknowledged.")
    desk.run("verify")
    yield Figure("Submissions acknowledged and stored", len(acknowledged) / taken, "a second")
    yield Figure("A submission, median", _percentile(sent, 50), "ms")
    yield Figure("A submission, 95th percentile", _percentile(sent, 95), "ms")
    yield Figure("An editor's page meanwhile, 95th percentile", _percentile(read, 95), "ms")
