"""A desk with two or more of every kind of record."""

from datetime import timedelta
from decimal import Decimal

from assessments.cases.models import SECONDARY_TESTS, Case
from assessments.cases.services.deciding import decide_case, review_case
from assessments.cases.services.queries import ask
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.signoff.services.commentary import write_commentary
from assessments.sources.models.parties import Party
from assessments.sources.services import contacts as sources
from assessments.sources.services.credibility import recompute
from assessments.sources.services.suspensions import request_suspension
from assessments.submissions.services.recording import withdraw
from tests.desk import DAY

_HEADER = "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
_DEALS = """
    WILD-{day},{day} 15:40,Alder,cargo,deal,480,20000,{start},{end},Alder,Fir
    MORE-{day},{day} 15:45,Alder,cargo,deal,401,20000,{start},{end},Alder,Elm
"""


class BusyDesk:
    """Two published days, each with a case that went through queries, exclusion and approval."""

    def __init__(self, desk):
        self.desk = desk
        for day in (DAY, DAY + timedelta(1)):
            desk.go_to(day)
            desk.trade()
            desk.send(_HEADER + "\n".join(_DEALS.split("\n    ")).strip())
            desk.run()
            self._work_the_case()
            self._judge()
            desk.publish()
        for price in (1, 2):
            desk.send(f"ref,time,source,market,kind,price\nB1,{DAY} 10:00,Alder,barge,bid,35{price}")
        self.amended = withdraw(desk.submission("B1"), revision=3, reason="Pulled", **desk.by("reporter"))
        self._keep_sources()

    def _work_the_case(self):
        by, self.case = self.desk.by, Case.objects.active().get()
        for party in (None, self.case.submission.seller):
            ask(self.case, question="Why so high?", party=party, **by("reporter"))
        tests = dict.fromkeys(SECONDARY_TESTS, ("clear", ""))
        decide_case(self.case, include=False, reason="Distress.", tests=tests, **by("editor"))
        review_case(self.case, approve=True, **by("director"))

    def _judge(self):
        by, day, figures = self.desk.by, self.desk.day, {"low": Decimal(350), "high": Decimal(355)}
        judgment = propose_judgment(
            "small", day, "barge", **figures, metric="bids-and-offers", reason="Thin.", **by("reporter")
        )
        review_judgment(judgment, agree=True, **by("editor"))
        write_commentary("small", day, "europe", text="Quiet.", **by("reporter"))

    def _keep_sources(self):
        by = self.desk.by
        self.desk.send("name,group\nAlder,Woods\nBirch,Woods")
        for party in Party.objects.filter(name__in=("Birch", "Cedar")):
            contact = sources.save_contact(party, name="Back office", office="back", **by("reporter"))
            sources.verify_contact(contact, number="020 7946 0000", note="Switchboard.", **by("reporter"))
            sources.add_note(party, text="Long in July.", **by("reporter"))
            request_suspension(party, start=DAY + timedelta(5), end=None, reason="Late.", **by("editor"))
        recompute(now=self.desk.now)
