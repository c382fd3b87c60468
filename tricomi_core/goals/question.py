"""What is free, and what is wanted."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, cast

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case
from tricomi_core.cases.case import overridden
from tricomi_core.cases.fields import (
    LET,
    MEASURE,
    MULTIPLIER,
    SIZES,
    NumberField,
    field_named,
    members,
    read_number,
)
from tricomi_core.cases.posed import measure_of
from tricomi_core.cases.table_reader import load_table
from tricomi_core.failures import InputError, quoted, suggestion
from tricomi_core.formulas import FormulaError
from tricomi_core.formulas.surfaces import Surface
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.results.errors import ERROR_NAMES
from tricomi_core.theory.choice import multiplier_of

MOST_FREE = 4
_MOST_READINGS = 2000
_NEAR = 1e-4  # of its size: so near a goal, or readings without a sigma, no other place need be tried


class Free(NamedTuple):
    """A field between two bounds. The search works with shares of the way from one to the other."""

    name: str
    low: float
    high: float
    log: bool

    @property
    def label(self) -> str:
        return self.name.removeprefix(LET)

    def value(self, share: float) -> float:
        value = (
            self.low * (self.high / self.low) ** share
            if self.log
            else self.low + share * (self.high - self.low)
        )
        return float(np.clip(value, self.low, self.high))

    def unit(self, share: float) -> float:
        """The derivative of `value`."""
        return self.value(share) * math.log(self.high / self.low) if self.log else self.high - self.low

    def start(self, value: float) -> float:
        """The share of a value; but the middle for one that is not between the bounds."""
        if not self.low < value < self.high:
            return 0.5
        return (
            math.log(value / self.low, self.high / self.low)
            if self.log
            else (value - self.low) / self.unit(0)
        )


def read_free(name: str, bounds: Any) -> Free:
    """A free field, from a pair or from text such as 10:90. A name that is no field's is a constant's."""
    try:
        field = field_named(name)
    except InputError:
        field = field_named(LET + name.strip().removeprefix(LET))
    if not isinstance(field, NumberField) or field.whole or field.name in {"h", "tol"}:
        raise InputError(
            f"{field.name}: it does not vary smoothly, so it cannot be free; sweep over it instead."
        )
    ends = bounds.split(":") if isinstance(bounds, str) else [*np.ravel(np.array(bounds, dtype=object))]
    if len(ends) != 2 or field.read(ends[0]) >= field.read(ends[1]):
        raise InputError(
            f"{field.name}: {quoted(bounds)} is not LOW:HIGH; give the lower bound first, as in 10:90."
        )
    low, high = map(field.read, ends)
    return Free(field.name, low, high, field.log and low > 0)


def read_readings(given: object) -> Surface:
    """The table of some readings of u, which may have other columns too."""
    try:
        table = load_table(given, "data")
    except InputError as refusal:
        with suppress(InputError):
            return read_readings(load_table(given, "data", "x,y,u"))
        raise refusal from None
    if not isinstance(table, Surface) or len(table) > _MOST_READINGS:
        raise InputError(f"data: give up to {_MOST_READINGS:,} rows under the header x,y,u or x,y,u,sigma.")
    return table


class Wanted(NamedTuple):
    """What is taken from each solution: measures or norms, as text, or else u at the readings' points."""

    texts: tuple[str, ...]
    readings: Surface | None


class Question:
    """A case with free fields, and the `targets` of some numbers or the `sign` of one's optimum.

    A miss is the distance from a target, over its `scale`. The sign is 1 to minimise, and −1 to maximise.
    """

    def __init__(
        self,
        case: Case,
        free: Mapping[str, Any],
        goal: Mapping[str, Any] | None = None,
        minimise: str | None = None,
        maximise: str | None = None,
        data: object = None,
    ) -> None:
        if not isinstance(free, Mapping) or not 1 <= len(free) <= MOST_FREE:
            raise InputError(
                f"free: give one to {MOST_FREE} fields with their bounds, as in let.angle=10:90."
            )
        if sum([bool(goal), bool(minimise), bool(maximise), data is not None]) != 1:
            raise InputError("find: say what is wanted by one of goal, minimise, maximise and data.")
        if not isinstance(goal, Mapping | None):
            raise InputError('goal: give the values by name, as in {"Cd": 0.9}.')
        self.case, self.free = case, [read_free(str(name), bounds) for name, bounds in free.items()]
        self._require_effect()
        self.sign = 1 if minimise else -1 if maximise else 0
        self.names = [str(name).strip() for name in goal or filter(None, [minimise, maximise])]
        readings = None if data is None else read_readings(data)
        self.wanted = Wanted(tuple(map(self._text, self.names)), readings)
        self.targets = np.array([read_number(f"goal {name}", value) for name, value in (goal or {}).items()])
        self.scale: Floats = _NEAR * np.where(self.targets, np.abs(self.targets), 1)
        if readings:
            self.targets, sigma = readings.values, readings.sigma
            usual = _NEAR * (np.abs(readings.values).max() or 1)
            self.scale = np.full(len(readings), usual) if sigma is None else sigma.clip(1e-3 * sigma.max())
        # The preset's measures and the multiplier's other constants stay, whatever is free.
        self._base = case.given() | {MEASURE + name: text for name, text in case.problem.measure.items()}
        if any(each.name in MULTIPLIER for each in self.free):
            self._base |= multiplier_of(*case)._asdict()

    def _require_effect(self) -> None:
        names, problem = [member for each in self.free for member in members(each.name)], self.case.problem
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"{name}: it is free twice; keep one of the two.")
            if name.startswith(LET) and name.removeprefix(LET) not in problem.constants:
                remedy = suggestion(
                    name.removeprefix(LET), problem.constants, "use it in one, or free another"
                )
                raise InputError(f"{name}: no formula uses this constant; {remedy}.")
            if name == "d" and problem.roof not in SCALED_ROOFS:
                raise InputError("d: this roof sets its own height; use the tent or the ellipse.")

    def _text(self, name: str) -> str:
        """The formula of a measure that is named or written out, or the name of a norm."""
        measures = self.case.problem.measure.active
        if name in measures or name.lower() in ERROR_NAMES:
            return measures.get(name, name.lower())
        if name.isidentifier():
            known = f"choose from {', '.join(measures)}, or " if measures else ""
            raise InputError(f"goal: {quoted(name)} is no measure; {known}write one such as u(0, 0).")
        try:
            measure_of(self.case.problem, name)
        except FormulaError as error:
            raise error.of_field("goal") from None
        return name

    @property
    def start(self) -> Floats:
        """The shares of the case's own values."""
        present = self.case.values() | self._base | {name: getattr(self.case.problem, name) for name in SIZES}
        return np.array(
            [each.start(float(cast(float, present[members(each.name)[0]]))) for each in self.free]
        )

    def values_at(self, shares: Floats) -> dict[str, float]:
        return {each.name: each.value(share) for each, share in zip(self.free, shares, strict=True)}

    def case_at(self, shares: Floats) -> Case:
        """Raises `InputError`."""
        return Case.of(overridden(self._base, self.values_at(shares)))
