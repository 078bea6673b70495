"""The manual's commands work as written, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pricedesk.settings import RATE_LIMITS
from tests.conftest import ROOT, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


def run_script(script, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    env = environment(folder / "home")
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readme_shows_what_calc_prints_for_the_example_files(tmp_path):
    (script,) = (block for block in blocks("README.md", "sh") if "pricedesk calc" in block)
    printed = run_script(script.replace(".venv/bin/", ""), tmp_path)
    (shown,) = blocks("README.md", "text")
    for line in shown.splitlines():
        assert line == "..." or line in printed.splitlines()


@pytest.mark.slow
def test_an_empty_desk_reaches_its_first_report_by_the_manual(tmp_path):
    printed = run_script("".join(blocks("docs/setup.md", "sh")), tmp_path)
    assert "Methodologies: pellets\n" in printed
    # 3,617,500 euros over 21,000 t is 172.26; the bid and offer meet at 197, less freight of 22.50.
    assert "pellets-fob-baltic,2026-07-11/2026-09-29,eur/t,172.25,172.25,172.25,ok" in printed
    assert re.search(r"pellets-netback,.*,174.50,ok", printed)
    assert "The record is intact" in printed
    assert "All agree" in printed
    assert (tmp_path / "my-desk" / "pellets-daily-2026-07-01.pdf").read_bytes().startswith(b"%PDF")


def test_every_link_leads_to_a_file_and_the_readme_lists_every_page():
    links = {
        page: {
            (page.parent / link).resolve()
            for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
        }
        for page in PAGES
    }
    assert [str(link) for found in links.values() for link in found if not link.exists()] == []
    assert set(PAGES[1:]) - links[PAGES[0]] == set()


def test_the_table_of_settings_has_every_variable_that_the_desk_reads_and_no_other():
    paths = [*(ROOT / "pricedesk").rglob("*.py"), ROOT / "assessments/common/commands/acting.py"]
    code = "".join(path.read_text("utf-8") for path in paths)
    read = set(re.findall(r'(?:environ\.get|_whole_number)\(\s*"(\w+)"', code))
    read |= {f"PRICEDESK_RATE_{name.upper().replace('-', '_')}" for name in RATE_LIMITS}
    table = (ROOT / "docs" / "deployment.md").read_text("utf-8").partition("\n## Settings")[2]
    assert set(re.findall(r"`([A-Z]+_[A-Z_]+)`", table)) == read
