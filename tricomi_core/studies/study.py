"""A sweep's plan: which cases there are, and how they are grouped and ordered."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from tricomi_core.arrays import Integers
from tricomi_core.cases import Case, Problem
from tricomi_core.cases.axes import MOST_CASES, Axis, coarse_to_fine, read_axis, too_many
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.command import command_line, vary_flag
from tricomi_core.cases.fields import CHOICES, LET, MEASURE, MULTIPLIER, Value, members
from tricomi_core.cases.files import case_text
from tricomi_core.cases.readers import data_constants, require_height
from tricomi_core.cases.remarks import remarks_on
from tricomi_core.dg import footprint
from tricomi_core.failures import InputError
from tricomi_core.findings import Finding, Kind
from tricomi_core.geometry.roof import SCALED_ROOFS
from tricomi_core.studies.extras import EXTRAS
from tricomi_core.studies.lines import Line
from tricomi_core.theory.choice import broken_conditions
from tricomi_core.theory.coverage import problem_findings, theory_findings

# The fields that leave mesh and space alone. The fast path gains most along the first.
LINEAR_FIELDS = ("gamma1", "gamma23", "gamma2", "gamma3", "gamma4", *MULTIPLIER)
_METHODS = (*CHOICES, "p", "h")
_LONGEST_LINE = 100
_LONGEST_DATA_LINE = 24  # three batches, so that a curve is shared between workers and fills as it goes
_PREVIEW = 4  # cases along each side of a first, coarse picture
_FAST_PATH_SHARE = 0.5  # of the time of direct solves
_NEW_DATA_SHARE = 2.0


def light_fields(problem: Problem) -> tuple[str, ...]:
    """The fields that leave mesh and space alone: the linear ones, and the constants of the data.

    A mode has none, as any change calls for another search for it.
    """
    return () if problem.mode else (*LINEAR_FIELDS, *(LET + name for name in data_constants(problem)))


class Study:
    """Every combination of the varied values. Cases are numbered with the last axis running fastest."""

    def __init__(
        self, case: Case, vary: Mapping[str, Any], most_cases: int = MOST_CASES, extras: Collection[str] = ()
    ) -> None:
        """`extras` are those of `EXTRAS` that are wanted."""
        self.case, self.extras = case, tuple(name for name in EXTRAS if name in extras)
        self.extra_columns = [column for name in self.extras for column in EXTRAS[name].columns]
        self.axes = [read_axis(name, values) for name, values in vary.items()]
        self.names = [axis.name for axis in self.axes]
        if "mode" in self.names and not case.problem.mode:  # it is an eigenproblem, with that one's measures
            self.case = case = Case.of(case.given() | {"mode": self.axes[self.names.index("mode")].values[0]})
        self.searches = case.method.tol is not None or "tol" in self.names
        # Each search ends on a mesh of its own, so its cases share nothing.
        self._light_fields = () if self.searches else light_fields(case.problem)
        self.varied = [member for name in self.names for member in members(name)]
        for name in self.varied:
            if self.varied.count(name) > 1:
                raise InputError(f"{name}: it is varied twice; keep one of the two.")
        if "d" in self.varied and case.problem.roof not in SCALED_ROOFS:
            raise InputError("d: this roof sets its own height; use the tent or the ellipse.")
        for name in sorted({*self.names, *self.extra_columns} & case.problem.measure.active.keys()):
            raise InputError(f"{name}: its column is a measure's already; rename that measure.")
        for axis in self.axes:
            if axis.name.startswith(LET) and axis.name.removeprefix(LET) not in case.problem.constants:
                raise InputError(
                    f"{axis.name}: no formula uses this constant; use it in one, or vary another."
                )
            if axis.name == "d" and {*self.varied} <= {"d", *_METHODS, "tol", *light_fields(case.problem)}:
                for end in (min(axis.values), max(axis.values)):
                    require_height(float(end), case.problem)
        self.shape = [len(axis.values) for axis in self.axes]
        self.count = math.prod(self.shape)
        if self.count > most_cases:
            raise too_many(self.count, most_cases)

    @property
    def estimated(self) -> bool:
        return self.case.problem.exact is None

    def command(self, verb: str = "sweep", *more: str) -> str:
        """The command line that repeats it."""
        flags = (word for axis in self.axes for word in vary_flag(axis.name, axis.values, axis.typed_range))
        return command_line(
            verb, self.case, self.varied, *flags, *(f"--{name}" for name in self.extras), *more
        )

    @cached_property
    def file(self) -> str:
        """The case file that repeats it."""
        return case_text(self.case, self.axes)

    @property
    def key(self) -> object:
        """What tells it from another. The command leaves long tables out."""
        return self.command(), self.case.problem.tables

    def findings(self) -> list[Finding]:
        """Where the theory does not cover the study, and what may have been read otherwise than meant."""
        return [*self._theory_findings(), *remarks_on(self.case.problem)]

    def _theory_findings(self) -> list[Finding]:
        """An axis is judged at its two ends.

        That is exact for the multiplier's constants, whose admissible set is convex.
        """
        relevant = [axis for axis in self.axes if axis.name in {"d", *MULTIPLIER}]
        if not relevant:
            return theory_findings(*self.case)
        broken: set[str] = set()
        for corner in product(*((min(axis.values), max(axis.values)) for axis in relevant)):
            with suppress(InputError):  # such a case gets its own status
                changes = {axis.name: value for axis, value in zip(relevant, corner, strict=True)}
                broken.update(broken_conditions(*self.case.changed(changes)))
        some = Finding(Kind.SOME_INADMISSIBLE, conditions=", ".join(sorted(broken)))
        return [*problem_findings(self.case.problem, is_graded(*self.case)), *([some] if broken else [])]

    def _urgency(self, axis: Axis) -> list[int]:
        """A rank for each of an axis' values. Cheap p and h come first; other axes fill coarse to fine."""
        ascending = np.argsort(np.argsort(axis.values)).tolist()
        if axis.name in {"p", "h", "space", "tol"}:
            return [-rank if axis.name in {"h", "tol"} else rank for rank in ascending]
        ranks = coarse_to_fine(len(ascending))
        return [ranks[place] for place in ascending]

    @property
    def _along(self) -> int | None:
        """The place of the axis that the lines run along: the first light one that is long, if any is."""
        places = [self.names.index(name) for name in self._light_fields if name in self.names]
        lengths = {place: min(self.shape[place], _PREVIEW) for place in places if self.shape[place] > 1}
        return max(lengths, key=lengths.__getitem__, default=None)

    def affinity(self, line: Line) -> tuple[tuple[str, Value], ...]:
        """What decides a line's mesh and space."""
        return tuple(item for item in line.fixed if item[0] not in self._light_fields)

    @cached_property
    def lines(self) -> dict[Line, list[int]]:
        """The units of work in the order to run them, each with the numbers of its cases."""
        along = self._along
        across = [place for place in range(len(self.axes)) if place != along]
        urgencies = {place: self._urgency(self.axes[place]) for place in across}
        strides = [math.prod(self.shape[place + 1 :]) for place in range(len(self.axes))]

        def priority(indices: tuple[int, ...]) -> tuple[object, ...]:
            """A mesh and degree are finished before the next, and their spaces fill side by side."""
            ranks = {
                self.names[place]: urgencies[place][index]
                for place, index in zip(across, indices, strict=True)
            }
            light = [rank for name, rank in ranks.items() if name in self._light_fields]
            shaping = [rank for name, rank in ranks.items() if name not in {*self._light_fields, *_METHODS}]
            return shaping, *(ranks.get(name, 0) for name in ("h", "p")), max(light, default=0), light

        base = {name: value for name, value in self.case.given().items() if name not in self.varied}
        # The preset's too, or they would lapse wherever the base is varied.
        base |= {MEASURE + name: text for name, text in self.case.problem.measure.items()}
        lines = {}
        for indices in sorted(product(*(range(self.shape[place]) for place in across)), key=priority):
            chosen = dict(zip(across, indices, strict=True))
            settings = {
                member: self.axes[place].values[index]
                for place, index in chosen.items()
                for member in members(self.names[place])
            }
            fixed = tuple(sorted((base | settings).items()))
            first = sum(strides[place] * index for place, index in chosen.items())
            if along is None:
                lines[Line(fixed, extras=self.extras)] = [first]
                continue
            axis = self.axes[along]
            for part in _parts(axis):
                line = Line(fixed, axis.name, tuple(axis.values[index] for index in part), self.extras)
                lines[line] = (first + strides[along] * part).tolist()
        return lines

    def preview(self, waiting: Sequence[Line]) -> dict[Line, list[int]]:
        """A few evenly spread cases of the first long lines. A whole line may take twenty factorisations."""
        spaces = next((len(axis.values) for axis in self.axes if axis.name == "space"), 1)
        thinned = {}
        for line in waiting[: _PREVIEW * spaces]:
            if len(line) > 4 * _PREVIEW and line.axis in LINEAR_FIELDS:
                places = np.linspace(0, len(line) - 1, _PREVIEW).round().astype(int)
                values = tuple(line.values[place] for place in places)
                thinned[replace(line, values=values)] = [self.lines[line][place] for place in places]
        return thinned

    @cached_property
    def seconds(self) -> float:
        """A rough time on one core with an empty cache, from a sample of the meshes and spaces."""
        groups: dict[object, list[Line]] = {}
        for line in self.lines:
            groups.setdefault(self.affinity(line), []).append(line)
        sample = list(groups.values())[:: 1 + len(groups) // 64]
        total = 0.0
        for lines in sample:
            with suppress(InputError):  # such a case fails at once
                set_up, each = footprint.seconds(*(case := lines[0].case()))
                alone, count = set_up * _rounds_cost(case.method.tol), sum(map(len, lines))
                total += alone + each * sum(_cost(line) for line in lines)
                total += count * (alone + each) * len({*self.extras} - {"multiplier"})
        return total * len(groups) / len(sample)


def _parts(axis: Axis) -> list[Integers]:
    """The places of an axis' values in each of its lines. The fast path wants neighbours; data are spread."""
    order = np.argsort(axis.values)
    if axis.name in LINEAR_FIELDS:
        return np.array_split(order, math.ceil(len(order) / _LONGEST_LINE))
    count = math.ceil(len(order) / _LONGEST_DATA_LINE)
    return [order[start::count] for start in range(count)]


def _rounds_cost(tol: float | None) -> float:
    """A search's time, in first solves: about 20 at 1e-6, and a quarter of that for each digit less."""
    return min(max(1, 20 * (1e-6 / tol) ** 0.6), 100) if tol else 1


def _cost(line: Line) -> float:
    """A line's time, in direct solves."""
    if line.axis in LINEAR_FIELDS:
        return max(min(len(line), 2), _FAST_PATH_SHARE * len(line))
    return _NEW_DATA_SHARE * len(line)
