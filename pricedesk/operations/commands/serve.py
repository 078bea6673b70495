"""`pricedesk serve`"""

import argparse

from pricedesk.operations.server import serve


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="loopback unless given")
    parser.add_argument("--port", type=_port, default=8000)


def _port(words: str) -> int:
    if not (words.isdecimal() and int(words) < 65536):
        raise argparse.ArgumentTypeError(f"'{words}' is not a port from 0 to 65535.")
    return int(words)


def run(args: argparse.Namespace) -> None:
    serve(args.host, args.port)
