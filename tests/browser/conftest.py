"""The real server and a real Chromium. Without a browser these tests fail; they never skip."""

from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.harness import DASHBOARD, PATIENCE_MS, ROOT, chromium, serving
from dashboards.state.options import VIEW_GROUPS, VIEWS
from tricomi_core import solve
from tricomi_core.cases import Case
from tricomi_core.exports.style import palette
from tricomi_core.results.sampling import LEVELS

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with serving(folder, [*DASHBOARD, "--workers", "1"]) as running:
        yield running
    assert running.log.read_text().splitlines()[1:] == []


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


class Dashboard:
    def __init__(self, page):
        self.page = page

    def box(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def type(self, label, text):
        self.box(label).fill(text)
        self.box(label).press("Enter")

    def nudge(self, label, key="ArrowRight"):
        self.page.get_by_role("slider", name=label, exact=True).press(key)

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).locator("visible=true").click()

    def view(self, label):
        [name] = (name for name, text in VIEWS.items() if text == label)
        [group] = (group for group, names in VIEW_GROUPS.items() if name in names)
        self.page.get_by_role("group", name="Group of views").get_by_role("radio", name=group).check()
        if len(VIEW_GROUPS[group]) > 1:
            self.click(label, "radio")
        self.page.wait_for_function(
            "name => (new URLSearchParams(location.search).get('view') ?? 'solution') === name", arg=name
        )

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).locator("visible=true").select_option(label=option)

    def text(self, words):
        return self.page.get_by_text(words).locator("visible=true").first

    def sees(self, words):
        expect(self.text(words)).to_be_visible()

    def figure(self, name):
        return self.page.locator(f'data[data-name="{name}"]:visible')

    def shows(self, **values):
        """Wait until the page's figures are exactly those of the core for this case."""
        solution = solve(*Case.of(values))
        errors = solution.estimate or solution.errors
        for name, value in {
            "l2": errors.l2,
            "h1_elliptic": errors.h1_elliptic,
            "ndof": solution.ndof,
        }.items():
            expect(self.figure(name).first).to_have_attribute("value", str(value))
        return solution

    def shows_picture_of(self, solution):
        """The painted pixels of one column have the colours of u_h at their centres."""
        frame = self.model("left feed", "({...model.frame, packed: null})")
        (left, right, bottom, top), (rows, columns) = frame["window"], frame["shape"]
        self.until("left image", f"model.data.y[0] === {bottom} && model.data.image[0].shape[0] === {rows}")
        low, high = self.model("left", "(({low, high}) => [low, high])(model.below[1].color_mapper)")
        column = columns // 2
        u = solution(
            left + (right - left) * (column + 0.5) / columns,
            bottom + (top - bottom) * (np.arange(rows) + 0.5) / rows,
        )
        levels = np.nan_to_num((u - low) / (high - low) * LEVELS).astype(int).clip(0, LEVELS - 1)
        colours = [bytes.fromhex(palette("linear", LEVELS)[level][1:] + "ff") for level in levels]
        expected = [
            0 if np.isnan(at) else int.from_bytes(c, "little") for at, c in zip(u, colours, strict=True)
        ]
        assert len(set(expected)) > 20
        self.until(
            "left image",
            f"{expected}.every((colour, row) => model.data.image[0][row * {columns} + {column}] === colour)",
        )

    @property
    def link(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query, keep_blank_values=True))

    def links(self, name):
        self.page.wait_for_function("name => new URLSearchParams(location.search).has(name)", arg=name)
        return self.link[name]

    def _script(self, name, expression):
        return f"""() => {{
            const models = [...Bokeh.documents[0].all_models].filter((model) => model.name === {name!r})
            const model = models[0], view = model && Bokeh.index.find_one(model)
            return model && ({expression})
        }}"""

    def model(self, name, expression):
        return self.page.evaluate(self._script(name, expression))

    def until(self, name, expression):
        self.page.wait_for_function(self._script(name, expression), polling=100)

    def point(self, name, x, y):
        """Where on the screen a figure has the point (x, y)."""
        self.until(name, "view?.frame.bbox.width > 0")
        self.model(name, "view.el.scrollIntoView({block: 'center'})")
        corner = self.model(name, "view.el.getBoundingClientRect().toJSON()")
        return (
            corner["x"] + self.model(name, f"view.frame.x_scale.compute({x})"),
            corner["y"] + self.model(name, f"view.frame.y_scale.compute({y})"),
        )

    def go(self, query):
        """Open another link without loading the page again, as the browser's Back does."""
        self.page.evaluate(
            """async (query) => {
                const shell = Bokeh.documents[0].get_model_by_name("shell"), before = shell.answered
                history.pushState(null, "", `?${query}`)
                dispatchEvent(new PopStateEvent("popstate"))
                while (shell.answered === before) await new Promise((resolve) => setTimeout(resolve, 30))
            }""",
            query,
        )

    def unfold(self, section):
        if not self.page.locator(f"#{section}").evaluate("details => details.open"):
            self.page.locator(f"#{section} > summary").click(position={"x": 40, "y": 10})

    def rest(self):
        self.page.wait_for_selector("html:not(.busy)", state="attached")

    def accessibility_faults(self):
        """The serious ones that axe-core finds. `make axe` fetches it."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate((ROOT / ".venv/axe/package/axe.min.js").read_text(encoding="utf-8"))
        return self.page.evaluate(
            """async () => (await axe.run({resultTypes: ["violations"], preload: false})).violations
                .filter(({impact}) => ["serious", "critical"].includes(impact))
                .flatMap(({id, nodes}) => nodes.map(({html, any}) => [id, html, any[0]?.message]))"""
        )

    def download(self, label):
        with self.page.expect_download() as download:
            self.click(label)
        return download.value.path()


@contextmanager
def visiting(browser, request):
    """Opens pages. Any error in the console, and any request to another host, fails the test."""
    contexts, faults = [], []

    def open_page(query="", url=None, prepare=None, on_arrival=None, ready="html.ready", **options):
        url = url or request.getfixturevalue("server").url
        # Drawn in software, the busy bar's animation would take a core from the solve that it waits for.
        usual = {"viewport": {"width": 1440, "height": 900}, "reduced_motion": "reduce"}
        contexts.append(browser.new_context(**{**usual, **options}))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda entry: entry.type == "error" and faults.append(entry.text))
        origin = url[: url.rindex("/") if url.startswith("file:") else url.index("/", 8)]
        page.on(
            "request", lambda sent: sent.url.startswith((origin, "blob:", "data:")) or faults.append(sent.url)
        )
        if prepare:
            prepare(page)
        page.goto(f"{url}?{query}")
        if on_arrival:
            on_arrival(page)
        page.wait_for_selector(ready, state="attached")
        return Dashboard(page)

    open_page.faults = faults
    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def visit(browser, request):
    with visiting(browser, request) as open_page:
        yield open_page


@pytest.fixture(scope="package")
def loaded(browser, request):
    with visiting(browser, request) as open_page:
        yield open_page("p=2&h=0.5"), open_page.faults


@pytest.fixture
def turn_to(loaded):
    """Opens links in one page, which the tests share, as loading it takes so long."""
    app, faults = loaded

    def open_link(query=""):
        app.go(query)
        return app

    yield open_link
    found, faults[:] = list(faults), []
    assert found == []
