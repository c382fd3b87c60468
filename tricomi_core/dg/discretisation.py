"""From a problem to its linear system: mesh, forms, data, space."""

from typing import NamedTuple

from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import domain
from tricomi_core.dg.assembly import Assembly, assemble
from tricomi_core.dg.data import Samples, sample
from tricomi_core.dg.spaces import embedding_of
from tricomi_core.dg.system import System
from tricomi_core.dg.workspace import memory, mesh_of


class Setting(NamedTuple):
    """All of a case but its penalties and its multiplier."""

    problem: Problem
    space: str
    p: int
    h: float
    graded: bool

    @classmethod
    def of(cls, problem: Problem, method: Method) -> "Setting":
        return cls(problem, method.space, method.p, method.h, is_graded(problem, method))

    @property
    def forms(self) -> tuple[object, ...]:
        """What decides the mesh and the forms, which serve any data."""
        return domain(self.problem).definition, self.p, self.h, self.graded


class Discretisation(NamedTuple):
    """A setting's forms, data and linear system."""

    assembly: Assembly
    samples: Samples  # large, so not worth keeping
    system: System


def discretise(setting: Setting) -> Discretisation:
    """Mesh, assemble, sample the data and build the space.

    Call it inside `exclusively`. The mesh and the forms are cached, as they serve any data.
    """
    problem, space, p, h, graded = setting
    mesh = mesh_of(domain(problem), p, h, graded)
    # Huge forms would only add to the peak of the factorisation, as their system then cannot be kept either.
    assembly = memory().remember(("assembly", setting.forms), lambda: assemble(mesh, p), most=0.5)
    samples = sample(problem, assembly)
    loads = samples.loads(assembly)
    embedding = embedding_of(space, problem, mesh, p, loads).orthonormalised(samples.source.basis)
    return Discretisation(assembly, samples, System(assembly, loads, embedding))
