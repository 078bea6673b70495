"""The embedded worker and beat, in a real server process."""

import re
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from urllib.request import urlopen

import pytest

from tests.conftest import ROOT, environment, run_command


def query(home, statement):
    with closing(sqlite3.connect(home / "desk.sqlite3")) as database:
        return database.execute(statement).fetchone()[0]


@pytest.mark.slow
def test_new_data_from_another_process_is_assessed_with_no_one_asking(demo_home, tmp_path):
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", "0"]
    with subprocess.Popen(command, env=environment(demo_home), stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            assert urlopen(address + "healthz").status == 200
            assert b"table" in urlopen(address + "static/desk.css").read()
            day = query(demo_home, "SELECT max(day) FROM assessments_submission")
            runs = f"SELECT count(*) FROM assessments_run WHERE day = '{day}' AND methodology = 'intl-lpg'"
            before = query(demo_home, runs)
            (tmp_path / "new.csv").write_text(f"date,series,value\n{day},freight-ras-tanura-chiba,99\n")
            run_command(demo_home, "import", tmp_path / "new.csv", "--as", "reporter")
            for _ in range(600):
                if query(demo_home, runs) > before:
                    break
                time.sleep(0.1)
            assert query(demo_home, runs) == before + 1
        finally:
            server.terminate()
    assert server.returncode == 0


def test_a_port_in_use_is_named(demo_home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert (
            f"Cannot listen on 127.0.0.1:{port}"
            in run_command(demo_home, "serve", "--port", port, status=2).stderr
        )
