"""The measure at one point, which a click moves and a box takes from the keyboard."""

from dashboards.state.model import State
from dashboards.state.wording import in_page_words
from dashboards.widgets.basic import button, put
from dashboards.widgets.entry import Entry
from tricomi_core.cases.constants import free_name
from tricomi_core.cases.fields import MEASURE, at_point, read_point, spelled
from tricomi_core.failures import InputError
from tricomi_core.measures.evaluation import measured_points

_NAME = "point"


class PointMeasure:
    """The box of its coordinates, and a button that keeps it, so that the next click makes another."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._box = Entry(
            state.visit,
            self._type,
            label="Measure u at",
            placeholder="x, y",
            sizing_mode=None,
            styles={"width": "8.5em"},
        )
        self._keep = button("Keep this point", self._rename)
        self.widgets = [self._box, self._keep]
        state.on_case(self._show)

    def _show(self) -> None:
        points = measured_points(self._state.case.problem)
        text = next((", ".join(map(spelled, at)) for at, names in points.items() if _NAME in names), "")
        if text != self._box.text:
            self._box.show_value(text)
            self._box.refuse(None)
        put(self._keep, visible=bool(text))

    def _type(self, text: str) -> None:
        formula = at_point("u", *read_point("Point", text.strip(" ()"))) if text.strip() else ""
        self._state.change({MEASURE + _NAME: formula})

    def _set(self, changes: dict[str, str]) -> None:
        try:
            self._state.change(changes)
        except InputError as error:  # there are too many, or another measure uses this one
            self._state.notices = [in_page_words(error)]

    def _rename(self) -> None:
        measures = self._state.case.problem.measure
        if text := measures.get(_NAME):
            self._set({MEASURE + free_name(_NAME, measures): text, MEASURE + _NAME: ""})

    def move_to(self, x: float, y: float) -> None:
        self._set({MEASURE + _NAME: at_point("u", x, y)})
