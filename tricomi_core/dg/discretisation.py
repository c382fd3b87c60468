"""The first three stages of a solve: the mesh, the operator, which no data change, and u_h."""

import sys
import time
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from tricomi_core.algebra.factorisation import Factors, Solved
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.arrays import Floats, applied
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.readers import domain, scaled_formula, treated_seams
from tricomi_core.dg.assembly import Assembly, Tabulation, assemble
from tricomi_core.dg.data import Samples, sample
from tricomi_core.dg.method import TERMS, Term
from tricomi_core.dg.modes import Eigenproblem
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.spaces import embedding_of, taken_from_f
from tricomi_core.dg.system import Loads, System
from tricomi_core.dg.workspace import memory, mesh_of
from tricomi_core.geometry.domain import Shape, domain_of
from tricomi_core.geometry.seams import Seams
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.graded_mesh import bent_mesh, graded_cells
from tricomi_core.meshes.grading import grading_of
from tricomi_core.meshes.subdivision import dual_cells
from tricomi_core.meshes.triangulation import Triangulation

# Processor time, which other work on the machine does not lengthen. Windows counts it only in steps of 16 ms.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time


class Setting(NamedTuple):
    """All that decides an operator: a case, less its data, its penalties and its multiplier."""

    shape: Shape
    space: str
    p: int
    h: float
    graded: bool
    seams: Seams  # of the data. A plain mesh ignores them, but its reference does not.
    polygons: bool = False
    cells: Triangulation | None = None  # an adapted mesh to grade, in place of the plain one of size h

    @classmethod
    def of(cls, problem: Problem, method: Method) -> "Setting":
        shape, graded, seams = domain(problem).definition, is_graded(problem, method), treated_seams(problem)
        return cls(shape, method.space, method.p, method.h, graded, seams, method.cells == "polygons")

    @property
    def in_any_space(self) -> "Setting":
        """What decides the mesh and the assembly, which serve every space."""
        return self._replace(space="")


class Operator:
    """The parts of a setting that no data change. Each comes from the cache, or is built on first use.

    Use it inside `exclusively`. Let go of it before factorising: it also holds what the cache cannot.
    """

    def __init__(self, setting: Setting, keep_assembly: bool = True) -> None:
        """The assembly is large, and worth keeping only if another space may want it."""
        self.setting, self._keep_assembly = setting, keep_assembly

    @cached_property
    def mesh(self) -> Mesh:
        shape, _, p, h, graded, seams, polygons, cells = self.setting
        domain = domain_of(shape)
        if polygons:
            return bent_mesh(dual_cells(mesh_of(domain, p, h, graded=False).triangulation), p)
        if cells is None:
            return mesh_of(domain, p, h, graded, seams)
        return bent_mesh(graded_cells(cells, grading_of(domain, seams), p, h) if graded else cells, p)

    @cached_property
    def assembly(self) -> Assembly:
        # One that fills half the cache is not kept. Its system could not be, and it would only add to the
        # peak of the factorisation.
        share = 0.5 if self._keep_assembly else 0
        key = ("assembly", self.setting.in_any_space)
        return memory().remember(key, lambda: assemble(self.mesh, self.setting.p), most=share)

    @cached_property
    def tabulation(self) -> Tabulation:
        key = ("tabulation", self.setting.in_any_space)
        return memory().remember(key, lambda: self.assembly.tabulation, most=0.2)

    @cached_property
    def system(self) -> System:
        def build() -> System:
            return System(
                self.assembly, embedding_of(self.setting.space, self.mesh, self.assembly.tabulation)
            )

        return memory().remember(("system", self.setting), build)

    def loads(
        self,
        problems: Sequence[Problem],
        terms: Collection[Term] = TERMS,
        parameters: Parameters | None = None,
        factors_key: Hashable = None,
    ) -> tuple[Loads, Samples]:
        """Some problems' loads, and their data. A term may be left out if its penalty is to be 0.

        A mode comes alone. It is its own source, so it needs the parameters, and makes their factors.
        """
        tabulation, setting, system = self.tabulation, self.setting, self.system
        data = sample(problems, tabulation)
        if not (number := problems[0].mode):
            taken = partial(taken_from_f, setting.space, problems, tabulation.mesh, setting.p)
            return system.loads(tabulation, data, taken, terms), data
        assert parameters is not None
        posed = Eigenproblem(system, tabulation, setting.space, scaled_formula(problems[0], "weight"))
        mode = posed.mode(
            number,
            parameters,
            lambda load: _solved(system, load, parameters, factors_key or setting)[0].solve,
        )
        v = mode.times_lambda[..., None]
        data = data._replace(f=applied(posed.sources, v) / tabulation.root)
        return system.loads(tabulation, data, lambda _: posed.taken(v), terms)._replace(mode=mode), data


class _Factorised(NamedTuple):
    """The factors at some parameters, and the time of forming them and of their first solve."""

    parameters: Parameters
    factors: Factors
    seconds: float


@dataclass(frozen=True)
class Discrete:
    """u_h for each of k problems, with the linear system that it solves."""

    system: System
    loads: Loads
    parameters: Parameters
    matrix: BlockMatrix
    load: Floats
    solved: Solved
    seconds: float

    @cached_property
    def coefficients(self) -> Floats:
        """Those of the monomials, as (elements, monomials, k)."""
        return self.system.coefficients(self.solved.unknowns, self.loads)

    def polynomial(self, index: int = 0) -> BrokenPolynomial:
        """The u_h of one problem."""
        return BrokenPolynomial(
            self.system.mesh, self.system.p, self.coefficients[..., index].copy(), self.loads.mode
        )


def _solved(
    system: System, load: Floats, parameters: Parameters, key: Hashable
) -> tuple[Solved, _Factorised]:
    _ = system.pattern.plan  # spaces on one mesh share it, so it must not count against the first of them
    start = clock()
    kept: _Factorised | None = memory().get(("factors", key))
    if kept and kept.parameters == parameters:
        return kept.factors.solved(load), kept
    factors = Factors(system.matrix(parameters))
    solved, kept = factors.solved(load), _Factorised(parameters, factors, clock() - start)
    if key:
        memory().put(("factors", key), kept, most=0.2)
    return solved, kept


def u_h_of(system: System, loads: Loads, parameters: Parameters, factors_key: Hashable = None) -> Discrete:
    """Factorise and solve. With a `factors_key` the cache keeps the last factors, for other loads."""
    load = system.load(loads, parameters)
    solved, kept = _solved(system, load, parameters, factors_key)
    return Discrete(system, loads, parameters, kept.factors.matrix, load, solved, kept.seconds)
