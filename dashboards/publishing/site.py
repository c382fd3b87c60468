"""The files of the site: a page for each step, its recording, an index, and the scripts that they share."""

import base64
import gzip
import hashlib
import json
import re
import sys
from collections.abc import Mapping
from itertools import product
from pathlib import Path

from bokeh.settings import settings
from markupsafe import Markup
from panel.io.resources import CDN_DIST, DIST_DIR, LOCAL_DIST, Resources, bundle_resources, set_resource_mode
from tqdm import tqdm

from dashboards.page import SCRIPTS
from dashboards.publishing.choices import Control, controls_of, label_of
from dashboards.publishing.folder import SiteFolder
from dashboards.publishing.recording import Recording
from dashboards.server.service import Service
from dashboards.state.lessons import Lesson, Place, neighbour
from dashboards.widgets.help import help_on
from dashboards.widgets.lesson_card import step_task, step_text
from tricomi_core.exports.templates import TEMPLATES, font_face
from tricomi_core.failures import InputError
from tricomi_core.markup.knobs import knobs_markup
from tricomi_core.markup.mathematics import title_markup

_LIBRARY_FILE = re.compile(
    rf'(?:(static/js/)|{LOCAL_DIST}|{re.escape(CDN_DIST)})([^"?\\]+\.(?:js|css))(?:\?v=[\w.]+)?'
)


def _packed(text: str) -> str:
    """Text as site.js unpacks it. A page that is opened from disk can load scripts, but no data."""
    return base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()


def _stems(lessons: Mapping[str, Lesson]) -> dict[Place, str]:
    """For each step, a file's name that every web space and file system takes."""
    stems: dict[Place, str] = {}
    for name, lesson in lessons.items():
        plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-") or "lesson"
        while f"{plain}-1" in stems.values():
            plain += "_"
        stems |= {(name, at + 1): f"{plain}-{at + 1}" for at in range(len(lesson.steps))}
    return stems


class _Site:
    """The site of some lessons, as files by name."""

    def __init__(self, service: Service, lessons: Mapping[str, Lesson]) -> None:
        self._service, self._lessons, self.stems = service, lessons, _stems(lessons)
        self._help = help_on("words", "figures")
        self._library: dict[str, Path] = {}

    def _copied(self, address: re.Match[str]) -> str:
        """The site's own name for a file of Bokeh's or Panel's. Theirs hold signs that some hosts refuse."""
        path = (Path(settings.bokehjs_path()) / "js" if address[1] else DIST_DIR) / address[2]
        self._library[f"static/{path.name}"] = path
        return f"static/{path.name}"

    def step(self, place: Place, controls: list[Control]) -> dict[str, str]:
        lesson, recording = self._lessons[place[0]], Recording(self._service, self._lessons, place)
        step, stem = lesson.steps[place[1] - 1], self.stems[place]
        names = [control.name for control in controls]
        for values in product(*(control.values for control in controls)) if controls else []:
            recording.operate(dict(zip(names, values, strict=True)))
        resources = Resources(mode="server", root_url="/", components=SCRIPTS)
        scripts, _ = bundle_resources(recording.document.roots, resources)
        scripts, first, later = (
            _LIBRARY_FILE.sub(self._copied, text) for text in (scripts, *recording.close())
        )
        for failure in recording.failures:
            tqdm.write(f"warning: lesson {place[0]}, step {place[1]} shows a failure. {failure}", sys.stderr)
        before, after = (neighbour(self._lessons, place, by) for by in (-1, 1))
        script = f"play({json.dumps(_packed(later))})"
        # Named by its content, so that no browser's cache can put old figures under a new page's labels.
        script_name = f"{stem}.{hashlib.sha256(script.encode()).hexdigest()[:10]}.js"
        page = TEMPLATES.get_template("site/step.html").render(
            heading=title_markup(step.title).striptags(),
            task=step_task(step),
            settings={control.name: control.values for control in controls},
            text=step_text(lesson, place[1]),
            knobs=knobs_markup([control.knob for control in controls]),
            is_live=step.is_live,
            missing=[label_of(name) for name in step.controls if name not in names],
            before=before and self.stems[before],
            after=after and self.stems[after],
            is_last=after is None or after[0] != place[0],
            help=self._help,
            scripts=Markup(scripts),
            first=_packed(first),
            later=controls and script_name,
        )
        return {f"{stem}.html": page} | ({script_name: script} if controls else {})

    def shared(self) -> dict[str, bytes]:
        """The index, and what the steps made so far need."""
        index = TEMPLATES.get_template("site/index.html")
        own = {
            "index.html": index.render(
                lessons=self._lessons, stems=self.stems, help=self._help, typeset=title_markup
            ),
            "static/font.css": font_face(),
        }
        library = {name: path.read_bytes() for name, path in self._library.items()}
        return library | {name: text.encode() for name, text in own.items()}


def _checked_controls(lessons: Mapping[str, Lesson]) -> dict[Place, list[Control]]:
    """Every step's controls. All mistakes in them are named at once, before minutes go into solving."""
    controls, mistakes = {}, []
    for name, lesson in lessons.items():
        for number, step in enumerate(lesson.steps, 1):
            try:
                controls[name, number] = controls_of(step)
            except InputError as error:
                mistakes.append(f"lesson {name}, step {number}: {error}")
    if mistakes:
        raise InputError("\n".join(mistakes))
    return controls


def publish(service: Service, lessons: Mapping[str, Lesson], path: Path) -> int:
    """Write the site of some lessons into a folder, and return its size in bytes."""
    folder, site = SiteFolder(path), _Site(service, lessons)
    controls, files = _checked_controls(lessons), dict[str, bytes]()
    with set_resource_mode("server"):
        for place in tqdm(site.stems, "Publishing", unit="step", mininterval=1):
            files |= {file: text.encode() for file, text in site.step(place, controls[place]).items()}
    files |= site.shared()
    folder.replace(files)
    return sum(map(len, files.values()))
