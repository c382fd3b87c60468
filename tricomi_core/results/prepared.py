"""A setting made ready for any penalties and multiplier: its system, and the meter of its errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.dg.discretisation import Setting, discretise
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.system import System
from tricomi_core.dg.weights import Weights
from tricomi_core.dg.workspace import memory
from tricomi_core.results.errors import all_norms
from tricomi_core.results.estimate import reference_of
from tricomi_core.results.meter import Meter
from tricomi_core.results.norms import Norms


@dataclass(frozen=True)
class Prepared:
    """A setting's system, with what measures the errors of its solutions."""

    system: System
    norms: Norms
    meter: Meter

    def rounding(self, coefficients: Floats, weights: Sequence[Weights]) -> Floats:
        """The residuals that rounding would leave, for functions (elements, monomials, k).

        Each counts as at least as steep as u: one that rounding has flattened would hide the cause.
        """
        mesh, places = self.system.mesh, exponents(self.system.p)
        sizes = np.abs(coefficients)
        linear = [places[1, 0], places[0, 1]]
        sizes[:, linear] = np.maximum(sizes[:, linear], self.meter.slope * mesh.scales[..., None])
        return self.system.rounding(sizes, weights)

    def measure(
        self, unknowns: Floats, weights: Sequence[Weights], against_data: bool = True
    ) -> dict[str, Floats]:
        """Each norm of the error of k vectors of unknowns; without the data, of changes to them."""
        return all_norms(self.norms.squares(unknowns, against_data), self.meter.elliptic, weights)


def _prepare(setting: Setting) -> Prepared:
    problem = setting.problem
    reference = reference_of(problem, setting.p, setting.h) if problem.exact is None else None
    discretisation = discretise(setting)
    key = ("meter", setting._replace(space=""))
    meter = memory().remember(key, lambda: Meter(problem, discretisation.assembly, reference))
    return Prepared(discretisation.system, Norms(discretisation, meter.u), meter)


def prepare(setting: Setting) -> Prepared:
    """A setting made ready, from the cache if possible.

    Call this, and use its result, inside `exclusively`.
    """
    return memory().remember(setting, lambda: _prepare(setting))
