"""Lessons: TOML files whose steps set the controls and the view."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from textwrap import dedent
from typing import Any

from dashboards.state.lesson_text import images_in, lesson_table
from dashboards.state.links import Snapshot, read_settings
from dashboards.state.options import DEFAULTS, option_text
from tricomi_core.cases import Case, Method
from tricomi_core.cases.fields import FIELDS, LET, MEASURE, MULTIPLIER, members
from tricomi_core.cases.files import require_known_version
from tricomi_core.cases.problem import DATA
from tricomi_core.failures import InputError, quoted, suggestion
from tricomi_core.resources import ASSETS

BUILT_IN = ASSETS / "lessons"
_LESSON_KEYS = {"version": int, "title": str, "step": list}
_STEP_KEYS: dict[str, type] = {"title": str, "text": str, "try": str, "set": dict, "controls": list}
_STEP_KEYS |= {"values": dict, "live": bool, "checks": list}
CONTROLS = (*FIELDS, *(name for name in DEFAULTS if name not in {"present", "untied"}))
_MOST_CONTROLS = 3
_KINDS = {
    int: "a whole number",
    str: "text in quotes",
    list: "a list",
    dict: "a table",
    bool: "true or false",
}


@dataclass(frozen=True)
class Step:
    """One step of a lesson: its Markdown text and task, and the state that it sets."""

    title: str
    text: str
    task: str
    snapshot: Snapshot
    controls: tuple[str, ...]  # the fields and options whose widgets stand in the card
    values: dict[str, list[str]]  # for some controls, those that a published site offers
    is_live: bool  # whether the task needs the live dashboard
    checks: list[dict[str, Any]]  # the figures that the text claims, for the tests
    images: Mapping[str, str] = field(default_factory=dict)  # as data, by their addresses in its text

    def is_left_by(self, case: Case) -> bool:
        """Whether a case differs from the step's own by more than the step invites."""
        options = self.snapshot.options
        invited = {*self.controls, "max_rounds"}
        if not self.controls:  # its task may name any slider
            invited |= {part.name for part in fields(Method)}
        if options["view"] == "heatmap":  # a click loads a cell
            invited |= {options["map_x"], options["map_y"], "space"}
        if options["view"] == "theory" or not invited.isdisjoint(MULTIPLIER):
            invited |= {*MULTIPLIER}
        if any(name.startswith(LET) for name in self.controls):  # a handle moves two at once
            invited |= {LET + name for name in case.problem.constants}
        if not invited.isdisjoint(DATA):
            invited |= {*DATA}
        if not invited.isdisjoint(members("gamma23")) or "gamma23" in invited:
            invited |= {"gamma23", *members("gamma23")}
        own, other = (each.differences() for each in (self.snapshot.case, case))
        moved = (name for name in own.keys() | other.keys() if own.get(name) != other.get(name))
        return any(name not in invited and not name.startswith(MEASURE) for name in moved)


@dataclass(frozen=True)
class Lesson:
    """A title and its steps."""

    title: str
    steps: list[Step]


Place = tuple[str, int]  # a lesson's name, and the number of a step


def neighbour(lessons: Mapping[str, Lesson], place: Place, by: int) -> Place | None:
    """The step after a step (1) or before it (−1). One lesson leads on to the next."""
    places = [(name, at + 1) for name, lesson in lessons.items() for at in range(len(lesson.steps))]
    index = places.index(place) + by
    return places[index] if 0 <= index < len(places) else None


def _checked(
    table: object, keys: Mapping[str, type], required: tuple[str, ...], place: str
) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{place}: it is not a table; start each step with [[step]].")
    for key, value in table.items():
        if key not in keys:
            remedy = suggestion(key, keys, f"the keys are {', '.join(keys)}")
            raise InputError(f"{place}: {quoted(key)} is not a known key; {remedy}.")
        if not isinstance(value, keys[key]):
            raise InputError(f"{place}: {key} must be {_KINDS[keys[key]]}.")
    for key in required:
        if not table.get(key):
            raise InputError(f"{place}: it has no {key}; add one.")
    return table


