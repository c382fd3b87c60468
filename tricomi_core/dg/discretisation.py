"""From a problem to its linear system: the operator, which no data change, and the data."""

import time
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

from tricomi_core.algebra.factorisation import Factors, Solved
from tricomi_core.arrays import Floats
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import domain, treated_seams
from tricomi_core.dg.assembly import Assembly, Tables, assemble
from tricomi_core.dg.data import Samples, loads_of, sample
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.spaces import embedding_of, taken_from_f
from tricomi_core.dg.system import Loads, System
from tricomi_core.dg.workspace import memory, mesh_of
from tricomi_core.geometry.domain import Shape, domain_of
from tricomi_core.geometry.seams import Seams
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.graded_mesh import bent_mesh, graded_cells
from tricomi_core.meshes.grading import grading_of
from tricomi_core.meshes.triangulation import Triangulation


class Setting(NamedTuple):
    """All that decides an operator: a case, less its data, its penalties and its multiplier."""

    shape: Shape
    space: str
    p: int
    h: float
    graded: bool
    seams: Seams  # of the data. A plain mesh ignores them, but its reference does not.
    cells: Triangulation | None = None  # an adapted mesh to grade, in place of the plain one of size h

    @classmethod
    def of(cls, problem: Problem, method: Method) -> "Setting":
        graded = is_graded(problem, method)
        return cls(
            domain(problem).definition, method.space, method.p, method.h, graded, treated_seams(problem)
        )

    @property
    def forms(self) -> "Setting":
        """What decides the mesh and the forms, which serve every space."""
        return self._replace(space="")


class Operator:
    """The parts of a setting that no data change. Each comes from the cache, or is built on first use.

    Use it inside `exclusively`. Let go of it before factorising: it also holds what the cache cannot.
    """

    def __init__(self, setting: Setting, keep_forms: bool = True) -> None:
        """The forms are large, and worth keeping only if another space may want them."""
        self.setting, self._keep_forms = setting, keep_forms

    @cached_property
    def mesh(self) -> Mesh:
        shape, _, p, h, graded, seams, cells = self.setting
        domain = domain_of(shape)
        if cells is None:
            return mesh_of(domain, p, h, graded, seams)
        return bent_mesh(graded_cells(cells, grading_of(domain, seams), p, h) if graded else cells, p)

    @cached_property
    def assembly(self) -> Assembly:
        # Huge forms would only add to the peak of the factorisation, as their system cannot be kept either.
        key = ("assembly", self.setting.forms)
        return memory().remember(
            key, lambda: assemble(self.mesh, self.setting.p), most=0.5 * self._keep_forms
        )

    @cached_property
    def tables(self) -> Tables:
        return memory().remember(("tables", self.setting.forms), lambda: self.assembly.tables, most=0.2)

    @cached_property
    def system(self) -> System:
        def build() -> System:
            assembly, embedding = self.assembly, embedding_of(self.setting.space, self.mesh, self.setting.p)
            return System(assembly, embedding.orthonormalised(assembly.tables.inside.terms))

        return memory().remember(("system", self.setting), build)

    def data(self, problems: Sequence[Problem], least_squares: bool = True) -> tuple[Samples, Loads]:
        """Some problems' data, and their loads. Only with `least_squares` may γ4 be used."""
        samples = sample(problems, self.tables)
        loads = loads_of(samples, self.tables, least_squares)
        taken = taken_from_f(self.setting.space, problems, self.tables.mesh, self.setting.p, loads["source"])
        return samples, self.system.loads(loads, taken)


class Factorised(NamedTuple):
    """The factors at some weights, and the time that it took to form, factorise and first solve with them."""

    weights: Weights
    factors: Factors
    seconds: float


def factorise_and_solve(
    system: System, weights: Weights, loads: Loads, shelf: Hashable = None
) -> tuple[Factorised, Floats, Solved]:
    """The factors, the right-hand sides and the solutions. A `shelf` in the cache keeps the last factors."""
    start, load = time.perf_counter(), system.load(loads, weights)
    kept: Factorised | None = memory().get(("factors", shelf))
    if kept and kept.weights == weights:
        return kept, load, kept.factors.solved(load)
    factors = Factors(system.matrix(weights))
    solved = factors.solved(load)
    made = Factorised(weights, factors, time.perf_counter() - start)
    if shelf:
        memory().put(("factors", shelf), made, most=0.2)
    return made, load, solved
