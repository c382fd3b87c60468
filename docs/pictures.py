"""Draw the gallery's pictures, and the README's of the page, in a real browser. `make pictures` runs it."""

import base64
import io
import tempfile
from itertools import pairwise
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page

from benchmarks.harness import PATIENCE_MS, ROOT, chromium, serving
from dashboards.widgets.gallery import SHELVES

_THUMBNAIL = (240, 180)
_SCREENSHOTS = {"screenshot": "preset=airy", "lecture": "lesson=two-characters&step=2&present=1&theme=dark"}
_DRAG = ((0, 0), (70, -20), (70, -110), (-20, -150), (-50, -70), (0, 0))  # in pixels from the handle
# What a figure has painted within its frame: of a flow the physical plane, and otherwise the first.
_FRAME = """() => {
    const figures = [...Bokeh.index.all_views()]
        .filter((view) => view.model.type === "Figure" && view.el.checkVisibility())
    const view = figures.find(({ model }) => model.name === "Physical plane") ?? figures[0]
    const { left, top, right, bottom } = view.frame.bbox
    return [view.canvas_view.primary.canvas.toDataURL(), [left + 2, top, right, bottom - 2]]
}"""


def _opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script("localStorage.setItem('welcomed', '1')")
    page.goto(url)
    _rest(page, 3000)
    page.get_by_text("Running:").wait_for(state="hidden")
    _rest(page, 1000)
    return page


def _rest(page: Page, milliseconds: int) -> None:
    for _ in range(2):
        page.wait_for_timeout(milliseconds / 2)
        page.wait_for_selector("html.ready:not(.busy)", state="attached")


def _thumbnail(page: Page, path: Path) -> None:
    address, frame = page.evaluate(_FRAME)
    picture = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).crop(frame)
    picture = picture.crop(picture.getbbox())
    picture.thumbnail(_THUMBNAIL, Image.Resampling.LANCZOS)
    picture.save(path, quality=55, alpha_quality=40, method=6)


def _drag(page: Page, path: Path) -> None:
    box = page.get_by_role("button", name="x0, y0").bounding_box()
    assert box is not None
    x, y, frames = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, []
    page.mouse.move(x, y)
    page.mouse.down()
    for (x0, y0), (x1, y1) in pairwise(_DRAG):
        for share in (step / 6 for step in range(1, 7)):
            page.mouse.move(x + x0 + share * (x1 - x0), y + y0 + share * (y1 - y0))
            _rest(page, 500)
            frames.append(Image.open(io.BytesIO(page.locator(".card.first").screenshot())).convert("RGB"))
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=140, loop=0, quality=70)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as server, chromium() as browser:
        for name, exhibit in (each for shelf in SHELVES.values() for each in shelf.items()):
            # A thumbnail has no room for names, marks or the cut.
            bare = "overlays=mesh" if "mesh" in exhibit["link"] else "overlays="
            with _opened(browser, f"{server.url}?{exhibit['link']}&{bare}&cut=boundary") as page:
                page.evaluate("Bokeh.documents[0].get_model_by_name('left marks')?.clear()")
                _rest(page, 400)
                _thumbnail(page, ROOT / "assets" / "gallery" / f"{name}.webp")
        for name, link in _SCREENSHOTS.items():
            with _opened(browser, f"{server.url}?{link}") as page:
                page.screenshot(path=ROOT / "docs" / f"{name}.png")
        link = "preset=source&measure.centre=&cut=boundary&left_range=-3,1"
        with _opened(browser, f"{server.url}?{link}") as page:
            _drag(page, ROOT / "docs" / "drag.webp")


if __name__ == "__main__":
    main()
