"""Problems made ready for any penalties and multiplier: their system, their loads and their truth."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.dg.discretisation import Discrete, Operator, Setting, u_h_of
from tricomi_core.dg.modes import require_confirmed
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.system import Loads, System
from tricomi_core.dg.workspace import memory
from tricomi_core.results.errors import all_norms
from tricomi_core.results.estimate import reference_setting, references_of
from tricomi_core.results.norms import Distances, Jet, Norms
from tricomi_core.results.truth import Truth
from tricomi_core.runtime.memory import MemoryCache


@dataclass(frozen=True)
class Prepared:
    """A setting's system with the loads of k problems, and what their errors are taken with."""

    setting: Setting
    system: System
    loads: Loads
    distances: Distances
    truth: Truth

    def u_h(self, parameters: Parameters, keep_factors: bool = True) -> Discrete:
        return u_h_of(self.system, self.loads, parameters, self.setting if keep_factors else None)

    def norms(
        self, unknowns: Floats, parameters: Sequence[Parameters], against_data: bool = True
    ) -> dict[str, Floats]:
        """Each norm of the error of k vectors of unknowns; without the data, of changes to them."""
        return all_norms(self.distances.squares(unknowns, against_data), self.truth.elliptic, parameters)


def loads_and_distances(
    operator: Operator, problems: Sequence[Problem], u: Jet, parameters: Parameters | None
) -> tuple[Loads, Distances]:
    """The loads of some problems, and the distances from their u of the functions in an operator's space."""
    loads, data = operator.loads(problems, parameters=parameters)
    norms = memory().remember(
        ("norms", operator.setting), lambda: Norms(operator.assembly, operator.system.embedding.E), most=0.2
    )
    return loads, norms.against(operator.tabulation, data, loads.lift, u)


def _reference_key(setting: Setting, problems: Sequence[Problem]) -> Hashable:
    return "reference", reference_setting(setting), *problems


def is_quickly_estimated(setting: Setting, problem: Problem) -> bool:
    """Whether the errors need no new mesh and no new assembly, beyond those of the solve."""
    keys = _reference_key(setting, [problem]), ("system", reference_setting(setting))
    return bool(problem.exact) or any(memory().get(key) for key in keys)


def prepare(
    setting: Setting, problems: Sequence[Problem], keep: bool = True, parameters: Parameters | None = None
) -> Prepared:
    """Some problems that differ in their data alone, made ready.

    Without `keep`, only their operator is cached. A mode is ready for its `parameters` alone, and raises
    `SolveError` unless its reference confirms it. Call this, and use its result, inside `exclusively`.
    """
    operator, cache = Operator(setting), memory() if keep else MemoryCache(0)

    def of_the_data() -> tuple[Loads, Distances, Truth]:
        references = []
        if problems[0].exact is None:
            key = _reference_key(setting, problems)
            references = cache.remember(key, lambda: references_of(setting, problems))
        truth = Truth(problems, operator.tabulation, references)
        loads, distances = loads_and_distances(operator, problems, truth.u, parameters)
        if loads.mode:
            require_confirmed(
                loads.mode, [each.mode for each in references[0][:2] if each.mode], setting.graded
            )
        return loads, distances, truth

    own = cache.remember(("data", setting, *problems, problems[0].mode and parameters), of_the_data)
    return Prepared(setting, operator.system, *own)
