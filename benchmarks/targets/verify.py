"""Verifying five years' record."""

from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.figures import Figure


def measure(bench: Bench) -> Iterator[Figure]:
    cost = bench.kept("years").run("verify")
    work = f"Verify five years, {bench.scale.years * bench.scale.daily:,} submissions"
    yield Figure(f"{work}: peak memory", cost.megabytes, "MB", target=("under", 300))
    yield Figure(f"{work}: time", cost.seconds, "s")
