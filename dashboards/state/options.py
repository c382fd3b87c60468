"""Everything about the page that is not the case. Each name is also its name in a link and a lesson."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import param

from tricomi_core.cases import Case, Problem
from tricomi_core.cases.axes import read_axis
from tricomi_core.cases.constants import error_column
from tricomi_core.cases.fields import (
    LET,
    MEASURE,
    MULTIPLIER,
    NUMBERS,
    SPACES,
    field_named,
    one_of,
    read_number,
    spelled,
)
from tricomi_core.exports.columns import LABELS, SPLIT, error_label
from tricomi_core.failures import InputError, quoted
from tricomi_core.geometry.frame import Frame
from tricomi_core.markup.error_figures import TILES
from tricomi_core.meshes.outlines import OVERLAYS, USUAL_OVERLAYS
from tricomi_core.results.errors import NORM_LABELS
from tricomi_core.results.flow import FLOW_QUANTITIES
from tricomi_core.results.sampling import QUANTITIES, Window

VIEWS = {
    "solution": "Solution",
    "spaces": "Three spaces",
    "pinned": "Pinned",
    "surface": "3D",
    "flow": "Flow",
    "theory": "Multiplier",
    "heatmap": "Parameter study",
    "h-convergence": "h-convergence",
    "p-convergence": "p-convergence",
    "export": "Export",
}
VIEW_GROUPS = {
    "Solve": ("solution", "surface", "flow"),
    "Compare": ("spaces", "pinned"),
    "Multiplier": ("theory",),
    "Study": ("heatmap", "h-convergence", "p-convergence"),
    "Export": ("export",),
}
_FIELDS = {name: quantity.label for name, quantity in QUANTITIES.items()}
_CUTS = {"horizontal": "Along x", "vertical": "Along y", "boundary": "Boundary data"}
_FOCUSES = {
    "none": "The second picture",
    "cut": "The line cut",
    "coercivity": "The measured coercivity",
    "rounds": "The rounds of refining",
    "region": "The admissible constants",
    "find": "Find",
}
_FIGURES = TILES | {"measures": "Measures", "second": "Second picture", "none": "None"}
_NORMS = NORM_LABELS | {SPLIT: "L² error, elliptic and hyperbolic"}
AXES = {name: field.label for name, field in NUMBERS.items() if name != "max_rounds"}
_CONSTANTS = {name: AXES[name] for name in MULTIPLIER}
_COSTS = ("ndof", "seconds", "total_seconds")
_EXTRAS = {"condition": "Condition number", "coercivity": "Coercivity", "multiplier": "Multiplier"}
_WANTED = {"goal": "Goals", "minimise": "Least", "maximise": "Largest", "data": "Fit"}
NO_AXIS = "none"  # in place of a study's second field: it is then a curve
_COLUMNS = ("map_norm", "h_norm", "p_norm")
SIDES = ("left", "right")
_SWITCH = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}
_LONGEST_TEXT = 1000
_INTERVALS = {"left_range": 1, "right_range": 1, "zoom": 2}
_OF_ONE_PROBLEM = (*_INTERVALS, "cut_at", "spaces_rounds", "find_free", "find_wanted")


class FieldName(param.Parameter[str]):
    """The name of a numeric field. Named constants are fields too, so no list holds them all."""


class ColumnName(param.Parameter[str]):
    """What a study draws: a norm, or the value or the error of one of the problem's measures."""


def column_choices(option: str, measures: Iterable[str]) -> dict[str, str]:
    """The labels of what a `ColumnName` can be. Only the parameter study draws a value."""
    choices = dict(NORM_LABELS if option == "map_norm" else _NORMS)
    values = {name: f"Measure {name}" for name in measures}
    errors = {error_column(name): error_label(name) for name in values}
    return (values if option == "map_norm" else {}) | choices | errors


def unknown_columns(options: Mapping[str, Any], case: Case) -> list[str]:
    """The options that name neither a norm nor one of the case's measures."""
    return [
        name for name in _COLUMNS if options[name] not in column_choices(name, case.problem.measure.active)
    ]


