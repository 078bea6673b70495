"""A desk on which every form has something to act on, and what to type into those forms."""

from copy import deepcopy
from datetime import date

from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.factors import device_id
from accounts.services import add_user
from accounts.sessions import FACTOR
from accounts.tokens import issue_token
from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services.deciding import decide_case
from assessments.cases.services.queries import ask
from assessments.intake.layout import Layout
from assessments.signoff.services.day_closures import close_day
from assessments.signoff.services.supervisors import nominate
from assessments.submissions.services.imports import import_batches
from assessments.submissions.services.uploads import hold
from compliance.consultations.services import annual_reviews
from compliance.registers.services.catalogue import REGISTERS
from compliance.surveillance.models import Alert
from tests.compliance.audits.support import SENDER, enter, step
from tests.compliance.surveillance.staging import TRIP, watch
from tests.desk import DAY, PASSWORD
from tests.pricedesk.planted import OPEN_DAY, Planted

RAW_DAY, LAST_DAY = date(2019, 7, 25), date(2019, 7, 26)
APP_KEY = "ab" * 20
_WILD = """ref,time,source,market,kind,price,volume,start,end,buyer,seller
W1,{day} 15:40,Alder,cargo,deal,480,20000,{start},{end},Alder,Fir
W2,{day} 15:41,Birch,cargo,deal,300,20000,{start},{end},Birch,Elm
W3,{day} 15:42,Cedar,cargo,deal,401,20000,{start},{end},Cedar,Elm
"""
_FILE = f"ref,time,source,market,kind,price\nF1,{RAW_DAY} 10:00,Alder,barge,bid,351\n"
# Routes whose form is on another page.
FORM_IS_AT = {"deal-board-audience": "/deals/"}
_PAST, _FUTURE = str(DAY), "2020-03-02"

# By route and then by field, where any text would not do. `{mark}` is a word that the test looks for.
TYPED = {
    None: {
        "email": "someone@test.example",
        "reason": "Typed as {mark}",
        "password": PASSWORD,
        "low": "398",
        "high": "399",
        "value": "398",
        "first": _PAST,
        "last": _PAST,
        "completed_on": _PAST,
        "due_on": _FUTURE,
        "code": lambda: f"{totp(bytes.fromhex(APP_KEY)):06}",
    },
    "alert-thresholds": {"trip_days": "4"},
    "calendars": {"day": _FUTURE},
    "correction-new": {"ground": "typing"},
    "methodology-adopt": {"file": "not a methodology"},
    "password": {"new_password": "another long password", "new_password_again": "another long password"},
    "policy": {"review_days": "100"},
    "price": {"percent": "90"},
    "proposal": {"closes_on": "2019-08-30"},
    "proposals": {"effective": _FUTURE},
    "register-new": {"day": _PAST},
    "sign-in": {"username": "editor"},
    "submission-new": {"market": "barge", "source": "Alder", "price": "352", "time": f"{RAW_DAY} 10:00"},
    "upload": {"file": _FILE},
    "upload-preview": {
        "alias": "{mark}=Alder",
        **dict.fromkeys(("answer", "map", "set", "where"), ""),
    },
    "user-new": {"username": "{mark}", "company": "Alder"},
    "values": {"value.freight.": "71", "provider": "Typed as {mark}"},
}


