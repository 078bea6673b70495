"""The demo's surveillance: two staged pieces of trading, and the scan that finds them."""

from collections import Counter
from collections.abc import Collection
from datetime import date

from assessments.core.methodology import Series
from assessments.runs.models import Run
from assessments.runs.services.days import latest_day
from compliance.surveillance.models import Alert
from compliance.surveillance.services.alerts import add_note, close_alert
from compliance.surveillance.services.index import index_day
from compliance.surveillance.services.scans import request_scan, run_scan
from compliance.surveillance.services.settings import set_thresholds
from pricedesk.demo.levels import half_spread, level
from pricedesk.demo.staff import DemoStaff
from pricedesk.demo.trading import BROKERS, TRADERS, Row, Trading

_REVISIONS = 9


class StagedTrading(Trading):
    """Adds a walked bid and a round trip, each in a market that had only a bid and an offer."""

    def trade(self, troubles: Collection[str], *, quiet: bool) -> list[Row]:
        rows = super().trade(troubles, quiet=quiet)
        counts, known = Counter(row["market"] for row in rows), self.schedule.methodology.series
        bids = (row for row in rows if row["kind"] == "bid" and counts[row["market"]] == 2)
        calm = [known[row["market"]] for row in bids if "price" in row and row["source"] in TRADERS]
        for stage, series in zip((self._walk, self._round_trip), calm, strict=False):
            stage(series)
        return rows

    def _walk(self, series: Series) -> None:
        period, like = self.schedule.periods(series, self.day)[0], None
        at = level(series, self.day, period)
        for left in range(_REVISIONS, -1, -1):
            bid = at - half_spread(series, at) * (0.2 + 0.6 * left)
            like = self._row(series, period, "bid", bid, BROKERS[0], minutes=4 + 9 * left, like=like)

    def _round_trip(self, series: Series) -> None:
        period = self.schedule.periods(series, self.day)[0]
        one, other, volume, like = TRADERS[6], TRADERS[9], self._volume(series), None
        for seller, buyer, minutes in ((one, other, 200), (other, one, 35)):
            like = self._row(
                series, period, "deal", level(series, self.day, period), seller, minutes=minutes, like=like
            )
            like |= {"seller": seller, "buyer": buyer, "volume": volume}


def survey(room: DemoStaff, day: date) -> None:
    """Only the staged methodology is read here. The running desk reads the rest in its first minute."""
    staged = latest_day(Run.objects.filter(day=day).earliest("pk").methodology, day)
    assert staged
    index_day(staged)
    reason = "Cargoes here are often resold over a whole week."
    set_thresholds({"trip_days": 5}, reason=reason, **room.by("compliance"))
    run_scan(request_scan(day, day, **room.by("compliance")), [], clock=lambda: room.now)
    for alert in Alert.objects.filter(pattern="round-trip")[:1]:
        who = f"{TRADERS[6]}, LPG trader"
        for kind, text in (
            ("question", "What lay behind selling this cargo and buying it back the same day?"),
            ("explanation", "Our customer cancelled, so we sold. It then reinstated the order."),
        ):
            add_note(alert, kind=kind, who=who, channel="phone", text=text, **room.by("compliance"))
        reasons = (
            "The customer's two messages bear this out, and both deals were within the day's bid and offer."
        )
        close_alert(alert, conclusion="explained", reasons=reasons, **room.by("compliance"))
