"""The files in deploy/, run as the manual says: nginx with TLS, two web processes, a worker and beat."""

import json
import os
import re
import socket
import subprocess

import pytest
import requests

from tests.certificates import self_signed
from tests.conftest import ROOT
from tests.desk import PASSWORD
from tests.production.desk import BIN, LiveDesk
from tests.production.processes import PATIENCE, free_port, program, wait_for

DEPLOY = ROOT / "deploy"
SECRET, METRICS_TOKEN = "zqx-database-password", "zqx-metrics-token-0123456789"


def adapted(name, changes):
    text = (DEPLOY / name).read_text()
    for theirs, ours in changes.items():
        assert theirs in text, f"{name} no longer has {theirs}"
        text = text.replace(theirs, str(ours))
    return text


def unit_command(name, instance=""):
    line = re.search(
        r"^ExecStart=(.*)", adapted(f"systemd/{name}", {"/opt/pricedesk/bin": BIN}), re.MULTILINE
    )
    return line[1].replace("%i", str(instance)).split()


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def deployed(cluster, redis, tmp_path):
    if not cluster.process:
        cluster.start()
    redis.start()
    passwords = {"OWNER_PASSWORD": SECRET, "DESK_PASSWORD": SECRET}
    psql = [program("psql", cluster.programs), "-X", cluster.url, "-f", DEPLOY / "roles.sql"]
    subprocess.run(psql, env=os.environ | passwords, check=True, capture_output=True)
    url = f"postgres://{{}}:{SECRET}@127.0.0.1:{cluster.port}/pricedesk"
    desk = LiveDesk(tmp_path / "deployed", url.format("pricedesk_owner"), redis)
    try:
        desk.tokens = json.loads(desk.stage("open_desk"))
        desk.command("grant", "pricedesk")
        desk.database_url, port, ports = url.format("pricedesk"), free_port(), (free_port(), free_port())
        desk.environment |= {
            "DATABASE_URL": desk.database_url,
            "PRICEDESK_URL": f"https://127.0.0.1:{port}",
            "PRICEDESK_LOG_FORMAT": "json",
            "PRICEDESK_METRICS_TOKEN": METRICS_TOKEN,
        }
        desk.webs = [desk.start("web", unit_command("pricedesk-web@.service", each)) for each in ports]
        desk.working = desk.start("worker", unit_command("pricedesk-worker@.service", 1))
        desk.beating = desk.start("beat", unit_command("pricedesk-beat.service"))
        for web, each in zip(desk.webs, ports, strict=True):
            web.wait_for(lambda each=each: listens(each), "it listened")
        desk.web = start_nginx(desk, port, ports)
        yield desk
    finally:
        desk.kill_all()
        cluster.drop(desk.database_url)
        cluster.execute("DROP ROLE pricedesk, pricedesk_owner")


def start_nginx(desk, port, ports):
    folder, desk.plain_port = desk.folder, free_port()
    desk.certificate, _ = self_signed(folder)
    site = {"listen 80": f"listen 127.0.0.1:{desk.plain_port}", "listen 443": f"listen 127.0.0.1:{port}"}
    site |= {"/etc/pricedesk/tls": folder, "/var/log/nginx": folder}
    upstream = adapted("nginx/pricedesk-upstream.conf", {":8001": f":{ports[0]}", ":8002": f":{ports[1]}"})
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ {scratch}\n{upstream}{adapted('nginx/pricedesk.conf', site)} }}"
    )
    nginx = desk.start("nginx", [program("nginx", "/usr/sbin"), "-e", "stderr", "-c", folder / "nginx.conf"])
    nginx.wait_for(lambda: listens(port), "it listened")
    nginx.url = f"https://127.0.0.1:{port}"
    return nginx


def lines(process):
    return [json.loads(line) for line in process.output.splitlines() if line.startswith("{")]


def test_a_day_is_worked_over_https_and_can_be_traced_in_the_logs(deployed, monkeypatch):
    desk, url = deployed, deployed.web.url
    monkeypatch.setattr("requests.adapters.DEFAULT_CA_BUNDLE_PATH", str(desk.certificate))
    browser = requests.Session()
    browser.trust_env = False

    def get(path, **options):
        return browser.get(url + path, timeout=PATIENCE, **options)

    moved = browser.get(f"http://127.0.0.1:{desk.plain_port}/a", allow_redirects=False)
    assert moved.headers["Location"] == "https://desk.example.com/a"
    page = get("/sign-in/", headers={"X-Request-ID": "zqx-forged-id", "X-Forwarded-Proto": "http"})
    form = {"username": "editor", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    assert browser.post(page.url, form, headers={"Origin": url}).url == f"{url}/"
    assert "max-age" in page.headers["Strict-Transport-Security"]
    assert {cookie.name for cookie in browser.cookies if cookie.secure} >= {"sessionid", "csrftoken"}
    assert [get("/account/", allow_redirects=False).status_code for _ in range(4)] == [200] * 4
    assert all(any(line.get("route") == "/account/" for line in lines(web)) for web in desk.webs)
    assert get("/static/desk.css").ok and get("/complaints/zqx-receipt/?q=zqx").status_code == 404

    desk.trade()
    desk.assessed()
    desk.sign()
    desk.published()
    [sent] = [line for web in desk.webs for line in lines(web) if "submissions/bulk" in line.get("route", "")]
    wait_for(lambda: sent["request_id"] in desk.working.output, "the request's id to reach the worker")
    assert sent["request_id"] in (desk.folder / "pricedesk.log").read_text()

    def silent():
        return {"beat", "worker"} & set(get("/healthz").json()["failing"])

    wait_for(lambda: not silent(), "both heartbeats")
    desk.command("verify")
    assert get("/metrics").status_code == 401
    metrics = get("/metrics", headers={"Authorization": f"Bearer {METRICS_TOKEN}"}).text
    assert "pricedesk_verification_ok 1.0" in metrics

    desk.webs[0].kill()
    assert [get("/account/", allow_redirects=False).status_code for _ in range(3)] == [200] * 3
    assert desk.working.stop() == 0
    (desk.home / "upkeep" / "worker.json").unlink()
    wait_for(lambda: silent() == {"worker"}, "the worker to be missed")

    assert all(line["level"] == "info" for each in (desk.working, desk.beating) for line in lines(each))
    logs = "".join(path.read_text() for path in desk.folder.glob("*.log"))
    assert [
        word for word in ("zqx", "Alder", "Traceback", PASSWORD, *desk.tokens.values()) if word in logs
    ] == []
    desk.assert_sound(published=[desk.day])


def test_systemd_accepts_the_units(tmp_path):
    for unit in (DEPLOY / "systemd").iterdir():
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/pricedesk/bin", str(BIN)))
    units = [str(unit).replace("@.", "@8001.") for unit in tmp_path.iterdir()]
    done = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True, text=True)
    assert (done.returncode, [line for line in done.stderr.splitlines() if "pricedesk" in line]) == (0, [])
