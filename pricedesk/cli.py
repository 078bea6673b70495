"""The command line. Exit status: 0 done, 1 a check found a fault, 2 bad input or usage."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module

from assessments.common.commands.parser import CommandParser
from assessments.core.errors import InputError, suggest
from pricedesk.commands import COMMANDS, GROUPS, Command
from pricedesk.home import demo_home

# Django's own commands, for whoever maintains the code or the server.
_DJANGO = ("check", "clearsessions", "dbshell", "makemigrations", "migrate", "shell")
# Django's would change an account and leave no record.
_INSTEAD = {
    "changepassword": "user reset-password NAME --as ADMIN",
    "createsuperuser": "user add NAME --role admin --as ADMIN",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # Runs make many objects and few cycles, so the collector need not sweep as often as it would.
    gc.set_threshold(50_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"{error.filename}: {error.strerror}." if error.filename else error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return status


def _dispatch(arguments: list[str]) -> int:
    name = arguments[0] if arguments else ""
    if name in COMMANDS:
        return _run(name, COMMANDS[name], arguments[1:])
    if name in _INSTEAD:
        raise InputError(f"{name} would leave no record. Use `pricedesk {_INSTEAD[name]}`.")
    if name in _DJANGO:
        from django.core.management import execute_from_command_line

        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricedesk.settings")
        execute_from_command_line(["pricedesk", *arguments])
    elif name == "--version":
        from importlib.metadata import version

        print(version("pricedesk"))
    elif name in ("-h", "--help", "help"):
        print(_usage())
    else:
        raise InputError(
            f"Unknown command '{name}'.{suggest(name, COMMANDS)}\n\n{_usage()}" if name else _usage()
        )
    return 0


def _run(name: str, command: Command, arguments: list[str]) -> int:
    if name == "demo":
        os.environ["PRICEDESK_HOME"] = str(demo_home())
    if command.needs != "files":
        from pricedesk.operations import startup

        startup.set_up_django()
    parser, run = load_command(name)
    options = parser.parse_intermixed_args(arguments) if command.flat else parser.parse_args(arguments)
    if command.needs == "files":
        return run(options) or 0
    with startup.desk_errors():
        if command.needs == "desk":
            startup.require_desk()
        return run(options) or 0


def load_command(name: str) -> tuple[argparse.ArgumentParser, Callable[[argparse.Namespace], int | None]]:
    module, _, prefix = COMMANDS[name].code.partition(":")
    found = import_module(module)
    parser = CommandParser(prog=f"pricedesk {name}", description=COMMANDS[name].help)
    getattr(found, f"{prefix}_options" if prefix else "options")(parser)
    return parser, getattr(found, prefix or "run")


def _usage() -> str:
    lines = ["usage: pricedesk COMMAND [options]     (COMMAND --help gives its options)"]
    for group, commands in GROUPS.items():
        lines += ["", f"{group}:", *(f"  {name:<14}{command.help}" for name, command in commands.items())]
    return "\n".join([*lines, "", f"Django's: {', '.join(_DJANGO)}"])
