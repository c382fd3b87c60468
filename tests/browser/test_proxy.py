"""Dashboards behind a real nginx, with the lines that the manual gives."""

import re
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.harness import DASHBOARD, PATIENCE_MS, ROOT, free_port, serving

pytestmark = pytest.mark.release

MANUAL = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
LOCATION, UPSTREAM, SPREADING = re.findall(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)
PASSWORDS = {"open": None, "first": "one", "second": "two"}


@contextmanager
def nginx(folder, port, locations, upstream=""):
    temporary = "".join(
        f"{kind}_temp_path t;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; error_log stderr; events {} "
        f"http {{ access_log off; {temporary} {upstream} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
    )
    program = shutil.which("nginx") or ROOT / ".venv" / "nginx" / "usr" / "sbin" / "nginx"
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while True:
                assert process.poll() is None
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.05)
            yield
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The proxy's address, and the server behind each of its paths."""
    port, servers = free_port(), {}
    with ExitStack() as stack:
        for name, password in PASSWORDS.items():
            flags = [
                "--workers",
                "1",
                "--origin",
                f"localhost:{port}",
                *["--password", password] * bool(password),
            ]
            servers[name] = stack.enter_context(serving(tmp_path_factory.mktemp(name), [*DASHBOARD, *flags]))
        locations = (
            LOCATION.replace("/tricomi/", f"/{name}/").replace("5006", str(server.port))
            for name, server in servers.items()
        )
        stack.enter_context(nginx(tmp_path_factory.mktemp("nginx"), port, "".join(locations)))
        yield f"http://localhost:{port}", servers
    assert [server.log.read_text().splitlines()[1:] for server in servers.values()] == [[]] * len(servers)


def log_in(page, password):
    page.get_by_label("Class password").fill(password)
    page.get_by_role("button", name="Enter").click()


@pytest.mark.parametrize("name", ["open", "first"])
def test_everything_works_under_a_prefix(name, site, visit):
    url, paths = f"{site[0]}/{name}/", []
    app = visit(
        "p=2&h=0.5",
        url=url,
        prepare=lambda page: page.on("request", lambda sent: paths.append(sent.url)),
        on_arrival=PASSWORDS[name] and (lambda page: log_in(page, PASSWORDS[name])),
    )
    app.nudge("Degree p")
    app.shows(p=3, h=0.5)
    app.view("3D")
    expect(app.page.locator(".js-plotly-plot canvas")).to_be_visible()
    app.view("Export")
    assert "p = 3" in app.download("Case file").read_text()
    assert app.page.url.startswith(f"{url}?p=3")
    if PASSWORDS[name]:
        app.page.goto(f"{url}logout")
        app.page.goto(url)
        expect(app.page.get_by_label("Class password")).to_be_visible()
    assert [path for path in paths if not path.startswith((url, "blob:", "data:"))] == []


def test_two_dashboards_on_one_host_keep_their_own_logins(site, browser):
    address, servers = site
    for urls in (
        [f"{address}/{name}/" for name in ("first", "second")],
        [servers["first"].url, servers["second"].url],
    ):
        with browser.new_context() as context:
            for url, password in zip(urls, ("one", "two"), strict=True):
                context.request.post(f"{url}login", form={"password": password}, max_redirects=0)
            answers = [context.request.get(url, max_redirects=0, timeout=PATIENCE_MS) for url in urls]
            assert [answer.status for answer in answers] == [200, 200]


def test_the_cookie_is_secure_behind_https_alone(site, browser):
    url = site[1]["first"].url
    with browser.new_context() as context:
        for scheme in ("http", "https"):
            headers = {"X-Forwarded-Proto": scheme}
            answer = context.request.post(
                f"{url}login", form={"password": "one"}, headers=headers, max_redirects=0
            )
            assert ("Secure" in answer.headers["set-cookie"]) == (scheme == "https")


def test_several_machines_share_the_visitors_and_each_keeps_its_own(site, browser, tmp_path):
    port, servers = free_port(), site[1]
    upstream = UPSTREAM
    for host, name in (("10.0.0.1", "first"), ("10.0.0.2", "second")):
        upstream = upstream.replace(f"{host}:5006", f"127.0.0.1:{servers[name].port}")
    location = LOCATION.replace("    proxy_pass http://127.0.0.1:5006/;\n", SPREADING)
    url, reached = f"http://localhost:{port}/tricomi/", set()
    with nginx(tmp_path, port, location, upstream):
        for _ in range(40):
            with browser.new_context() as context:
                context.request.get(f"{url}login")
                # Only the first machine takes this password, so the answers tell which one was asked.
                answers = {
                    context.request.post(f"{url}login", form={"password": "one"}, max_redirects=0).status
                    for _ in range(4)
                }
            assert len(answers) == 1
            reached |= answers
            if len(reached) == 2:
                return
    raise AssertionError("One machine had all the visitors")
