"""Made-up reports: the smallest possible, and one the size of a real day."""

import random
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import product

from reports.pdf import values as v

DAY = date(2026, 5, 13)
PUBLISHED = datetime(2026, 5, 13, 21, 5, tzinfo=UTC)
VERIFIER_KEY = "example.com/audit+29b87bfc+AQOhB7/zzhC+HXDdGOdLwJln5NYwm6UNXx3chmQSVTG4"
CHECKPOINT = (
    "example.com/audit\n8\nXcnaeacGWamtVZy3Ad7ZoqudgjqtL0lgz+Nw7/RgQyg=\n\n— example.com/audit "
    "Kbh7/MMDZzUK+Vn5aeiirlU7DkzTjY8Q014NWv4lp/DhLnxVQP9jgD8Wxf7HAzHwZgfJfgl/Sxj8AshRwfohrAwzAw0=\n"
)
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
CURVE = (*(f"{month} 2027" for month in MONTHS), "1Q 2028", "2Q 2028", "3Q 2028", "4Q 2028", "Cal 2029")
PLACES = {
    "Europe": ("cif ARA", "fob northwest Europe", "fob Mediterranean", "daf Brest"),
    "Middle East and Africa": ("fob Mideast Gulf", "cfr Lagos"),
    "Asia-Pacific": ("cfr Japan", "cfr south China", "cfr Taiwan", "cfr Vietnam", "ex-terminal Wenzhou"),
    "Americas": ("Mont Belvieu", "fob US Gulf coast", "Conway"),
}
GRADES = ("large cargo", "coaster", "barge", "pressurised", "index", "monthly average")
FORMULA = {"low": None, "high": None}
COMPANIES = ("Łódź Gaz", "Nordvik Trading", "Țărmul și Fiii", "Meridian Energy", "Северный газ")
COMMENT = (
    "Large-cargo propane firmed as two buyers covered late-May requirements and arrivals from the US Gulf "
    "coast slipped into June. Coasters lagged, with refinery supply ample and inland demand fading."
)


def row(name="Propane cif ARA", value="512.25", **changes):
    price = Decimal(value)
    code = name.lower().replace(" ", "-")[:36]
    base = v.PriceRow(code=code, name=name, unit="$/t", low=price - 2, high=price + 2, value=price)
    return replace(base, **changes)


def tiny(**changes):
    report = v.DailyReport(
        agency="Harbourline Price Reporting",
        title="International LPG Daily",
        day=DAY,
        methodology_code="intl-lpg",
        methodology_name="International LPG",
        methodology_version="2019-06",
        published_at=PUBLISHED,
        checkpoint=CHECKPOINT,
        verifier_key=VERIFIER_KEY,
        sections=(v.Section(title="Large cargoes", region="Europe", rows=(row(),)),),
    )
    return replace(report, **changes)


def line(name, prices, days_apart=1):
    days = [DAY - timedelta(days_apart * back) for back in reversed(range(len(prices)))]
    points = [(day, Decimal(price)) for day, price in zip(days, prices, strict=True) if price is not None]
    return v.Line(name=name, points=tuple(points))