class WaitingDesk:
    """After `Planted`'s days comes one with work to do, and then one that is signed off."""

    def __init__(self, desk):
        self.desk, self._clients = desk, {}
        Planted(desk)
        self._stage_day()
        self._stage_people()
        complaints, receipt = self._stage_complaints()
        upload = hold(_FILE.encode(), "sent.csv", "", {}, **desk.by("contributor"))
        cases = list(Case.objects.active().filter(day=RAW_DAY).values_list("pk", flat=True))
        own = {"pk": [desk.submission("C1-0725").pk]}
        # The values to try for each part of an address: on any route, and then by route.
        self.parts = {"methodology": ["small"], "code": ["small"], "day": [RAW_DAY], "pk": [1]}
        self.parts |= {"region": ["europe"], "series": ["cargo"], "version": ["2019-06"], "number": [1]}
        self.parts_of = {
            "alert": {"pk": [Alert.objects.earliest("pk").pk]},
            "consultation": {"pk": [2]},
            "curve-review": {"day": [OPEN_DAY, RAW_DAY]},
            "case": {"pk": cases},
            "complaint-receipt": {"receipt": [receipt]},
            "correction": {"pk": [3]},
            "correction-new": {"day": [DAY]},
            "price": {"day": [OPEN_DAY, RAW_DAY], "series": ["barge", "cargo", "index"]},
            "publish": {"day": [LAST_DAY]},
            "query": {"pk": [self.query.pk]},
            "register-entry": {"code": ["complaints"], "pk": complaints},
            "register-new": {"code": list(REGISTERS)},
            "sign-off": {"day": [LAST_DAY]},
            "upload-preview": {"token": [upload.token]},
            "user": {"pk": [desk.users["contributor"].pk, desk.users["enrolled"].pk]},
            **dict.fromkeys(("case-for", "submission-amend", "submission-withdraw"), own),
            **{name: {"pk": [2, 3]} for name in ("proposal", "proposal-draft", "proposal-comments")},
            "proposal-backtest": {"pk": [3]},
        }

    def stages(self, routes):
        """The routes to try now, and then as the desk moves on: a day is signed off only in its turn."""
        desk = self.desk
        yield routes - {"sign-off", "publish", "annual-review"}
        review = annual_reviews.open_review("small", **desk.by("editor"))
        annual_reviews.write_findings(review, findings="Sound.", changes_needed=False, **desk.by("editor"))
        for day in (OPEN_DAY, RAW_DAY):
            close_day("small", day, reason="A test.", **desk.by("editor"))
        desk.go_to(LAST_DAY)
        desk.trade()
        desk.tidy()
        self._clients.clear()
        yield {"sign-off", "annual-review"}
        desk.sign()
        yield {"sign-off", "publish"}

    def _stage_day(self):
        desk, by = self.desk, self.desk.by
        # The planted freight is so high that an ordinary one would be queried on the next day.
        usual = desk.batch(
            "date,series,value\n{day},freight,70", Layout(answer=(("tenfold-values", "real"),))
        )
        import_batches([usual], **by("reporter"))
        desk.send(TRIP)
        desk.run()
        watch(desk)
        desk.trade()
        desk.send(_WILD)
        desk.run()
        held = {case.submission.ref: case for case in Case.objects.active()}
        self.query = ask(held["W1"], question="Why so high?", **by("reporter"))
        ask(held["W2"], question="Why so low?", **by("reporter"))
        tests = dict.fromkeys(SECONDARY_TESTS, ("clear", ""))
        decide_case(held["W2"], include=False, reason="Distress.", tests=tests, **by("editor"))
        desk.run()

    def _stage_people(self):
        desk, by = self.desk, self.desk.by
        for name in ("nominee", "colleague", "enrolled"):
            desk.users[name] = add_user(name, roles=["editor"], password=PASSWORD, **by("admin"))
        nominate("small", desk.users["nominee"], **by("admin"))
        TOTPDevice.objects.create(user=desk.users["enrolled"], key=APP_KEY)
        issue_token(desk.users["contributor"], "Robot", **by("contributor"))

    def _stage_complaints(self):
        """One that is new, one that is assigned, and one that is answered and so can be appealed."""
        desk = self.desk
        rows = [enter(desk, "complaints", None, **SENDER | {"text": text}) for text in "ABC"]
        for row in rows[1:]:
            step(desk, "complaints", row, "acknowledge", "compliance", investigator="chair")
        step(desk, "complaints", rows[2], "answer", "chair", outcome="not-upheld", answer="It stands.")
        return [row.pk for row in rows], rows[2].receipt

    def people(self, route, roles):
        """Who looks for forms on this route. None is a visitor."""
        if route == "sign-in-code":
            return ["awaiting code"]
        also = {"second-factor": ["enrolled"], "register-entry": ["chair"]}.get(route, [])
        return [None, "admin"] if None in roles else [*roles, *also]

    def client(self, person):
        """It has the person's one session, and cookies of its own."""
        if person not in self._clients:
            self._clients[person] = self._signed_in(person)
        client = Client()
        client.cookies = deepcopy(self._clients[person].cookies)
        return client

    def _signed_in(self, person):
        client = Client()
        if person == "awaiting code":
            client.post("/sign-in/", {"username": "enrolled", "password": PASSWORD})
        elif person:
            client.force_login(self.desk.users[person])
            session = client.session
            session["second_factor_key"] = APP_KEY
            session[FACTOR] = device_id(self.desk.users[person])
            session.save()
        return client
