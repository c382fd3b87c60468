"""The sidebar: a control for each field of the case, derived from the table of fields."""

from collections.abc import Callable
from functools import partial
from typing import Any

from markupsafe import Markup

from dashboards.state.model import State
from dashboards.widgets.basic import (
    PENDING,
    Choice,
    Entry,
    Upload,
    button,
    checkbox,
    flow,
    follow,
    select,
    stack,
)
from dashboards.widgets.markup import note, tag, text_pane
from tricomi_core.cases.case import Case, is_graded
from tricomi_core.cases.fields import CORNERS, FIELDS, MULTIPLIER, NUMBERS, SPACES
from tricomi_core.cases.files import parse_case
from tricomi_core.cases.presets import PRESETS
from tricomi_core.cases.problem import DATA, domain, preset_of
from tricomi_core.failures import InputError, quoted
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.studies.study import LINEAR_FIELDS
from tricomi_core.theory.choice import best_multiplier, chosen_multiplier
from tricomi_core.theory.coverage import coverage

_FORMULAS = ("K", *DATA, "roof")
_OWN = "own"
_TITLES = {preset["title"]: name for name, preset in PRESETS.items()}
_STEPS = {"p": 6, "h": 40, "d": 38, **dict.fromkeys(MULTIPLIER, 160)}  # the penalties have 100
_PLACEHOLDERS = {"exact": "unknown", "source": "from u", "dirichlet": "from u"}


def _short(value: float) -> str:
    return f"{value:.6g}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def use_best_multiplier(state: State) -> None:
    state.change(best_multiplier(domain(state.case.problem)).multiplier._asdict())


def _badge(case: Case) -> Markup:
    found, graded = chosen_multiplier(*case), is_graded(*case)
    verdict = "✓ vanishes at (1, 0)" if found.vanishing else "✓ admissible"
    if found.broken:
        verdict = f"✗ breaks {', '.join(found.broken)}"
    return tag(
        "span",
        verdict,
        tag("small", "weighted, not proved") if graded else "",
        kind="badge bad" if found.broken else "badge good",
        role="status",
        title="\n".join(f"{heading}: {text}" for heading, text in coverage(*case).items()),
    )


class Controls:
    def __init__(self, state: State) -> None:
        self.state = state
        self.numbers = {name: self._number(name) for name in NUMBERS}
        self.formulas = {name: self._formula(name) for name in _FORMULAS}
        self.preset = select("Preset", _TITLES, sizing_mode="stretch_width")
        self.space = Choice(label="Space", choices=[*map(list, SPACES.items())], sizing_mode="stretch_width")
        self.corners = Choice(
            label="Corners", choices=[*map(list, CORNERS.items())], sizing_mode="stretch_width"
        )
        self.corners_note = text_pane()
        self.tie = checkbox("Tie γ₃ to γ₂")
        self.badge = text_pane(sizing_mode=None)
        self._followers: list[Callable[[], None]] = [
            follow(self.preset, self._preset, lambda name: state.change({"preset": name})),
            follow(self.space, lambda: state.case.method.space, lambda name: state.change({"space": name})),
            follow(
                self.corners, lambda: state.case.method.corners, lambda name: state.change({"corners": name})
            ),
            follow(self.tie, lambda: state.tied, self._set_tied),
        ]
        self._restores = state.restores
        state.on_change(self._show)

    def sections(self) -> dict[str, Any]:
        state, numbers = self.state, self.numbers
        upload = Upload(
            self._open, label="Open a case file…", limit=int(1024 * state.visit.service.limits.max_upload_kb)
        )
        return {
            "problem": stack(self.preset),
            "own": stack(*self.formulas.values(), numbers["d"], upload),
            "space": stack(
                self.space,
                text_pane(note(FIELDS["space"].help)),
                numbers["p"],
                numbers["h"],
                self.corners,
                self.corners_note,
            ),
            "penalties": stack(
                *(numbers[name] for name in ("gamma1", "gamma23", "gamma2", "gamma3")),
                self.tie,
                numbers["gamma4"],
            ),
            "badge": self.badge,
            "multiplier": stack(
                *(numbers[name] for name in MULTIPLIER),
                flow(
                    button("Best", partial(use_best_multiplier, state)),
                    button("Default", lambda: state.change({"b0": None})),
                ),
            ),
            "reset": button("Reset everything", state.reset),
        }

    def _number(self, name: str) -> Entry:
        field = NUMBERS[name]
        low, high = field.slider
        slider = {"low": low, "high": high, "steps": _STEPS.get(name, 100), "log": field.log}
        slider |= {"live": name in LINEAR_FIELDS, "off": name == "gamma4"}
        return Entry(
            lambda text: self.state.change({name: text}), label=field.label, help=field.help, slider=slider
        )

    def _formula(self, name: str) -> Entry:
        field = FIELDS[name]
        return Entry(
            partial(self._type, name),
            label=field.label,
            help=field.help,
            placeholder=_PLACEHOLDERS.get(name, ""),
        )

    def _type(self, name: str, text: str) -> object:
        """Checking a formula can take a moment, so it is first tried off the page's thread."""
        state, case, entry = self.state, self.state.case, self.formulas[name]
        if not text.strip() and name in DATA:
            if getattr(case.problem, name) is None:
                return None
            name, text = "source" if name == "exact" else name, "0"

        def tried() -> InputError | None:
            try:
                chosen_multiplier(*case.changed({name: text}))
            except InputError as error:
                return error
            return None

        def apply(error: InputError | None) -> None:
            try:
                if error is None:
                    state.change({name: text})
            except InputError as late:
                error = late
            entry.refuse(error)

        state.visit.in_thread(f"typing {name}", tried, apply)
        return PENDING

    def _open(self, name: str, content: bytes | None) -> None:
        state = self.state
        if content is None:
            limit = state.visit.service.limits.max_upload_kb
            state.notices = [f"{quoted(name)} is larger than {limit:g} kB; is it the right file?"]
            return
        try:
            state.param.update(
                case=parse_case(content, quoted(name)), notices=[], restores=state.restores + 1
            )
        except InputError as error:
            state.notices = [str(error)]

    def _preset(self) -> str:
        return preset_of(self.state.case.problem) or _OWN

    def _set_tied(self, tied: bool) -> None:
        if tied:
            self.state.change({"gamma23": self.state.case.method.gamma2})
        self.state.options.untied = not tied

    def _show(self) -> None:
        state = self.state
        restored, self._restores = self._restores != state.restores, state.restores
        if self._preset() == _OWN:
            self.preset.options = _TITLES | {"Your own": _OWN}
        for show in self._followers:
            show()
        if self._preset() != _OWN:
            self.preset.options = _TITLES
        for name, entry in (self.numbers | self.formulas).items():
            value = state.value(name)
            text = _short(value) if isinstance(value, float | int) else value or ""
            if restored or text != entry.text:
                entry.param.update(text=text, error="", number=value if name in NUMBERS else None)
        for name, visible in {
            "gamma23": state.tied,
            "gamma2": not state.tied,
            "gamma3": not state.tied,
        }.items():
            self.numbers[name].visible = visible
        self.numbers["d"].disabled = state.case.problem.roof not in SCALED_ROOFS
        graded = is_graded(*state.case)
        self.corners_note.object = note(
            "Graded mesh, weighted penalties." if graded else "The paper's method."
        )
        self.badge.object = _badge(state.case)