def full():
    """About 190 series, 400 prices, 300 rationales and 120 deals."""
    rng = random.Random(1)

    def priced(name, **changes):
        change = Decimal(rng.randint(-24, 24)) * Decimal("0.25")
        price = str(Decimal(rng.randint(1600, 2600)) * Decimal("0.25"))
        return row(name, price, change=change, judgment=rng.random() < 0.04, **changes)

    def walk(name, level):
        prices = [level := level + rng.randint(-6, 7) for _ in range(30)]
        return v.Line(name=name, points=tuple(p for p in line(name, prices).points if p[0].weekday() < 5))

    sections = []
    for region, places in PLACES.items():
        for place in places:
            rows = [
                priced(f"{fuel} {place} {grade}", **(FORMULA if grade == "index" else {}))
                for grade, fuel in product(GRADES, ("Propane", "Butane"))
            ]
            rows[3] = replace(rows[3], not_assessed=place == "daf Brest")
            rows += [priced(f"Mix {place}", period=period) for period in ("1H Jun", "2H Jun")]
            sections.append(v.Section(title=place, region=region, rows=tuple(rows), note="16:30 London"))
        swaps = [priced(f"Propane {place} swap", period=period) for place in places[:4] for period in CURVE]
        sections.append(v.Section(title="Swaps", region=region, rows=tuple(swaps), note="16:30 London"))
    assessed = [one for section in sections for one in section.rows if one.low and not one.not_assessed]
    return tiny(
        banner="Made-up companies and prices",
        headlines=tuple(section.rows[0] for section in sections[:8]),
        sections=tuple(sections),
        charts=tuple(
            v.Chart(
                title=region,
                unit="$/t",
                lines=tuple(walk(f"Propane {place}", 480 + 25 * i) for i, place in enumerate(places[:4])),
            )
            for region, places in PLACES.items()
        ),
        deals=tuple(
            v.Deal(
                market=one.name,
                delivery="23-27 May",
                volume=Decimal(rng.choice((1200, 20500, 44000))),
                volume_unit="t",
                price=one.value,
                unit="$/t",
                basis=rng.choice(("Fixed", "Fixed", "Jun CP +12.00")),
                buyer=rng.choice(COMPANIES),
                seller=rng.choice(COMPANIES),
            )
            for one in assessed[:120]
        ),
        rationales=tuple(_rationale(one, rng.choice((0, 0, 1, 3))) for one in assessed),
        promise=v.Article(heading="No one source can push a price", paragraphs=("Unless it is decided.",)),
        exclusions=tuple(
            v.Exclusion(
                market=one.name,
                delivery="2-6 Jun",
                price=one.value,
                unit="$/t",
                volume=Decimal(20500),
                volume_unit="t",
                ground="Between affiliated companies, so not at arm's length",
            )
            for one in assessed[:9]
        ),
        not_assessed=(v.NotAssessed(name="Butane daf Brest coaster", reason="The border was closed."),),
        commentary=(v.Article(heading="Propane firms on late cover", paragraphs=(COMMENT, COMMENT)),),
        notices=(v.Article(heading="No report on 25 May", paragraphs=("It is a holiday in England.",)),),
        sign_offs=tuple(v.SignOff(region=region, at=PUBLISHED - timedelta(hours=1)) for region in PLACES),
    )


def _rationale(price, deals):
    return v.Rationale(
        name=price.name,
        period=price.period,
        deals=deals,
        volume=Decimal(2000 * deals),
        volume_unit="t",
        low=price.low if deals else None,
        high=price.high if deals else None,
        bids=2,
        offers=1,
        summary="The last deal before the close." if deals else "Between the best bid and the best offer.",
        judgment="Moved with the front month; nothing firm after midday." if price.judgment else "",
    )


def saying(words):
    """A report with `words` in every text field."""
    price = row(words, code=words, unit=words, period=words)
    curve = tuple(row(words, period=period) for period in CURVE)
    article = v.Article(heading=words, paragraphs=(words,))
    one = Decimal(1)
    return tiny(
        **dict.fromkeys(("agency", "title", "banner", "checkpoint", "verifier_key"), words),
        **dict.fromkeys(("methodology_code", "methodology_name", "methodology_version"), words),
        headlines=(price,),
        sections=(v.Section(title=words, region=words, note=words, rows=(price, *curve)),),
        charts=(v.Chart(title=words, unit=words, lines=(line(words, [1, 2]),)),),
        deals=(
            v.Deal(
                **dict.fromkeys(("market", "delivery", "volume_unit", "basis", "buyer", "seller"), words),
                volume=one,
                price=one,
            ),
        ),
        rationales=(v.Rationale(name=words, period=words, summary=words, judgment=words),),
        exclusions=(v.Exclusion(market=words, delivery=words, price=one, volume=one, ground=words),),
        not_assessed=(v.NotAssessed(name=words, reason=words),),
        commentary=(article,),
        notices=(article,),
        sign_offs=(v.SignOff(region=words, at=PUBLISHED),),
    )
