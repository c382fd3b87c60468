"""The bytes that reach Chromium, counted at the socket: a first visit, a move, and a drag."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.harness import PATIENCE_MS, chromium, serving
from benchmarks.relay import Relay, relaying
from benchmarks.report import Result

DRAG_SECONDS = 2.4


def drag(page: Page, label: str, seconds: float = DRAG_SECONDS) -> None:
    """Pull a slider across most of its track, and let go."""
    box = page.get_by_role("slider", name=label, exact=True).bounding_box()
    assert box is not None
    height, start = box["y"] + box["height"] / 2, time.monotonic()
    page.mouse.move(box["x"] + 0.3 * box["width"], height)
    page.mouse.down()
    while (share := (time.monotonic() - start) / seconds) < 1:
        page.mouse.move(box["x"] + (0.3 + 0.6 * share) * box["width"], height)
        page.wait_for_timeout(15)
    page.mouse.up()


def megabytes(relay: Relay, page: Page, action: Callable[[], object]) -> float:
    """What an action brings in, until the page is at rest and the link has been silent for a second."""
    before, latest = relay.received, -1
    action()
    while latest != relay.received:
        latest = relay.received
        page.wait_for_selector("html.ready:not(.busy)", state="attached")
        page.wait_for_timeout(1000)
    return (latest - before) / 1e6


def run() -> Iterator[Result]:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as server,
        relaying(server.port) as relay,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 1200})
        page.set_default_timeout(PATIENCE_MS)
        first = megabytes(relay, page, lambda: page.goto(relay.url))
        yield Result("A first visit", "with an empty browser cache", first, " MB", at_most=1)
        gallery = megabytes(relay, page, page.get_by_role("button", name="Gallery").click)
        page.keyboard.press("Escape")
        yield Result("The same, with the gallery opened", "", first + gallery, " MB", at_most=1.03)
        slider = page.get_by_role("slider", name="γ₁")
        moves = [megabytes(relay, page, lambda: slider.press("ArrowRight")) for _ in range(5)]
        yield Result("A move", "the median of five", statistics.median(moves), " MB", at_most=0.15)
        dragged = megabytes(relay, page, lambda: drag(page, "γ₁"))
        yield Result(f"A drag of {DRAG_SECONDS} s", "of γ₁", dragged, " MB", at_most=2)
