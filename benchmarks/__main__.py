"""Measures the speed targets and prints them as Markdown. Needs a Unix."""

import argparse
import os
import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures import CheckFailed, Figure, say, table
from benchmarks.targets import NAMES
from pricedesk.operations.startup import set_up_django


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=NAMES, default=NAMES, help="the targets to measure")
    parser.add_argument(
        "--database",
        choices=("sqlite", "postgresql"),
        help="both unless given; on PostgreSQL it makes databases of its own beside POSTGRES_URL",
    )
    parser.add_argument(
        "--scale", choices=("full", "small"), default="full", help="small only shows that it all runs"
    )
    parser.add_argument("--repeats", type=int, metavar="N", help="how many runs each median is of")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep built desks here, and reuse them")
    parser.add_argument(
        "--build", nargs="+", choices=("month", "years"), help="only build these desks, for --keep"
    )
    chosen = parser.parse_args()
    if chosen.build and not chosen.keep:
        parser.error("--build needs --keep.")
    if chosen.repeats is not None and chosen.repeats < 1:
        parser.error("--repeats must be at least 1.")
    return chosen


def main() -> int:
    chosen = options()
    with ExitStack() as stack:
        folder = chosen.keep or Path(stack.enter_context(TemporaryDirectory(prefix="pricedesk-bench-")))
        # This process names the work, and so imports the models. It opens no desk itself.
        os.environ["PRICEDESK_HOME"] = str(folder / "no-desk")
        os.environ.pop("DATABASE_URL", None)
        set_up_django()
        from benchmarks.bench import SCALES, Bench
        from benchmarks.databases import DATABASES
        from benchmarks.machine import describe

        scale = SCALES[chosen.scale]
        scale = scale._replace(repeats=chosen.repeats or scale.repeats)
        benches = [
            Bench(kind(), scale, folder.resolve() / chosen.scale)
            for name, kind in DATABASES.items()
            if chosen.database in (None, name)
        ]
        machine = describe([bench.database.version() for bench in benches])
        for bench in benches if not chosen.keep else ():
            stack.callback(bench.drop_desks)
        if chosen.build:
            for bench in benches:
                for size in chosen.build:
                    bench.kept(size)
            return 0
        figures: list[tuple[str, Figure]] = []
        status = 0
        for name in chosen.only:
            for bench in benches:
                say(f"Measuring {name} on {bench.database.title}")
                try:
                    with bench.tidily():
                        for figure in import_module(f"benchmarks.targets.{name}").measure(bench):
                            figures.append((bench.database.title, figure))
                            say(f"  {figure.work}: {' | '.join(figure.cells())}")
                except CheckFailed as failure:
                    say(f"FAILED: {name} on {bench.database.title}: {failure}")
                    status = 1
        print(table(figures), machine, f"{scale}.", sep="\n\n")
        return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except CheckFailed as failure:
        say(str(failure))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
