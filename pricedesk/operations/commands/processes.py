"""`pricedesk serve`, `worker` and `beat`"""

import argparse

from celery.bin.celery import celery

from assessments.common.commands.arguments import whole_number
from pricedesk.operations import server


def serve_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="loopback unless given")
    parser.add_argument("--port", type=whole_number(0, 65535, "port"), default=8000)


def serve(args: argparse.Namespace) -> None:
    server.serve(args.host, args.port)


def worker_options(parser: argparse.ArgumentParser) -> None:
    words = "how many quick tasks, and how many parts of an audit, run at once (2 unless given)"
    parser.add_argument(
        "--concurrency", type=whole_number(1, 64, "number"), default=2, metavar="N", help=words
    )
    parser.add_argument("--name", default="worker", help="each worker on one machine needs its own")


def worker(args: argparse.Namespace) -> int | None:
    options = [f"--concurrency={args.concurrency}", f"--hostname={args.name}@%h"]
    return _celery("worker", *options)


def beat_options(parser: argparse.ArgumentParser) -> None:
    """`beat` takes no options."""


def beat(args: argparse.Namespace) -> int | None:
    return _celery("beat")


def _celery(*arguments: str) -> int | None:
    # `app.start` would drop the exit status, which a service manager reads.
    return celery.main(["--app=pricedesk", "--quiet", *arguments], standalone_mode=False)
