"""The deal board: who may see it, and the deals that it lists. It never says who reported one."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Max

from accounts.errors import Forbidden, Refused
from accounts.models import READERS, Agency, Role
from accounts.notifications.models import Message
from accounts.notifications.services import notify, retire
from accounts.rights import Rights
from assessments.access.restriction import series_within
from assessments.access.services import holders_of
from assessments.core.units import symbol
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import DayState, Run
from assessments.runs.services.days import Day, latest_day
from assessments.runs.services.outcomes import latest_runs
from assessments.submissions.models import Submission
from assessments.submissions.services.quoting import quoted_price
from ledger.recording import act
from reports.editions.models import Edition
from reports.editions.services import evidence

UNCHOSEN = "Anyone can read the deal board, and work out most prices from it. Choose who may see it."
_KEY = "deal-board-audience"


class Line(NamedTuple):
    """All that a reader is given of a deal."""

    code: str
    market: str
    delivery: str
    volume: Decimal | None
    volume_unit: str
    price: str
    unit: str
    basis: str
    buyer: str
    seller: str
    is_live: bool = False
    corrected: bool = False
    withdrawn: bool = False


def set_audience(audience: str, *, actor: User, now: datetime) -> Agency:
    with act(actor=actor, now=now, reason="Chose who may see the deal board"):
        if not Rights(actor).manages_users:
            raise Forbidden("Only an admin of every market may choose who sees the deal board.")
        if audience not in Agency.Audience.values:
            raise Refused(f"Choose one of: {', '.join(Agency.Audience.values)}.")
        agency = Agency.objects.get()
        if agency.deal_board != audience:
            agency.deal_board = audience
            agency.save()
        retire(_KEY, now)
    return agency


def ask_for_audience(*, now: datetime) -> None:
    """Tell an upgraded desk's admins, once, that its board is still open to anyone."""
    if Agency.objects.filter(deal_board="").exists() and not Message.objects.filter(key=_KEY).exists():
        admins = [user for user in holders_of(Role.ADMIN) if Rights(user).manages_users]
        notify(
            admins, key=_KEY, subject="The deal board is public", body=UNCHOSEN, route="deal-board", now=now
        )


class Board:
    """The board as one person may see it. Raises Forbidden if that is none of it."""

    def __init__(self, rights: Rights) -> None:
        self.rights, self.agency, catalogue = rights, Agency.objects.get(), desk_catalogue()
        if not (self.agency.shows_deals_to_anyone or rights.has(*READERS)):
            raise Forbidden("The deal board is for subscribers.")
        self.live_markets = set(series_within(rights, catalogue, *READERS))
        self.markets = set(catalogue.series_codes) if self.agency.shows_deals_to_anyone else self.live_markets

    def open_days(self) -> list[Run]:
        """The latest run of each day that the desk is working on."""
        if not self.rights.has(*READERS):
            return []
        issued = dict(Edition.objects.values_list("methodology").annotate(last=Max("day")))
        followed = DayState.objects.values_list("methodology", "day")
        days = {(code, day) for code, day in followed if day > issued.get(code, date.min)}
        return [run for key, run in latest_runs(days).items() if key in days]

    def provisional(self, run: Run) -> list[Line]:
        return list(_lines(Day(run), self.live_markets, is_live=True).values())

    def published(self, edition: Edition) -> Iterator[Line]:
        """As now corrected. A correction stores a later run of the day."""
        latest = latest_day(edition.methodology, edition.day) or Day(edition.run)
        lines = _lines(latest, self.markets)
        printed = lines if latest.run.pk == edition.run_id else _lines(Day(edition.run), self.markets)
        return (line._replace(corrected=line != printed.get(key)) for key, line in lines.items())


def _lines(day: Day, markets: set[str], *, is_live: bool = False) -> dict[tuple[str, str], Line]:
    lines = {}
    # From the record, since a withdrawal that comes after publication is in no run.
    withdrawn = set(
        Submission.objects.filter(**day.key).exclude(withdrawn=None).values_list("source__key", "ref")
    )
    for deal, outcome in evidence.counted_deals(day, markets):
        series = day.series(outcome.market)
        row = evidence.deal_row(series, deal, outcome)
        price, unit, basis = f"{row.price:,f}", row.unit, row.basis
        if is_live:
            # An outright value and its terms together would give away the unpublished price between them.
            price, unit = quoted_price(deal, series), symbol(deal.unit or series.unit)
            basis = "Another port or incoterm" * any(step.rule == "differential" for step in outcome.working)
        lines[deal.key] = Line(
            *(series.code, row.market, row.delivery, row.volume, row.volume_unit, price, unit, basis),
            *(row.buyer, row.seller, is_live),
            withdrawn=deal.key in withdrawn,
        )
    return lines
