"""`pricedesk worker` and `beat`"""

import argparse

from celery.bin.celery import celery


def worker_options(parser: argparse.ArgumentParser) -> None:
    words = "how many quick tasks, and how many parts of an audit, run at once (2 unless given)"
    parser.add_argument("--concurrency", type=_count, default=2, metavar="N", help=words)
    parser.add_argument("--name", default="worker", help="each worker on one machine needs its own")


def _count(words: str) -> int:
    if not (words.isdecimal() and 1 <= int(words) <= 64):
        raise argparse.ArgumentTypeError(f"'{words}' is not a number from 1 to 64.")
    return int(words)


def worker(args: argparse.Namespace) -> int | None:
    options = [f"--concurrency={args.concurrency}", f"--hostname={args.name}@%h"]
    return _celery("worker", *options)


def beat_options(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def beat(args: argparse.Namespace) -> int | None:
    return _celery("beat")


def _celery(*arguments: str) -> int | None:
    # `app.start` would drop the exit status, which a service manager reads.
    return celery.main(["--app=pricedesk", "--quiet", *arguments], standalone_mode=False)
