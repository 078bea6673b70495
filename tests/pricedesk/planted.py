"""A desk in which everything confidential is marked, so that a leak of any of it can be searched for."""

from datetime import date, time, timedelta
from decimal import Decimal

from accounts.notifications.services import send_due
from accounts.rights import system_user
from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services import queries
from assessments.cases.services.deciding import decide_case, review_case
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.single_source import awaiting_analysis, record_analysis
from assessments.sources.models.parties import Party
from assessments.sources.services import contacts as sources
from assessments.sources.services.suspensions import request_suspension
from compliance.consultations.services import comments
from compliance.consultations.services import drafting as consultations
from compliance.corrections.services.requests import drop_correction
from compliance.registers.services import entries
from compliance.registers.services.complaints import COMPLAINTS
from tests.compliance.consultations import support as proposals
from tests.compliance.corrections import support as corrections
from tests.desk import DAY

# Every marker begins with this, and goes on to say what it stands for.
MARK = "zqx"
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
        desk.send("date,series,value\n{day},freight,5419.67")
        desk.send(f"date,series,value\n{OPEN_DAY},barge,5563.79")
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
        for name, text in (("Zqxcomplainant", "zqxcomplaint"), ("A reader", "Too high.")):
            sent = {"name": name, "email": "reader@test.example", "text": text, "day": OPEN_DAY}
            row = entries.enter(COMPLAINTS, sent, actor=system_user(), now=self.desk.now)
        return row.receipt

    def _keep_sources(self):
        self.desk.send("name,group\nZqxsource North,Zqxgroup")
        party, start = Party.objects.get(name="Zqxsource South"), OPEN_DAY + timedelta(5)
        sources.save_contact(party, name="Zqxcontact", office="back", **self.by("reporter"))
        sources.add_note(party, text="zqxremark", **self.by("reporter"))
        request_suspension(party, start=start, end=None, reason="zqxsuspension", **self.by("editor"))
