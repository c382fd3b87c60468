"""The one rule for results: what is shown belongs to the settings that are shown, or else it is outdated.

What is outdated is faded, says so, and takes no clicks. signs.css does the first two.
"""

from collections.abc import Callable
from typing import Any

from dashboards.state.model import State
from dashboards.widgets.basic import set_class


class Output:
    """The containers and panes that show one result."""

    def __init__(self, state: State, *parts: Any, wanted: Callable[[], object] | None = None) -> None:
        """`wanted` gives the key of the settings that the result should belong to: by default the case's."""
        self.parts, self._visit = [*parts], state.visit
        self._wanted = wanted or (lambda: state.case.key)
        self._shown: object = None
        state.on_change(self._mark_soon)

    def shows(self, key: object) -> None:
        """Say which settings the parts now show the result of."""
        self._shown = key
        self._mark_soon()

    @property
    def is_current(self) -> bool:
        return self._shown == self._wanted()

    def _mark_soon(self) -> None:
        self._visit.soon(self._mark)  # a quick result is there by then, and nothing needs to be sent

    def _mark(self) -> None:
        is_outdated = self._shown is not None and not self.is_current
        for part in self.parts:
            set_class(part, "outdated", is_outdated)
