"""A small desk for tests, worked through the real services."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from textwrap import dedent

from django.contrib.auth.models import User

from accounts.models import Role
from accounts.notifications.services import retire
from accounts.services import add_user, open_agency
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.judgments.services.rulings import close_gaps
from assessments.methodologies.loading import load_methodology
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.versions import adopt
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import gaps_in, open_items
from assessments.signoff.services.signing import sign_off
from assessments.signoff.services.single_source import awaiting_analysis, record_analysis
from assessments.signoff.services.supervisors import approve_nomination, nominate
from assessments.sources.services.parties import link_contributor
from assessments.submissions.models import Submission
from assessments.submissions.services.imports import import_batches
from reports.editions.services.publishing import publish

DAY = date(2019, 7, 1)
PASSWORD = "a long test password"
# One user for each role, named after it. `editor` and `supervisor` are both supervisors.
USERS = {role.value: role.value for role in Role} | {"supervisor": "editor", "chair": "director"}

TRADING = """
    ref,time,source,market,kind,price,volume,start,end,buyer,seller
    C1,{day} 15:00,Alder,cargo,deal,400,20000,{start},{end},Alder,Birch
    C2,{day} 15:30,Cedar,cargo,deal,402,20000,{start},{end},Cedar,Damson
    B1,{day} 10:00,Alder,barge,bid,350,,,,,
    B2,{day} 11:00,Birch,barge,offer,354,,,,,
    J1,{day} 16:00,Elm,japan,deal,440,23000,,,Elm,Fir
"""


@cache
def small_methodology():
    return load_methodology(Path(__file__).parent / "small.toml")


class Desk:
    """Its clock starts after the close on DAY. The contributor submits for Alder."""

    def __init__(self, methodology=None):
        self.day, self.now = DAY, datetime(2019, 6, 1, tzinfo=UTC)
        admin = open_agency(
            name="Test Agency", origin="test/prices", admin="admin", password=PASSWORD, now=self.now
        )
        for name, role in USERS.items():
            if name != "admin":
                add_user(
                    name,
                    roles=[role],
                    password=PASSWORD,
                    email=f"{name}@test.example",
                    actor=admin,
                    now=self.now,
                )
        self.users = {user.username: user for user in User.objects.all()}
        adopt(methodology or small_methodology(), **self.by("admin"))
        link_contributor(self.users["contributor"], "Alder", **self.by("admin"))
        self.appoint_supervisors("small")
        retire("account:", self.now)  # word of the new users, which would be in every test's mail
        self.go_to(DAY)

    def by(self, name):
        """A service's `actor` and `now`."""
        self.now += timedelta(seconds=1)
        return {"actor": self.users[name], "now": self.now}

    def go_to(self, day, at=time(17)):
        self.day, self.now = day, datetime.combine(day, at, UTC)

    def appoint_supervisors(self, methodology):
        for name in ("editor", "supervisor"):
            nominee = nominate(methodology, self.users[name], **self.by("admin"))
            for director in ("director", "chair"):
                approve_nomination(nominee, **self.by(director))

    def batch(self, text, layout=None):
        """{day} is the desk's day; {start} and {end} are a delivery inside the cargo window."""
        start, end = self.day + timedelta(12), self.day + timedelta(14)
        text = dedent(text).strip().replace("{day}", str(self.day))
        text = text.replace("{start}", str(start)).replace("{end}", str(end))
        return read_bytes(text.encode(), "test.csv", desk_catalogue(), layout or Layout())

    def send(self, text, by="reporter"):
        """Import CSV of any kind, and return what changed."""
        return import_batches([self.batch(text)], **self.by(by))[0]

    def trade(self):
        """Ordinary data: cargo 402, barge 352, japan 440, freight 70. The swap and the index are gaps."""
        suffix = "" if self.day == DAY else f"-{self.day:%m%d}"
        self.send(TRADING.replace(",{day} ", suffix + ",{day} "))
        self.send("date,series,value\n{day},freight,70")

    def submission(self, ref):
        return Submission.objects.with_parties().get(ref=ref)

    def run(self):
        return run_day("small", self.day, now=self.now)

    def open(self):
        return open_items(self.run(), self.now)

    def tidy(self):
        """Close every gap and write every analysis. Held deals are left."""
        gaps = [(price.series, price.period) for price in gaps_in(self.run())]
        close_gaps("small", self.day, gaps, reason="No market data.", **self.by("editor"))
        for price in awaiting_analysis(self.run()):
            record_analysis("small", self.day, price.series, price.period, text="Sound.", **self.by("editor"))

    def sign(self, *regions):
        return [
            sign_off("small", self.day, region, **self.by("supervisor"))
            for region in regions or ("asia", "europe")
        ]

    def publish(self):
        self.tidy()
        self.sign()
        return publish("small", self.day, **self.by("editor"))
