"""A busy day from its run to its PDF, against Django's bare start-up, and on five years against a month."""

from collections.abc import Callable, Iterator
from statistics import median

from benchmarks import staff
from benchmarks.bench import Bench, Size
from benchmarks.figures import Figure, side_by_side
from benchmarks.lean import work_day
from benchmarks.market import CODE


def measure(bench: Bench) -> Iterator[Figure]:
    count, repeats = bench.scale.busy_day, bench.scale.repeats
    with_staff: list[float] = []

    def days_on(size: Size) -> Callable[[], float]:
        desk, days = bench.copy(size), iter(bench.next_days(repeats))

        def next_day() -> float:
            day = next(days)
            desk.call(staff.receive, day, count)
            cost = desk.call(work_day, CODE, day, staff.after_close(day))
            with_staff.extend([cost.seconds] * (size == "month"))
            return cost.seconds - cost.result

        return next_day

    def start_up() -> float:
        return bench.kept("month").run("check").seconds

    bare, month, years = side_by_side([start_up, days_on("month"), days_on("years")], repeats)
    work = f"Assess, publish and render a day of {count:,} submissions"
    yield Figure(work, month, "s", bare, "`manage.py check`", ("at most", 3))
    yield Figure(
        "That day with its decisions and sign-offs", median(with_staff), "s", bare, "`manage.py check`"
    )
    yield Figure("That day on five years", years, "s", month, "on one month", ("at most", 1.5))
