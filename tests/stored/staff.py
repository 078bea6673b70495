"""The work that follows on the stored desk. The release did it too, so the prices can be compared."""

from datetime import UTC, datetime, time, timedelta

from django.contrib.auth.models import User

from assessments.cases.models import SECONDARY_TESTS, Case, Finding
from assessments.cases.services.deciding import decide_case, review_case
from assessments.core.curves.checks import CONFIRMABLE
from assessments.curves.services.review import Seen, confirm_points, review_revisions, revise_points
from assessments.intake.layout import Layout
from assessments.intake.reader import read_bytes
from assessments.judgments.services.rulings import close_gaps
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.runs.services.running import run_day
from assessments.signoff.services.open_items import gaps_in
from assessments.signoff.services.signing import sign_off, standing_sign_offs
from assessments.signoff.services.single_source import awaiting_analysis, record_analysis
from assessments.submissions.services.imports import import_batches
from reports.editions.services.publishing import publish

# The LPG curves read International LPG, so it comes before them.
METHODOLOGIES = ("asia-lpg", "intl-lpg", "coal-curves", "lpg-curves")


class Staff:
    """Works one day, late on its evening, whatever the date is now."""

    def __init__(self, day):
        self.day, self.now = day, datetime.combine(day, time(23), UTC)
        self.users = {user.username: user for user in User.objects.all()}

    def by(self, name):
        self.now += timedelta(seconds=1)
        return {"actor": self.users[name], "now": self.now}

    def run(self, code):
        return run_day(code, self.day, now=self.now)

    def send(self, folder):
        for path in sorted(folder.iterdir()):
            batch = read_bytes(path.read_bytes(), path.name, desk_catalogue(), Layout())
            import_batches([batch], **self.by("reporter"))

    def publish(self, code):
        """Settle what is open, and sign off only the regions that are not signed off."""
        self._exclude_held(code)
        self._answer_checks(code)
        if gaps := [(price.series, price.period) for price in gaps_in(self.run(code))]:
            close_gaps(code, self.day, gaps, reason="No market data.", **self.by("editor"))
        for price in awaiting_analysis(self.run(code)):
            record_analysis(code, self.day, price.series, price.period, text="Sound.", **self.by("editor"))
        day = self.run(code)
        for region in sorted(set(day.closes) - set(standing_sign_offs(day))):
            sign_off(code, self.day, region, **self.by("supervisor"))
        return publish(code, self.day, **self.by("editor"))

    def _exclude_held(self, code):
        tests = dict.fromkeys(SECONDARY_TESTS, (str(Finding.CLEAR), ""))
        cases = Case.objects.active().filter(methodology=code, day=self.day).with_deal().order_by("pk")
        self.run(code)
        while case := cases.first():
            if case.state == Case.State.WAITING:
                review_case(case, approve=True, **self.by("director" if case.major else "supervisor"))
            else:
                decide_case(case, include=False, reason="Not confirmed.", tests=tests, **self.by("editor"))
            self.run(code)

    def _answer_checks(self, code):
        if conflicts := self._checked(code, ("conflict",)):
            reason = "The strip takes the mean of its months."
            revised = revise_points(code, self.day, conflicts, reason=reason, **self.by("reporter"))
            review_revisions(code, self.day, {row.pk for row in revised}, agree=True, **self.by("editor"))
        if points := [seen for seen, _ in self._checked(code, CONFIRMABLE)]:
            confirm_points(code, self.day, points, reason="Checked with brokers.", **self.by("reporter"))

    def _checked(self, code, kinds):
        return [
            (Seen(price.series, price.period, price.value), check.against or price.value)
            for price in self.run(code).assessment.prices
            for check in price.checks
            if check.code in kinds and price.value is not None
        ]


def publish_all(day, files=None):
    """Import a folder of files, if one is given, and publish every methodology."""
    staff = Staff(day)
    if files:
        staff.send(files)
    return [staff.publish(code) for code in METHODOLOGIES]


def prices_on(day):
    """A line for each published price."""
    columns = ("methodology", "series", "period", "low", "high", "value", "origin", "not_assessed")
    return sorted(" ".join(map(str, row)) for row in Price.objects.filter(day=day).values_list(*columns))
