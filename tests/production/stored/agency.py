"""The stored desk's work, before it was stored and after. Each function runs in a process of its own."""

import hashlib
import json
from datetime import date
from io import BytesIO

from django.contrib.auth.models import User
from django.test import Client
from django_otp.oath import totp

from accounts import factors
from accounts.tokens import issue_token
from assessments.runs.models import Price
from assessments.runs.services.replay import replay
from compliance.evidence.services.packs import export_pack
from compliance.evidence.services.signing_keys import rotate_key
from ledger.checkpoints import sign_checkpoint
from ledger.disk import home
from ledger.files import read_file
from ledger.models import Entry
from ledger.verification import verify
from pricedesk.operations.opening import prepare_database
from reports.editions.models import Edition
from tests.compliance.consultations import support as consulting
from tests.compliance.corrections import support as correcting
from tests.desk import DAY, PASSWORD, Desk

FACTOR_KEY = b"made up for the test"


def work():
    """Three days, with a correction, a change of key, a pack, and a consultation that lowers the netback."""
    prepare_database()
    desk = Desk()
    _, token = issue_token(desk.users["subscriber"], "Feed", **desk.by("subscriber"))
    factors.enrol(FACTOR_KEY.hex(), f"{totp(FACTOR_KEY):06}", **desk.by("auditor"))
    desk.send(
        "ref,time,source,market,kind,price,comment,specs,Łódź desk,a\n"
        'N1,{day} 09:00,Żuraw 石油,barge,indication,351.50,"a\tb \\N ""c"" \\\n🙂",olefins=18,1e5,x'
    )
    correcting.publish_days(desk, DAY)
    proposal = consulting.drafted(desk)
    consulting.back_test(desk, proposal)
    proposal = consulting.announced(desk, proposal)
    consulting.comment(desk, proposal)
    correcting.publish_days(desk, correcting.NEXT)
    correcting.correct(desk, "freight", correcting.freight("71"))
    rotate_key(reason="Yearly change", **desk.by("admin"))
    correcting.publish_days(desk, date(2019, 7, 3))
    consulting.decided(desk, consulting.closed(desk, proposal))
    export_pack(BytesIO(), DAY, DAY, channel="web", **desk.by("auditor"))
    note = sign_checkpoint(now=desk.now).note
    about = "Every company, price, key and secret of this desk is made up for tests."
    entries = Entry.objects.count()
    print(
        json.dumps({"about": about, "token": token, "checkpoint": note, "entries": entries} | held(entries))
    )


def held(entries):
    ledger = hashlib.sha256()
    for leaf, hashes in Entry.objects.filter(index__lt=entries).values_list("leaf", "hashes"):
        ledger.update(bytes(leaf) + bytes(hashes))
    reports = {}
    for edition in Edition.objects.order_by("day"):
        assert (home() / edition.filename).read_bytes() == read_file(edition.pdf)
        reports[edition.filename] = hashlib.sha256(read_file(edition.pdf)).hexdigest()
    prices = Price.objects.order_by("pk").values_list("day", "series", "revision", "low", "high", "value")
    return {
        "ledger": ledger.hexdigest(),
        "reports": reports,
        "prices": [" ".join(map(str, p)) for p in prices],
    }


def carry_on(recorded):
    for name, found in held(recorded["entries"]).items():
        assert found == recorded[name], name
    assert_sound(recorded, days=3)

    feed = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {recorded['token']}"})
    assert feed.get("/api/v1/prices/").json()["results"]
    browser = Client(SERVER_NAME="localhost")
    assert browser.post("/sign-in/", {"username": "auditor", "password": PASSWORD}).url == "/sign-in/code/"
    browser.post("/sign-in/code/", {"code": f"{totp(FACTOR_KEY, drift=1):06}"})
    assert browser.get("/account/").status_code == 200

    desk = Desk.__new__(Desk)
    desk.users = {user.username: user for user in User.objects.all()}
    correcting.publish_days(desk, day := date(2019, 9, 2))
    # 440 less 70, less the 5 that was consulted on.
    assert Price.objects.get(day=day, series="netback").value == 365
    # A user's id comes from a sequence.
    correcting.hire(desk, "newcomer", "reporter", [])
    assert_sound(recorded, days=4)


def assert_sound(recorded, days):
    assert verify(recorded["checkpoint"]).faults == []
    replayed = replay()
    assert (replayed.faults, replayed.days) == ([], days) and replayed.corrected
