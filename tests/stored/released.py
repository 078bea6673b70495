"""The part of `make.py` that runs on the release's code, and so keeps to that release's names."""

# ruff: noqa: E402

import json
import sys
from datetime import UTC, date, datetime, time, timedelta
from hashlib import sha256
from pathlib import Path

import django

django.setup()

import staff
from assessments.services.calendars import closures_around
from assessments.services.rulebooks import desk_catalogue
from compliance.services.signoffs import sign_off
from pricedesk.opening import prepare_database
from reports.services.packs import export_pack

from assessments.core.schedule import Schedule
from assessments.core.values import ValueBook
from assessments.models import MethodologyVersion, Price, Value
from compliance.models import SignOff
from ledger.checkpoints import sign_checkpoint
from ledger.files import read_file
from ledger.models import recorded_models
from pricedesk.demo import curve_market
from pricedesk.demo.agency import build_demo
from pricedesk.demo.references import entered_values
from pricedesk.demo.trading import Trading, as_csv
from reports.models import Edition, EvidencePack


def build(out, open_day, password):
    """Three days of the demo, which signs off Asia on the last. Here a region of curves is signed off too."""
    prepare_database()
    build_demo(3, password, now=datetime.combine(open_day, time(23), UTC))
    office = staff.Staff(open_day)
    office.now -= timedelta(minutes=5)  # before the work that follows
    sign_off("coal-curves", open_day, "us", **office.by("supervisor"))
    corrected = Price.objects.filter(revision=2).earliest("day")
    with (out / "pack.zip").open("wb") as pack:
        about = {"methodology": corrected.methodology, "channel": EvidencePack.Channel.COMMAND}
        export_pack(pack, corrected.day, corrected.day, **about, **office.by("auditor"))
    sign_checkpoint(now=office.now)
    signed = SignOff.objects.filter(day=open_day).order_by("pk")
    return {
        "about": "Every company, price, key and secret of this desk is made up for tests.",
        "rows": {model._meta.label_lower: model.objects.count() for model in recorded_models()},
        "methodologies": {
            str(row): sha256(row.source.encode()).hexdigest() for row in MethodologyVersion.objects.all()
        },
        "reports": {row.filename: sha256(read_file(row.pdf)).hexdigest() for row in Edition.objects.all()},
        "open_sign_offs": list(signed.values("id", "methodology", "region")),
    }


def carry_on(out, open_day, next_day):
    """Do what the tests will do, and keep the prices."""
    staff.publish_all(open_day)
    (out / "next-day").mkdir()
    for name, rows in _market_data(next_day):
        if rows := list(rows):
            (out / "next-day" / f"{name}.csv").write_bytes(as_csv(rows))
    staff.publish_all(next_day, out / "next-day")
    for day in (open_day, next_day):
        (out / f"prices-{day}.txt").write_text("\n".join(staff.prices_on(day)) + "\n")


def _market_data(day):
    catalogue, closures = desk_catalogue(), closures_around(day)
    announced = ValueBook(row.as_fact() for row in Value.objects.exclude(period="").filter(is_history=False))
    values = {}
    for code in staff.METHODOLOGIES:
        schedule = Schedule(catalogue.in_force(code, day), closures, announced)
        if not schedule.methodology.has_curves:
            rows = entered_values(schedule, day, opening=False)
            values |= {(row["series"], row["date"], row["period"]): row for row in rows}
            for region in schedule.methodology.regions:
                yield f"{code}-{region}", Trading(schedule, day, region).trade(["affiliate"], quiet=False)
        elif not schedule.methodology.reads:
            yield f"{code}-inputs", curve_market.entered(schedule, day)
            yield f"{code}-quotes", curve_market.anchored_quotes(schedule, day, troubled=False)
    yield "values", values.values()


if __name__ == "__main__":
    step, out, open_day, more = sys.argv[1], Path(sys.argv[2]), date.fromisoformat(sys.argv[3]), sys.argv[4]
    if step == "build":
        print(json.dumps(build(out, open_day, more), indent=1, sort_keys=True))
    else:
        carry_on(out, open_day, date.fromisoformat(more))
