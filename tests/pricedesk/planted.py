"""A desk in which everything confidential is marked, so that a leak of any of it can be searched for."""

from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from io import BytesIO

from accounts.models import Token
from accounts.notifications.services import send_due
from accounts.rights import system_user
from accounts.tokens import issue_token
from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services import queries
from assessments.cases.services.deciding import decide_case, review_case
from assessments.common.confirmed_names import confirming
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.day_closures import close_day
from assessments.signoff.services.single_source import awaiting_analysis, record_analysis
from assessments.sources.models.parties import Contact, Party
from assessments.sources.services import contacts as sources
from assessments.sources.services.parties import set_short_names
from assessments.sources.services.policy import set_policy
from assessments.sources.services.suspensions import lift_suspension, request_suspension, review_suspension
from assessments.submissions.services.imports import import_batches
from assessments.submissions.services.recording import amend
from compliance.consultations.services import comments
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.annual_reviews import open_review, write_findings
from compliance.corrections.services.requests import drop_correction
from compliance.evidence.services.packs import export_pack
from compliance.registers.models import Complaint, PriceQuery
from compliance.registers.services import entries
from compliance.registers.services.catalogue import REGISTERS
from compliance.registers.services.complaints import COMPLAINTS
from compliance.registers.services.kinds import Upload
from compliance.surveillance.models import Alert
from compliance.surveillance.services import alerts
from compliance.surveillance.services.settings import set_thresholds
from ledger.recording import act
from pricedesk.users.services import assign, take_on
from tests.compliance.consultations import support as proposals
from tests.compliance.corrections import support as corrections
from tests.desk import DAY

# Every marker begins with this, and goes on to say what it stands for.
MARK = "zqx"
# Those for the compliance office alone, and those that Alder's own contributors may read.
OFFICE, ALDER = f"{MARK}office", f"{MARK}alder"
LAST_PUBLISHED, OPEN_DAY = date(2019, 7, 23), date(2019, 7, 24)
PUBLIC_COMMENT = "Port costs differ by terminal."

_CURVE = """
[series.forward]
name = "Forward curve"
method = "curve"
periods = { months = 2 }
curve = { starts_from = "swap" }
"""
# The sources are brokers. The cargo's counterparties are printed; those of the barge and of Japan are not.
_COLUMNS = "ref,time,source,market,kind,price,volume,start,end,buyer,seller,channel,comment,trader\n"
_TRADING = """
    C1,{day} 15:00,Zqxsource North,cargo,deal,400,20000,{start},{end},Alder,Birch
    C2,{day} 15:30,Zqxsource South,cargo,deal,402,20000,{start},{end},Cedar,Damson
    C3,{day} 15:35,Zqxsource North,cargo,deal,402,20000,{start},{end},Cedar,Damson
    C4,{day} 15:40,Zqxsource North,cargo,deal,480,20000,{start},{end},Alder,Fir
    C5,{day} 15:45,Zqxsource North,cargo,deal,401,500,{start},{end},Alder,Elm
    B1,{day} 10:00,Zqxsource South,barge,deal,352,1000,,,Zqxbuyer,Zqxseller
    J1,{day} 16:00,Zqxsource East,japan,deal,440,23000,,,Zqxbuyer,Zqxseller
"""
# Orders, since subscribers may see the day's deals as they are done.
_UNPUBLISHED = """
    U1,{day} 15:00,Zqxsource North,cargo,bid,7311.13,20000,{start},{end},,
    U2,{day} 15:10,Zqxsource South,cargo,offer,7319.37,20000,{start},{end},,
    U3,{day} 10:00,Zqxsource North,barge,bid,6421.19,,,,,
    U4,{day} 11:00,Zqxsource South,barge,offer,6423.43,,,,,
    U5,{day} 16:00,Zqxsource East,japan,indication,8533.71,,,,,
"""


