"""What a sign-off binds to: a digest of each region's prices, and of the data that could bear on them."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from assessments.core.codec import digest
from assessments.core.facts import REMARKS
from assessments.core.methodology import Methodology, Series
from assessments.core.results import ENGINE_VERSION
from assessments.runs.models import Run
from assessments.runs.services.snapshots import read_snapshot
from assessments.signoff.models import SignOff


def region_digests(
    rules: Methodology, day: date, basis: list[str], inputs: Any, result: Any
) -> dict[str, str]:
    """`inputs` and `result` are encoded. Remarks are left out, and so is what came too late to count."""
    submissions = inputs.get("submissions", [])
    late = _too_late(rules, day, submissions, result["outcomes"])
    regions: dict[str, list[Any]] = {region: [basis] for region in rules.regions}
    for price in result["prices"]:
        regions[rules.series[price["series"]].region].append(price)
    for item in (*result["outcomes"], *submissions):
        if (series := rules.series.get(item["market"])) and (item["source"], item["ref"]) not in late:
            priced = item.keys().isdisjoint(REMARKS)
            regions[series.region].append(item if priced else {k: item[k] for k in item.keys() - REMARKS})
    return {region: digest(items) for region, items in regions.items()}


def _too_late(
    rules: Methodology, day: date, submissions: Iterable[Any], outcomes: Iterable[Any]
) -> set[tuple[str, str]]:
    ineligible = {(item["source"], item["ref"]) for item in outcomes if item["outcome"] == "ineligible"}
    return {
        key
        for item in (submissions if ineligible else ())
        if (key := (item["source"], item["ref"])) in ineligible
        and is_too_late(rules.series[item["market"]], day, datetime.fromisoformat(item["time"]))
    }


def is_too_late(series: Series, day: date, time: datetime) -> bool:
    return not series.whole_day and time > series.closes_at(day)


def keep_signed_digests(
    digests: dict[str, str], rules: Methodology, basis: list[str], last: Run | None
) -> dict[str, str]:
    """Earlier releases digested every field. A signed digest is kept while its region is unchanged."""
    if last is None or (last.version.version, last.engine) != (rules.version, ENGINE_VERSION):
        return digests
    signed = SignOff.objects.filter(methodology=last.methodology, day=last.day).values_list(
        "region", "digest"
    )
    differing = {r: old for r, old in signed if old == last.region_digests.get(r) and old != digests.get(r)}
    if not differing:
        return digests
    before = region_digests(rules, last.day, basis, read_snapshot(last.inputs), read_snapshot(last.result))
    return digests | {region: old for region, old in differing.items() if before[region] == digests[region]}
