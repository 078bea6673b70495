"""`pricedesk adopt`"""

import argparse
from pathlib import Path

from assessments.methodologies.loading import load_methodology
from assessments.services.rulebooks import adopt
from pricedesk.commands.acting import acting, add_actor


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    add_actor(parser)


def run(args: argparse.Namespace) -> None:
    methodology = load_methodology(args.file)
    with acting(args) as by:
        version = adopt(methodology, **by)
    print(f"{version} is in force from {version.effective}, with {len(methodology.series)} series.")
