"""A real dashboard on loopback, and a real browser. The browser tests use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).parents[1]
DASHBOARD = (sys.executable, str(ROOT / "app.py"), "--no-browser")
PATIENCE_MS = 180_000  # only what has hung takes this long, even on a slow and busy machine
# With no graphics card, only WebGL goes through an emulated one. The rest would be three times slower.
_SOFTWARE = (
    *("--enable-unsafe-swiftshader", "--disable-gpu-rasterization"),
    *("--disable-accelerated-2d-canvas", "--disable-gpu-compositing"),
)
BARE_PAGE = (
    *(sys.executable, "-m", "panel", "serve", str(ROOT / "benchmarks" / "bare_page.py")),
    *("--address", "127.0.0.1"),
)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@dataclass(frozen=True)
class Server:
    process: psutil.Process
    port: int
    log: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"

    def workers(self, studies: bool) -> list[psutil.Process]:
        """Those for studies run at a lower priority than the server."""
        return [child for child in self.process.children() if (child.nice() > self.process.nice()) == studies]

    @staticmethod
    def seconds(*processes: psutil.Process) -> float:
        """The processor time that some of its processes have used."""
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    def memory(self) -> int:
        """Resident bytes of the server and its workers. Shared libraries count once for each."""
        total = 0
        for process in (self.process, *self.process.children()):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total


@contextmanager
def serving(
    folder: Path,
    command: Sequence[str] = DASHBOARD,
    port: int | None = None,
    environment: Mapping[str, str] | None = None,
) -> Iterator[Server]:
    """Runs in `folder`, which also takes the log and the disk cache."""
    port = port or free_port()
    log = folder / "server.log"
    variables = {**(environment or os.environ), "TRICOMI_CACHE_DIR": str(folder)}
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port)], cwd=folder, env=variables, stdout=output, stderr=output
        )
    try:
        server = Server(psutil.Process(process.pid), port, log)
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while True:
            with (
                suppress(OSError),
                urllib.request.urlopen(
                    server.url + "static/extensions/panel/images/favicon.ico", timeout=180
                ),
            ):
                break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield server
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    """The one on the PATH, or else Playwright's own. With neither, this raises."""
    path = shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*_SOFTWARE, "--disable-quic"])
