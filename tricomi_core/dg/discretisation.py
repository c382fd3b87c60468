"""Everything about a case that its penalties and its multiplier do not change, built once and cached."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from tricomi_core.arrays import Floats
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.fields import PENALTIES
from tricomi_core.cases.problem import domain
from tricomi_core.dg import spaces
from tricomi_core.dg.assembly import Assembly, assemble
from tricomi_core.dg.data import checked, sample_boundary, sample_source
from tricomi_core.dg.errors import all_norms, regional_norms
from tricomi_core.dg.footprint import REFERENCE_EXTRA_DEGREES, REFERENCE_SPACE
from tricomi_core.dg.linear import Factorisation
from tricomi_core.dg.monomials import BrokenPolynomial, exponents
from tricomi_core.dg.norms import Norms
from tricomi_core.dg.system import System, Weights
from tricomi_core.formulas import read_formula
from tricomi_core.geometry.meshing import Mesh, generate_mesh
from tricomi_core.multiplier.choice import chosen_multiplier
from tricomi_core.runtime.memory import MemoryCache, megabytes_from

CACHE_VARIABLE = "TRICOMI_MEMORY_CACHE_MB"
_TURN = threading.RLock()


@cache
def memory() -> MemoryCache:
    return MemoryCache(megabytes_from(CACHE_VARIABLE, 1024))


@cache
def _blas() -> Any:
    return ThreadpoolController()


@contextmanager
def exclusively() -> Iterator[None]:
    """Netgen writes globals, so threads take turns. One BLAS thread makes every process round alike."""
    with _TURN, _blas().limit(limits=1):
        yield


def weights_of(problem: Problem, method: Method) -> dict[str, float]:
    """The penalties, the constants of the multiplier in use, and its δ."""
    found = chosen_multiplier(problem, method)
    return (
        {name: getattr(method, name) for name in PENALTIES}
        | found.multiplier._asdict()
        | {"delta": found.delta}
    )


def mesh_of(problem: Problem, h: float) -> Mesh:
    shape = domain(problem)
    return memory().remember(("mesh", shape.definition, h), lambda: generate_mesh(shape, h))


def assembly_of(problem: Problem, p: int, h: float) -> Assembly:
    key = ("assembly", domain(problem).definition, p, h)
    return memory().remember(key, lambda: assemble(mesh_of(problem, h), p))


@dataclass(frozen=True)
class Data:
    loads: dict[str, Floats]  # (elements, monomials, 1): ∫ f w, and what each penalty multiplies
    norms: Norms
    sizes: dict[str, float]  # the norms of u, for relative errors


@dataclass(frozen=True)
class Discretisation:
    system: System
    norms: Norms
    sizes: dict[str, float]
    finer: BrokenPolynomial | None  # stands in for u where that is unknown

    def rounding(self, coefficients: Floats, weights: Sequence[Weights]) -> Floats:
        """As if u_h were at least as steep as u: one that rounding has flattened would hide the cause."""
        mesh, places = self.system.mesh, exponents(self.system.p)
        sizes = np.abs(coefficients)
        linear = [places[1, 0], places[0, 1]]
        slope = self.sizes["h1"] / np.sqrt(2 * mesh.domain.area)
        sizes[:, linear] = np.maximum(sizes[:, linear], slope * mesh.diameters[:, None, None])
        return self.system.rounding(sizes, weights)

    def measure(
        self, unknowns: Floats, weights: Sequence[Weights], against_data: bool = True
    ) -> dict[str, Floats]:
        """Each norm of the error of vectors (ndof, k); without the data, of corrections themselves."""
        squares = self.norms.squares(self.system.coefficients(unknowns, against_data), against_data)
        return all_norms(squares, self.system.mesh.elliptic, weights)


def _reference(problem: Problem, assembly: Assembly, finer: BrokenPolynomial | None) -> list[Floats]:
    """u, u_x and u_y at the quadrature points: exact, from the finer solve, or failing both zero."""
    points = assembly.volume.points
    x, y = points.transpose(2, 0, 1)
    if problem.exact is not None:
        u = read_formula(problem.exact).taylor(x, y, 1)
        return [checked("exact", "it", u[powers], points) for powers in ((0, 0), (1, 0), (0, 1))]
    if finer is None:
        return [np.zeros_like(x)] * 3
    elements = np.arange(len(x))[:, None]
    return [part.on(elements, x, y) for part in (finer, finer.differentiated(0), finer.differentiated(1))]


def _data(problem: Problem, assembly: Assembly, finer: BrokenPolynomial | None) -> Data:
    source, boundary = sample_source(problem, assembly), sample_boundary(problem, assembly)
    loads = {"source": source[0].load(), "gamma4": source[1].load()}
    loads |= {name: np.zeros_like(loads["source"]) for name in ("gamma1", "gamma2", "gamma3")}
    for name, part in zip(("gamma1", "gamma3"), boundary, strict=True):
        np.add.at(loads[name], assembly.mesh.dirichlet.first, part.load())
    loads = {name: load[..., None] for name, load in loads.items()}
    norms = Norms(assembly, source, boundary, _reference(problem, assembly, finer))
    sizes = regional_norms(norms.squares(np.zeros_like(loads["source"])), assembly.mesh.elliptic)
    return Data(loads, norms, {name: float(size[0]) for name, size in sizes.items()})


def _system(problem: Problem, space: str, h: float, assembly: Assembly, data: Data) -> System:
    if space == "standard":
        embedding = spaces.standard(assembly.mesh, assembly.p)
    elif space == "quasi-trefftz":
        embedding = spaces.quasi_trefftz(problem, assembly.mesh, assembly.p)
    else:
        embedding = spaces.embedded_trefftz(mesh_of(problem, h), assembly.p, data.loads["source"][..., 0])
    return System(assembly, data.loads, embedding.orthonormalised(data.norms.value.matrix))


def _finer_solution(problem: Problem, p: int, h: float) -> BrokenPolynomial:
    """Two degrees higher on the same mesh, in the most robust space and with the default parameters.

    So one reference serves every space, penalty and multiplier, and an unstable choice shows as such.
    """
    degree = p + REFERENCE_EXTRA_DEGREES
    assembly = assemble(mesh_of(problem, h), degree)
    system = _system(problem, REFERENCE_SPACE, h, assembly, _data(problem, assembly, None))
    matrix, load = system.combine(weights_of(problem, Method()))
    unknowns = Factorisation(matrix).refined(load)
    return BrokenPolynomial(assembly.mesh, degree, system.coefficients(unknowns)[..., 0])


def discretise(problem: Problem, method: Method) -> Discretisation:
    """Call this, and use its result, inside `exclusively`."""
    p, h = method.p, method.h

    def build() -> Discretisation:
        finer = None
        if problem.exact is None:
            finer = memory().remember(("finer", problem, p, h), lambda: _finer_solution(problem, p, h))
        assembly = assembly_of(problem, p, h)
        data = memory().remember(("data", problem, p, h), lambda: _data(problem, assembly, finer))
        return Discretisation(
            _system(problem, method.space, h, assembly, data), data.norms, data.sizes, finer
        )

    return memory().remember(discretisation_key(problem, method), build)


def discretisation_key(problem: Problem, method: Method) -> tuple[Problem, str, int, float]:
    return problem, method.space, method.p, method.h
