"""The last commit, installed as a user would install it, away from the checkout."""

import re
import subprocess
import sys
from contextlib import ExitStack
from urllib.request import urlopen

import pytest
from pypdf import PdfReader

from tests.conftest import ROOT, environment
from tests.pricedesk.test_docs import blocks
from tests.production.brokers import Redis
from tests.production.processes import Process

pytestmark = pytest.mark.install


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_installed_package_runs_and_serves_the_demo(origin, tmp_path):
    def run(*command):
        subprocess.run(list(map(str, command)), cwd=tmp_path, check=True)

    package = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        run("git", "clone", "--quiet", ROOT, "clone")
        run(sys.executable, "-m", "build", "--outdir", "dist", "clone")
        (package,) = (tmp_path / "dist").glob("*.whl")
    run(sys.executable, "-m", "venv", "venv")
    run(tmp_path / "venv/bin/pip", "install", "--quiet", package)

    command = [tmp_path / "venv/bin/pricedesk", "demo", "--days", "2", "--port", "0"]
    options = {
        "env": environment(tmp_path / "home"),
        "cwd": tmp_path,
        "stdout": subprocess.PIPE,
        "text": True,
    }
    with subprocess.Popen(command, **options) as demo:
        try:
            address = next(found[0] for line in demo.stdout if (found := re.search(r"http://\S+/", line)))
            assert b"Sign in" in urlopen(address).read()
            assert b"table" in urlopen(address + "static/desk.css").read()
            assert urlopen(address + "api/v1/schema/").status == 200
        finally:
            demo.terminate()
    page = PdfReader(next((tmp_path / "home").glob("intl-lpg-daily-*.pdf"))).pages[0]
    assert "Propane cif ARA" in page.extract_text()
    assert any("NotoSans" in font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    assert_a_worker_runs(tmp_path)


def test_the_readmes_first_commands_work_on_a_fresh_clone(tmp_path):
    demo, tests = (line.partition("#")[0].split() for line in blocks("README.md", "sh")[0].splitlines())
    clone, options = tmp_path / "clone", {"env": environment(tmp_path / "home"), "text": True}
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    printed = subprocess.check_output([*demo, "ARGS=--days 2 --no-serve"], cwd=clone, **options)
    assert "editor" in printed and next((tmp_path / "home").glob("intl-lpg-daily-*.pdf"))
    # The whole suite is a step of CI.
    assert " passed" in subprocess.check_output([*tests, "ARGS=tests/cases"], cwd=clone, **options)


def assert_a_worker_runs(folder):
    broker = Redis(folder)
    options = {"env": environment(folder / "home") | {"CELERY_BROKER_URL": broker.url}, "cwd": folder}
    with ExitStack() as cleanup:
        cleanup.callback(broker.remove)
        broker.start()
        for part in ("beat", "worker"):
            command = [folder / "venv/bin/celery", "-A", "pricedesk", part, "--loglevel", "info"]
            process = Process(command, folder / f"{part}.log", **options)
            cleanup.callback(process.kill)
        done = re.compile(r"assessments\.watch_timestamps\S* succeeded")
        process.wait_for(lambda: done.search(process.output), "beat's first sweep was done")
