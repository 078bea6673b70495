"""How the pool of sources is balanced between buyers and sellers."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from django.db.models import Count, F, Q

from accounts.models import STAFF
from accounts.rights import Rights
from assessments.access.services import market_scopes
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.services.policy import current_policy
from assessments.submissions.models import Submission


@dataclass
class Balance:
    """Reports from the buying side (bids, and deals in which the source bought), the selling, and neither."""

    name: str
    lean_percent: int
    buying: Counter[int] = field(default_factory=Counter)  # by source
    selling: Counter[int] = field(default_factory=Counter)
    reports: Counter[int] = field(default_factory=Counter)

    @property
    def total(self) -> int:
        return self.reports.total()

    @property
    def buying_percent(self) -> int | None:
        """Of the reports that take a side."""
        sided = self.buying.total() + self.selling.total()
        return round(100 * self.buying.total() / sided) if sided else None

    @property
    def selling_percent(self) -> int | None:
        return None if self.buying_percent is None else 100 - self.buying_percent

    @property
    def leans(self) -> str:
        if (self.buying_percent or 0) > self.lean_percent:
            return "buyers"
        return "sellers" if (self.selling_percent or 0) > self.lean_percent else ""

    @property
    def sources(self) -> dict[str, int]:
        """How many sources are mostly buyers, mostly sellers, both, or neither."""
        found = dict.fromkeys(("buyers", "sellers", "both", "neither"), 0)
        for source in self.reports:
            bought, sold = self.buying[source], self.selling[source]
            if 100 * max(bought, sold) > self.lean_percent * (bought + sold):
                found["buyers" if bought > sold else "sellers"] += 1
            else:
                found["both" if bought else "neither"] += 1
        return found


@dataclass
class Pool:
    days: int
    whole: Balance
    regions: list[Balance]
    businesses: list[Balance]


def pool_for(rights: Rights, now: datetime) -> Pool:
    """Over the policy's window, in the markets that this person may read."""
    policy, scopes, catalogue = current_policy(), market_scopes(), desk_catalogue()
    regions = {
        (version.code, region): f"{version.name}: {name}"
        for version in catalogue.every_version()
        for region, name in version.regions.items()
    }
    # By the days alone, since an index on the market would lead through every year.
    recent = Submission.objects.filter(day__range=(now.date() - timedelta(policy.window_days - 1), date.max))
    rows = recent.values_list("source", "source__business", "market").annotate(
        reports=Count("pk"),
        buying=Count("pk", filter=Q(kind="bid") | Q(kind="deal", buyer=F("source"))),
        selling=Count("pk", filter=Q(kind="offer") | Q(kind="deal", seller=F("source"))),
    )
    parts: dict[str, dict[str, Balance]] = defaultdict(dict)
    whole = Balance("All markets", policy.lean_percent)
    for source, business, market, reports, buying, selling in rows.order_by():
        if not rights.has(*STAFF, scope=scopes[market]):
            continue
        names = {
            "region": regions[scopes[market].methodology, scopes[market].region],
            "business": business.replace("-", " ").capitalize() or "Not stated",
        }
        own = (parts[by].setdefault(name, Balance(name, policy.lean_percent)) for by, name in names.items())
        for balance in (whole, *own):
            balance.reports[source] += reports
            balance.buying[source] += buying
            balance.selling[source] += selling
    by_region, by_business = (
        [part for _, part in sorted(parts[by].items())] for by in ("region", "business")
    )
    return Pool(policy.window_days, whole, by_region, by_business)