class Planted:
    """Two published days and an open one, with cases, corrections and consultations at every stage."""

    def __init__(self, desk):
        self.desk, self.by = desk, desk.by
        self.figures = {"5171.23", "5297.41", "5381.59", "5419.67", "5563.79"}
        proposals.take_up(desk, more=_CURVE)
        self._publish()
        self._correct()
        decided = self._consult("Port costs", proposals.EFFECTIVE)
        proposals.closed(desk, decided)
        proposals.decided(desk, decided)
        desk.go_to(LAST_PUBLISHED)
        self._consult("Barges", date(2019, 11, 1), proposals.RENAME, closes_on=date(2019, 8, 20))
        self._publish()
        self._leave_open()
        self._keep_sources()
        self.receipt = self._complain()
        send_due(now=desk.now)

    def _send(self, rows):
        lines = (f"zqxref-{self.desk.day:%d}{line.strip()}" for line in rows.strip().splitlines())
        self.desk.send(_COLUMNS + "".join(f"{line},zqxchannel,zqxcomment,zqxnote\n" for line in lines))

    def _quote_swaps(self, *prices):
        rows = (
            f"zqxref-{{day}}-{month},{{day}} 15:00,Zqxsource South,swap,indication,{price},2019-{month:02}"
            for month, price in enumerate(prices, 7)
        )
        self.desk.send("ref,time,source,market,kind,price,period\n" + "\n".join(rows))

    def _publish(self):
        desk, by = self.desk, self.by
        self._send(_TRADING)
        self._quote_swaps("400", "405")
        desk.send("date,series,value\n{day},freight,70")
        desk.run()
        for case in Case.objects.active():
            query = queries.ask(case, question="zqxquestion", **by("reporter"))
            queries.answer(query, text="zqxanswer", **by("reporter"))
            tests = dict.fromkeys(SECONDARY_TESTS, ("clear", "zqxtest"))
            wild = case.submission.price == 480
            decision = decide_case(case, include=not wild, reason="zqxdecision", tests=tests, **by("editor"))
            if decision.state == "waiting":
                review_case(case, approve=True, note="zqxreview", **by("director"))
        review_judgment(self._judge("5171.23"), agree=False, note="zqxrefusal", **by("editor"))
        for price in awaiting_analysis(desk.run()):
            record_analysis("small", desk.day, price.series, price.period, text="zqxanalysis", **by("editor"))
        desk.publish()

    def _judge(self, figure):
        terms = {"low": Decimal(figure), "high": Decimal(figure), "metric": "bids-and-offers"}
        return propose_judgment(
            "small", self.desk.day, "barge", **terms, reason="zqxjudged", **self.by("reporter")
        )

    def _correct(self):
        desk = self.desk

        def asked(series, fix):
            price = corrections.published_price("small", DAY, series, None)
            terms = {"ground": "typing", "fix": fix, "reason": "Zqxsource North says so: zqxcorrection"}
            return corrections.request_correction(price, **terms, **self.by("reporter"))

        mistyped = asked("japan", corrections.field(desk, "zqxref-01J1", "price", "444"))
        corrections.publish_correction(corrections.approve(desk, mistyped), **self.by("admin"))
        drop_correction(
            asked("barge", corrections.figure("5297.41", "5297.41")),
            reason="zqxdeclined",
            **self.by("editor"),
        )
        corrections.approve(desk, asked("cargo", corrections.figure("5381.59", "5381.59")))

    def _consult(self, title, effective, change=proposals.NETBACK, **terms):
        desk = self.desk
        row = proposals.drafted(desk, change, effective, title=title, informal_review="zqxinformal", **terms)
        proposals.back_test(desk, row)
        row = proposals.announced(desk, row)
        author = {"name": "Zqxauthor", "organisation": "Zqxfirm", "email": "zqxaddress@test.example"}
        secret = proposals.comment(desk, row, "zqxconfidential", confidential=True, **author)
        withheld = proposals.comment(desk, row, "zqxwithheld", **author)
        comments.withhold(withheld, "zqxlegal", **self.by("compliance"))
        for comment in (secret, withheld):
            comments.respond(comment, "zqxresponse", **self.by("editor"))
        # Even an open comment is not published before the decision, and its author's address never is.
        words = PUBLIC_COMMENT if desk.day == DAY else "zqxearly"
        proposals.comment(desk, row, words, email="zqxopen@public.example")
        return row

    def _leave_open(self):
        desk = self.desk
        desk.go_to(OPEN_DAY, time(17))
        self._send(_UNPUBLISHED)
        self._quote_swaps("9127.31", "9141.47")
        values = "date,series,value\n{day},freight,5419.67\n{day},barge,5563.79"
        import_batches(
            [desk.batch(values, Layout(answer=(("tenfold-values", "real"),)))], **self.by("reporter")
        )
        write_commentary("small", OPEN_DAY, "europe", text="zqxcommentary", **self.by("reporter"))
        desk.tidy()
        desk.sign("asia")
        self._judge("5171.23")
        made = (
            figure
            for price in desk.run().assessment.prices
            for figure in (price.low, price.high, price.value)
        )
        self.figures |= {str(abs(figure)) for figure in made if figure and abs(figure) > 1000}
        consultations.start("small", title="zqxproposal", effective=date(2020, 1, 1), **self.by("editor"))

    def _complain(self):
        """Returns the receipt of the second, whose sender must learn nothing of the first."""
        for name, text in (("Zqxofficecomplainant", "zqxofficecomplaint"), ("A reader", "Too high.")):
            sent = {"name": name, "email": "reader@test.example", "text": text, "day": OPEN_DAY}
            row = entries.enter(COMPLAINTS, sent, actor=system_user(), now=self.desk.now)
        return row.receipt

    def _keep_sources(self):
        self.desk.send("name,group\nZqxsource North,Zqxgroup")
        party, start = Party.objects.get(name="Zqxsource South"), OPEN_DAY + timedelta(5)
        sources.save_contact(party, name="Zqxcontact", office="back", **self.by("reporter"))
        sources.add_note(party, text="zqxremark", **self.by("reporter"))
        request_suspension(party, start=start, end=None, reason="zqxsuspension", **self.by("editor"))