def _flat(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A table by its dotted names. TOML reads pin.p = 3 as a nested table."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        flat |= _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def flat_settings(table: dict[str, Any]) -> dict[str, str]:
    """A step's `set` table as a link would spell it."""
    return {name: option_text(value) for name, value in _flat(table).items()}


def _controls(names: list[object], named: list[str], place: str) -> tuple[str, ...]:
    known = {name.lower(): name for name in (*CONTROLS, *named)}
    for name in map(str, names):
        if name.lower() not in known:
            remedy = suggestion(name, known.values(), "give a name that a link can hold")
            raise InputError(f"{place}: controls: {quoted(name)} has no control; {remedy}.")
    chosen = tuple(dict.fromkeys(known[str(name).lower()] for name in names))
    if len(chosen) > _MOST_CONTROLS:
        raise InputError(f"{place}: controls: a card has room for {_MOST_CONTROLS}; split the step.")
    return chosen


def _values(table: dict[str, Any], controls: tuple[str, ...], place: str) -> dict[str, list[str]]:
    known, values = {name.lower(): name for name in controls}, {}
    for name, listed in _flat(table).items():
        if name.lower() not in known:
            raise InputError(
                f"{place}: values: {quoted(name)} is not among this step's controls; add it there."
            )
        if not isinstance(listed, list) or not listed:
            raise InputError(f"{place}: values: {name} needs a list, such as [1, 2, 3].")
        values[known[name.lower()]] = [*map(option_text, listed)]
    return values


def _step(table: object, place: str, folder: Path) -> Step:
    step = _checked(table, _STEP_KEYS, ("title", "text"), place)
    snapshot, complaints = read_settings(flat_settings(step.get("set", {})))
    if complaints:
        raise InputError(f"{place}: {complaints[0]}")
    problem = snapshot.case.problem
    named = [
        *(LET + name for name in problem.constants),
        *(MEASURE + name for name in problem.measure.active),
    ]
    controls = _controls(step.get("controls", []), named, place)
    values = _values(step.get("values", {}), controls, place)
    text, task = dedent(step["text"]), dedent(step.get("try", ""))
    more = step.get("live", False), step.get("checks", []), images_in(f"{text}\n\n{task}", folder, place)
    return Step(step["title"], text, task, snapshot, controls, values, *more)


def read_lesson(path: Path) -> Lesson:
    """The lesson in a file. `InputError` names the file and the step of any mistake."""
    table = lesson_table(path)
    require_known_version(table.get("version", 1), str(path))
    lesson = _checked(table, _LESSON_KEYS, ("title", "step"), str(path))
    return Lesson(
        lesson["title"],
        [_step(step, f"{path}, step {n}", path.parent) for n, step in enumerate(lesson["step"], 1)],
    )


def _in_order(folder: Path) -> list[Path]:
    """A folder's lesson files by name, with 10 after 9. A hidden one, like ._a.toml, is none."""
    paths = (path for path in folder.glob("*.toml") if not path.name.startswith((".", "~$")))
    return sorted(paths, key=lambda path: re.sub(r"^\d+", lambda n: n[0].zfill(9), path.name))


def short_name(stem: str) -> str:
    """A file's name, less a leading number that sets the order."""
    return stem.lstrip("0123456789").lstrip("-_ ") or stem


def _lessons_in(paths: list[Path]) -> dict[str, Lesson]:
    """Each by its `short_name`. Those that would share one keep their numbers."""
    uses = Counter(short_name(path.stem) for path in paths)
    return {
        path.stem if uses[name := short_name(path.stem)] > 1 else name: read_lesson(path) for path in paths
    }


def load_lessons(own_folder: Path | None = None, own_only: bool = False) -> dict[str, Lesson]:
    """The built-in lessons, and those in a folder, which replace their namesakes."""
    if own_only and not own_folder:
        raise InputError("own-only: it leaves no lesson; name a folder of your own with --lessons.")
    own = _in_order(own_folder) if own_folder else []
    if own_folder and not own:
        raise InputError(f"lessons: there is no .toml file in {own_folder}; check the path.")
    return _lessons_in([] if own_only else _in_order(BUILT_IN)) | _lessons_in(own)
