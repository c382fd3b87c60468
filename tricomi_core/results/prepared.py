"""Problems made ready for any penalties and multiplier: their system, their loads and their meter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.system import Loads, System
from tricomi_core.dg.workspace import memory
from tricomi_core.results.errors import all_norms
from tricomi_core.results.estimate import References, reference_setting, references_of
from tricomi_core.results.norms import Distances, Jet, Norms
from tricomi_core.results.truth import Meter


@dataclass(frozen=True)
class Prepared:
    """A setting's system with the data of k problems, and what measures the errors of their solutions."""

    setting: Setting
    system: System
    loads: Loads
    distances: Distances
    meter: Meter

    def norms(
        self, unknowns: Floats, weights: Sequence[Weights], against_data: bool = True
    ) -> dict[str, Floats]:
        """Each norm of the error of k vectors of unknowns; without the data, of changes to them."""
        return all_norms(self.distances.squares(unknowns, against_data), self.meter.elliptic, weights)


def _against(operator: Operator, problems: Sequence[Problem], u: Jet) -> tuple[Loads, Distances]:
    samples, loads = operator.data(problems)
    norms = memory().remember(
        ("norms", operator.setting), lambda: Norms(operator.assembly, operator.system.embedding.T), most=0.2
    )
    return loads, norms.against(operator.tables, samples, loads.lift, u)


def _data(
    operator: Operator, problems: Sequence[Problem], references: References | None
) -> tuple[Loads, Distances, Meter]:
    meter = Meter(problems, operator.tables, references)
    return *_against(operator, problems, meter.u), meter


def prepare_unmetered(setting: Setting, problem: Problem) -> tuple[System, Loads, Distances]:
    """A problem made ready with 0 in place of u. Only its jumps and its residual are then true."""
    operator = Operator(setting)
    nothing = Jet(*np.zeros((3, 1, *operator.tables.volume.weights.shape)))
    return operator.system, *_against(operator, [problem], nothing)


def prepare_together(setting: Setting, problems: Sequence[Problem]) -> Prepared:
    """Some problems that differ in their data alone, made ready. Only what they share is cached."""
    references = None if problems[0].exact else references_of(setting, problems)
    operator = Operator(setting)
    data = _data(operator, problems, references)
    return Prepared(setting, operator.system, *data)


def _reference_key(setting: Setting, problem: Problem) -> tuple[object, ...]:
    return "reference", reference_setting(setting), problem


def is_quickly_estimated(setting: Setting, problem: Problem) -> bool:
    """Whether the errors need no new mesh and no new forms, beyond those of the solve."""
    keys = _reference_key(setting, problem), ("system", reference_setting(setting))
    return bool(problem.exact) or any(memory().get(key) for key in keys)


def prepare(setting: Setting, problem: Problem) -> Prepared:
    """One problem made ready, from the cache if possible.

    Call this, and use its result, inside `exclusively`.
    """
    operator = Operator(setting)

    def data() -> tuple[Loads, Distances, Meter]:
        refer = partial(references_of, setting, [problem])
        references = None if problem.exact else memory().remember(_reference_key(setting, problem), refer)
        return _data(operator, [problem], references)

    own = memory().remember(("data", setting, problem), data)
    return Prepared(setting, operator.system, *own)