class FullyPlanted(Planted):
    """Also a contributor's files, the registers, and users whose roles and companies have since changed."""

    def __init__(self, desk):
        super().__init__(desk)
        self._hire()
        self._contribute()
        self._oversee_sources()
        self._fill_registers()
        self._answer_outsiders()
        self._watch()
        self._keep_the_desk()
        self._move()
        issue_token(desk.users["subscriber"], "Feed", **self.by("subscriber"))
        receipts = (model.objects.values_list("receipt", flat=True) for model in (Complaint, PriceQuery))
        self.secrets = {*Token.objects.values_list("digest", flat=True)}.union(*receipts)

    def _hire(self):
        for name, role, company in (
            *(("alder", "contributor", "Alder"), ("birch", "contributor", "Birch")),
            *(("was-contributor", "contributor", "Alder"), ("was-reporter", "reporter", "")),
            *(("was-editor", "editor", ""), ("was-compliance", "compliance", "")),
        ):
            terms = {"roles": {role: ()}, "password": None, "company": company}
            self.desk.users[name] = take_on(name, **terms, **self.by("admin"))

    def _import(self, by, name, row):
        columns = "ref,time,source,market,kind,price,volume,start,end,buyer,seller,port,comment"
        batch = read_bytes(f"{columns}\n{row}".encode(), name, desk_catalogue(), Layout())
        import_batches([batch], **self.by(by))

    def _contribute(self):
        """The second file only amends, so no submission points to it. Its deal is held, and queried."""
        desk, delivery = self.desk, "20000,2019-08-05,2019-08-07"
        for price in (7315, 7911):
            row = (
                f"zqxalderref,{OPEN_DAY} 15:20,Alder,cargo,deal,{price},{delivery},Alder,Fir,,zqxaldercomment"
            )
            self._import("contributor", "zqxalderfile.csv", row)
        row = f"zqxdeskref,{OPEN_DAY} 10:20,Zqxsource North,barge,bid,6421,,,,,,zqxport,"
        self._import("was-reporter", "zqxdeskfile.csv", row)
        kept = desk.submission("zqxdeskref")
        amend(
            kept,
            replace(kept.as_fact(), comment="Firm"),
            revision=1,
            reason="zqxamended",
            **self.by("editor"),
        )
        desk.run()
        case = Case.objects.get(submission__ref="zqxalderref")
        query = queries.ask(case, question="zqxalderquestion", **self.by("was-reporter"))
        queries.answer(query, text="zqxalderanswer", **self.by("contributor"))

    def _oversee_sources(self):
        party, by = Party.objects.get(name="Zqxsource South"), self.by
        set_short_names(party, "Zqxshort", **by("reporter"))
        contact = Contact.objects.get(name="Zqxcontact")
        sources.verify_contact(contact, number="zqxnumber", note="zqxverified", **by("reporter"))
        suspension = review_suspension(
            party.suspensions.get(), approve=True, note="zqxupheld", **by("director")
        )
        lift_suspension(suspension, reason="zqxlifted", start=OPEN_DAY + timedelta(9), **by("director"))

    def _enter(self, code, by, *steps, **values):
        """Each step is its name, who takes it, and its values."""
        row = entries.enter(REGISTERS[code], values, **self.by(by))
        for name, who, given in steps:
            entries.take_step(REGISTERS[code], row.pk, name, given, **self.by(who))

    def _fill_registers(self):
        enter, reviewed = self._enter, {"review": "zqxofficereview"}
        ended = ("end", "compliance", {"ended_because": "zqxofficeended"})
        enter(
            "interests",
            "chair",
            ("clear", "compliance", reviewed),
            ended,
            market="small",
            text="zqxofficeinterest",
        )
        gift = {
            "company": "Zqxofficegiver",
            "day": DAY,
            "worth": "£9",
            "fate": "kept",
            "text": "zqxofficegift",
        }
        enter("gifts", "chair", ("review", "compliance", reviewed), **gift)
        pressure = {"company": "Zqxofficepresser", "day": DAY, "text": "zqxofficepressure"}
        enter("pressure", "chair", ("close", "compliance", reviewed), **pressure)
        lifted = ("lift", "director", {"lifted_because": "zqxofficelifted"})
        enter("recusals", "compliance", lifted, user="chair", market="small", reason="zqxofficerecusal")
        enter("attestations", "chair", exceptions="zqxofficeexception")
        ended = ("end", "compliance", {"ended_because": "zqxleft"})
        enter(
            "authorisations",
            "compliance",
            ended,
            user="reporter",
            market="small",
            deputy="editor",
            basis="zqxtrained",
        )
        concluded = ("conclude", "director", {"result": "sound", **reviewed})
        enter("spot-checks", "director", concluded, first=DAY, last=DAY, size=1)
        answer = {"value": Decimal(401), "reasoning": "zqxreasoning"}
        answers = [("answer", name, answer) for name in ("reporter", "editor")]
        closed = ("close", "director", {"review": "zqxcompared"})
        enter(
            "simulations",
            "director",
            *answers,
            closed,
            market="cargo",
            day=DAY,
            due_on=OPEN_DAY + timedelta(7),
        )
        days = {"first": date(2018, 6, 1), "last": date(2019, 5, 31), "completed_on": DAY}
        report = Upload("zqxofficereport.txt", b"zqxofficereport")
        enter(
            "external-audits", "compliance", firm="Auditors", opinion="zqxofficeopinion", file=report, **days
        )
        deal, log = self.desk.submission("zqxref-01C1"), Upload("zqxchat.txt", b"zqxchat")
        enter("notes", "was-reporter", submission=deal.pk, channel="messenger", text="zqxarchived", file=log)

    def _answer_outsiders(self):
        sender, outcome = {"name": "A reader", "email": "reader@test.example"}, "not-upheld"
        with confirming(lambda: ["Alder"]):
            self._enter(
                "complaints",
                "reporter",
                ("acknowledge", "compliance", {"investigator": "was-compliance"}),
                ("reassign", "compliance", {"investigator": "compliance"}),
                ("answer", "compliance", {"outcome": outcome, "answer": "Alder: zqxofficeanswer"}),
                ("appeal", "compliance", {"appeal": "zqxofficeappeal"}),
                ("decide", "chair", {"appeal_outcome": outcome, "appeal_answer": "zqxofficeruling"}),
                **sender,
                text="Too low.",
            )
        answered = ("answer", "reporter", {"answer": "zqxreply"})
        self._enter("price-queries", "reporter", answered, **sender, text="zqxenquiry")

    def _watch(self):
        now, by = self.desk.now, self.by
        with act(actor=system_user(), now=now, reason="Surveillance"):
            place = {"methodology": "small", "region": "europe", "market": "cargo"}
            times = {"first_day": DAY, "last_day": DAY, "raised_at": now, "due_at": now + timedelta(5)}
            alert = Alert.objects.create(pattern="walking", subject="Zqxofficesuspect", **place, **times)
        alerts.add_note(
            alert, kind="explanation", who="Zqxofficewho", text="zqxofficenote", **by("compliance")
        )
        alerts.close_alert(alert, conclusion="explained", reasons="zqxofficeclosed", **by("compliance"))
        set_thresholds({"concentration_days": 9}, reason="zqxofficethresholds", **by("compliance"))
        export_pack(BytesIO(), DAY, DAY, purpose="zqxofficepurpose", channel="web", **by("auditor"))

    def _keep_the_desk(self):
        by = self.by
        set_policy({"nearby_days": 9}, reason="zqxpolicy", **by("compliance"))
        close_day("small", date(2019, 7, 2), reason="zqxunpublished", **by("editor"))
        write_findings(
            open_review("small", **by("editor")), findings="zqxfindings", changes_needed=False, **by("editor")
        )
        row = proposals.drafted(self.desk, proposals.RENAME, date(2020, 2, 1), closes_on=date(2019, 9, 2))
        consultations.send_back(
            consultations.submit(row, **by("editor")), reason="zqxreturned", **by("director")
        )

    def _move(self):
        for name, role, markets, company in (
            ("contributor", "contributor", (), "Birch"),
            ("was-contributor", "subscriber", (), ""),
            ("was-reporter", "contributor", (), "Birch"),
            ("was-editor", "editor", ["small/asia"], ""),
            ("was-compliance", "reporter", (), ""),
        ):
            assign(self.desk.users[name], {role: markets}, company=company, **self.by("admin"))
