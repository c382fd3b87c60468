"""The view and the options that show the study in a case file."""

from collections.abc import Sequence
from typing import Any

from dashboards.state.options import NO_AXIS
from tricomi_core.cases import Case
from tricomi_core.cases.axes import Axis
from tricomi_core.cases.fields import CHOICES, SPACES
from tricomi_core.failures import InputError

ALL_DEGREES = tuple(range(2, 9))


def shown_study(case: Case, axes: Sequence[Axis]) -> tuple[Case, dict[str, Any]]:
    """The case and the options with which a view runs these axes. Raises `InputError` if none can."""
    values, texts = {axis.name: axis.values for axis in axes}, {axis.name: axis.text for axis in axes}
    spaces, gamma4 = values.pop("space", (case.method.space,)), values.get("gamma4", ())
    is_off_and_on = len(gamma4) == 2 and gamma4[0] == 0
    if "h" in values and values.keys() <= {"h", "p", *["gamma4"] * is_off_and_on} and not case.method.tol:
        if is_off_and_on and gamma4[1] != (case.method.gamma4 or 1):
            case = case.changed({"gamma4": gamma4[1]})
        return case, {
            "view": "h-convergence",
            "h_spaces": [space for space in SPACES if space in spaces],
            "h_degrees": sorted(map(str, values.get("p", [case.method.p]))),
            "h_values": texts["h"],
            "h_least_squares": is_off_and_on,
        }
    if values == {"p": ALL_DEGREES} and len(spaces) == len(SPACES) and not case.method.tol:
        return case, {"view": "p-convergence"}
    if len(spaces) == 2 or not 1 <= len(values) <= 2 or values.keys() & {*CHOICES, "max_rounds"}:
        raise InputError(
            "The page varies one number or two, in one space or in all three, so only the case of this "
            "study is open; tricomi sweep runs the whole file."
        )
    across, up = [*values, NO_AXIS][:2]
    options = {"map_x": across, "map_x_values": texts[across], "map_y": up, "map_y_values": texts.get(up, "")}
    case = case.changed({"space": spaces[0]}) if len(spaces) == 1 else case
    return case, {"view": "heatmap", "map_all_spaces": len(spaces) > 1, **options}