def _selector(label: str, choices: Mapping[str, str], default: str) -> Any:
    return param.Selector(
        default=default, objects={text: value for value, text in choices.items()}, label=label
    )


def _list_selector(label: str, choices: Mapping[str, str], *default: str) -> Any:
    return param.ListSelector(
        default=[*default], objects={text: value for value, text in choices.items()}, label=label
    )


class Options(param.Parameterized):
    """The chosen view, and each view's settings."""

    if TYPE_CHECKING:

        def __init__(self) -> None: ...

    view = _selector("View", VIEWS, "solution")
    present = param.Boolean(False)
    figures = _list_selector("Shown in Present", _FIGURES)
    untied = param.Boolean(False)

    left = _selector("Left field", _FIELDS, "solution")
    right = _selector("Right field", _FIELDS, "error")
    left_range = param.String("", label="Left colour range")
    right_range = param.String("", label="Right colour range")
    overlays = _list_selector("Overlays", OVERLAYS, *USUAL_OVERLAYS)
    zoom = param.String("", label="Zoom")
    cut = _selector("Line cut", _CUTS, "vertical")
    cut_at = param.Number(0.25, label="Position")
    focus = _selector("Beside the first picture", _FOCUSES, "none")
    shared = param.String("", label="Constants that move the pinned case too")
    spaces_rounds = param.String("", label="Rounds after which the other spaces were stopped")
    compared = _selector("Field", _FIELDS, "error")
    surface = _selector("Height", _FIELDS, "solution")

    find_free = param.String("", label="Bounds")
    find_kind = _selector("Wanted", _WANTED, "goal")
    find_wanted = param.String("", label="Goals")

    flow = _selector("Colour", FLOW_QUANTITIES, "mach")

    region_x = _selector("Across", _CONSTANTS, "b0")
    region_y = _selector("Up", _CONSTANTS, "c0")

    map_x = FieldName("gamma1", label="Across")
    map_y = FieldName("gamma23", label="Up")
    map_x_values = param.String("", label="Values (from:to:count:log)")
    map_y_values = param.String("", label="Values (or a list)")
    map_norm = ColumnName("l2", label="Show")
    map_all_spaces = param.Boolean(False, label="All three spaces")

    h_spaces = _list_selector("Spaces", SPACES, *SPACES)
    h_degrees = _list_selector("Degrees", {str(p): str(p) for p in range(2, 9)}, "2", "3", "4")
    h_values = param.String("1/4,1/8,1/16", label="Mesh sizes")
    h_norm = ColumnName("energy", label="Norm")
    h_against = _selector("Against", {name: LABELS[name] for name in ("h", *_COSTS)}, "h")
    h_least_squares = param.Boolean(False, label="γ₄ off and on")
    p_norm = ColumnName("l2", label="Norm")
    p_against = _selector("Against", {name: LABELS[name] for name in ("p", "root", *_COSTS)}, "ndof")
    study_columns = _list_selector("More columns", _EXTRAS)
    captions = param.Boolean(True, label="With a caption")

    frames_x = FieldName("p", label="Vary")
    frames_y = FieldName(NO_AXIS, label="And")
    frames_x_values = param.String("", label="Values (from:to:count)")
    frames_y_values = param.String("", label="Values (or a list)")
    frames_rescale = param.Boolean(False, label="Fit the colours and axes to each frame")

    def fields(self) -> list[tuple[str, tuple[float, float] | None]]:
        """The quantity on each side of the Solution view, with its colour range if that is pinned."""
        ranges = (intervals(f"{side}_range", getattr(self, f"{side}_range")) for side in SIDES)
        return [
            (getattr(self, side), (ends[0], ends[1]) if ends else None)
            for side, ends in zip(SIDES, ranges, strict=True)
        ]

    @property
    def named_figures(self) -> set[str]:
        """What Present shows of the Solution view, besides its first picture."""
        return {*self.figures} or {"l2", "measures", *["second"] * (self.right != DEFAULTS["right"])}

    def outlived_by(self, problem: Problem, is_new: bool) -> dict[str, Any]:
        """The defaults of the options that were meant for the problem before this one."""
        names = [*_OF_ONE_PROBLEM] * is_new
        constants = set() if is_new else {LET + name for name in problem.constants}
        for prefix in ("map", "frames"):
            axes = {getattr(self, f"{prefix}_{axis}") for axis in "xy"}
            if any(name.startswith(LET) for name in axes - constants):
                names += [f"{prefix}_{axis}{part}" for axis in "xy" for part in ("", "_values")]
        return {name: DEFAULTS[name] for name in names}

    @property
    def window(self) -> Window | None:
        """The zoom, as numbers."""
        numbers = intervals("zoom", self.zoom)
        return (numbers[0], numbers[1], numbers[2], numbers[3]) if numbers else None

    def cut_in(self, frame: Frame) -> tuple[str, float]:
        """The cut's direction and position. Until it is moved, it keeps its place in a domain of any size."""
        direction, at = self.cut, self.cut_at
        if at == DEFAULTS["cut_at"] and direction == "horizontal" and not 0.5 <= frame.height <= 2:
            at = float(f"{frame.y(at):.3g}")
        elif at == DEFAULTS["cut_at"] and direction == "vertical" and not frame.left < at < frame.right:
            at = round(frame.x(at), 3 - math.floor(math.log10(frame.half_width)))
        return direction, at


