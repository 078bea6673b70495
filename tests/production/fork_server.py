"""Imports the product once, and then forks a real process for each command that it is sent.

A crash test starts several processes for each of its points, and a fork is spared the seconds of importing.
Each line of standard input is a job, and each line of output is a child's id. When a child ends, its exit
status is left in the folder given, under that id.
"""

import gc
import json
import os
import signal
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import django
from django.conf import settings
from django.db import connection

PRELOADED = (
    "celery.apps.beat",
    "celery.apps.worker",
    "celery.bin.celery",
    "pricedesk.cli",
    "reports.editions.commands",
    "compliance.evidence.commands.record",
    "pricedesk.operations.server",
    "pricedesk.urls",
    "reports.pdf.daily",
    "tests.production.racers",
    "tests.production.tripwire",
)


def main(statuses):
    def reap(*_):
        with suppress(ChildProcessError):
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                (statuses / "draft").write_text(str(os.waitstatus_to_exitcode(ended[1])))
                (statuses / "draft").replace(statuses / str(ended[0]))

    _preload()
    signal.signal(signal.SIGCHLD, reap)
    for line in sys.stdin:
        if os.fork() == 0:
            _be_child(**json.loads(line))


def _preload():
    django.setup()
    for name in PRELOADED:
        import_module(name)
    from pricedesk.celery import app
    from reports.pdf import fonts

    app.loader.import_default_modules()
    for face in (fonts.REGULAR, fonts.BOLD, fonts.MONO):
        fonts.load(face)
    assert connection.connection is None, "Children must not share a connection."
    gc.freeze()


def _be_child(command, environment, log):
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.setsid()
        output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        print(os.getpid(), flush=True)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(output, 1)
        os.dup2(output, 2)
        _adopt(environment)
        status = _run(command)
    except SystemExit as leaving:
        status = leaving.code
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status or 0)


def _adopt(environment):
    """Settings were read for another desk, on the same kind of database and the same broker."""
    from tests.production.tripwire import Tripwire

    os.environ.update(environment)
    home = settings.PRICEDESK_HOME = Path(environment["PRICEDESK_HOME"])
    settings.EMAIL_FILE_PATH = home / "mail"
    url = environment["DATABASE_URL"]
    connection.settings_dict["NAME"] = url.partition("?")[0].rpartition("/")[2] or home / "desk.sqlite3"
    if "SWEEPS" in environment:
        for task in set(settings.CELERY_BEAT_SCHEDULE) - set(environment["SWEEPS"].split()):
            del settings.CELERY_BEAT_SCHEDULE[task]
    if "NO_WORKER" in environment:
        settings.EMBEDDED_WORKER = False
    if "TRIPWIRE" in environment:
        Tripwire(**json.loads(environment["TRIPWIRE"])).install()


def _run(command):
    program, sys.argv = Path(command[0]).name, command
    if program == "pricedesk":
        return import_module("pricedesk.cli").main()
    if program == "celery":
        return import_module("celery.__main__").main()
    exec(command[2], {})  # python -c
    return 0


if __name__ == "__main__":
    main(Path(sys.argv[1]))
