"""Times `pricedesk calc` building every built-in curve from a made-up year of their inputs.

    python -m benchmarks.curves [--repeats 3] [--keep FOLDER]

Each figure is the least processor time of a whole command, start-up and reading included. Needs a Unix.
"""

import argparse
import random
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.core.schedule import Schedule
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.calendars import closures_for
from benchmarks.calc import measure

DAY = date(2023, 11, 1)


def history(catalogue: Catalogue, rules: Methodology) -> Iterator[str]:
    """Every period of every input on each of a year's days, and the curves themselves on the last but one."""
    chance, days = random.Random(1), [DAY - timedelta(back) for back in range(365, -1, -1)]
    trend = {day: 500 + 40 * chance.random() for day in days}
    curves = [series for series in rules.series.values() if series.curve]
    inputs = dict.fromkeys(code for series in curves if series.curve for code in series.curve.reads)
    yield "date,series,period,value"
    for code in (*inputs, *(series.code for series in curves)):
        holder = catalogue.holder_of(code, DAY)
        assert holder
        series, schedule = holder.series[code], Schedule(holder, closures_for([holder], days[0], DAY))
        scale = {"usc/usg": 5.223, "usd/usg": 522.3}.get(series.unit, 1)
        digits = series.places if series.curve else 2
        for day in days if code in inputs else [schedule.previous(series, DAY)]:
            for period in schedule.periods(series, day) if schedule.is_due(series, day) else ():
                level = (trend[day] + 3 * chance.random()) / scale
                yield f"{day},{code},{'' if series.is_prompt else period},{level:.{digits}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the input files here")
    args, catalogue = parser.parse_args(), builtin_catalogue()
    if args.keep:
        args.keep.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for code in catalogue.methodologies:
            if (rules := catalogue.in_force(code, DAY)).has_curves:
                file, rows = (args.keep or Path(folder)) / f"{code}.csv", list(history(catalogue, rules))
                file.write_text("\n".join(rows), encoding="utf-8")
                cost = measure((file, "--date", DAY, "--format", "json"), args.repeats, code)
                print(f"{code}: {len(rows) - 1:,} values, {cost.processor:.1f} s, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