DEFAULTS: dict[str, Any] = {name: Options.param[name].default for name in Options.param if name != "name"}


def field_choices(estimated: bool) -> dict[str, str]:
    """The fields by their labels, which say so where the error is an estimate."""
    return {quantity.title(estimated): name for name, quantity in QUANTITIES.items()}


def intervals(name: str, text: str) -> list[float]:
    """The numbers of a colour range "low,high" or a zoom "left,right,bottom,top". Empty text has none."""
    numbers = [read_number(name, part) for part in text.split(",")] if text.strip() else []
    ordered = all(1e-300 < high - low < 1e30 for low, high in zip(numbers[::2], numbers[1::2], strict=False))
    if numbers and (len(numbers) != 2 * _INTERVALS[name] or not ordered):
        example = ",".join(["-1,1"] * _INTERVALS[name])
        raise InputError(
            f"{name}: {quoted(text)} is not a range; write each low end before its high end, as in {example}."
        )
    return numbers


def rounds_of_spaces(text: str) -> dict[str, int | None]:
    """The limits of rounds in a text such as "standard:2,quasi-trefftz:3". Raises `InputError`."""
    pairs = (part.partition(":") for part in text.split(",") if part.strip())
    return {
        one_of("spaces_rounds", space, SPACES): int(NUMBERS["max_rounds"].read(count))
        for space, _, count in pairs
    }


def read_option(name: str, text: str) -> Any:
    """An option's value, from its text in a link. Raises `InputError`."""
    parameter = Options.param[name]
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"{name}: it is longer than {_LONGEST_TEXT} characters; shorten it.")
    if isinstance(parameter, param.ListSelector):
        chosen = {one_of(name, part, parameter.objects) for part in text.split(",") if part.strip()}
        return [value for value in parameter.objects if value in chosen]
    if isinstance(parameter, param.Selector):
        return one_of(name, text, parameter.objects)
    if isinstance(parameter, param.Boolean):
        if text.lower() not in _SWITCH:
            raise InputError(f"{name}: {quoted(text)} is neither 1 nor 0; give one of them.")
        return _SWITCH[text.lower()]
    if isinstance(parameter, param.Number):
        return read_number(name, text)
    if isinstance(parameter, FieldName):
        known = [*AXES, *[NO_AXIS] * name.endswith("_y")]
        return field_named(text).name if text.strip().lower().startswith(LET) else one_of(name, text, known)
    if isinstance(parameter, ColumnName):  # which measures there are is known only with the case
        return text.strip().removeprefix(MEASURE)
    if name in _INTERVALS:
        intervals(name, text)
    elif name == "h_values":
        read_axis("h", text)
    elif name == "spaces_rounds":
        rounds_of_spaces(text)
    return text.strip()


def option_text(value: Any) -> str:
    """An option's value as a link spells it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(int(value)) if isinstance(value, bool) else spelled(value)
