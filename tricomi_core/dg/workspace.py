"""What the solves of one process share: a cache, a turn at Netgen, and the meshes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.seams import Seams
from tricomi_core.meshes.generation import Mesh, generate_mesh
from tricomi_core.meshes.graded_mesh import bent_mesh, graded_cells, grown_cells
from tricomi_core.meshes.grading import grading_of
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
    """This thread's turn at the solver.

    Netgen writes globals, so threads take turns. One BLAS thread makes every process round alike.
    """
    with _TURN, _blas().limit(limits=1):
        yield


def mesh_of(domain: Domain, p: int, h: float, graded: bool, seams: Seams = ()) -> Mesh:
    """The mesh of size h. Only a graded one depends on the degree and on the seams of the data."""
    plain = memory().remember(("mesh", domain.definition, h), lambda: generate_mesh(domain, h))
    if not graded:
        return bent_mesh(grown_cells(plain.triangulation, h), p) if domain.is_tall else plain
    return memory().remember(
        ("mesh", domain.definition, h, p, seams),
        lambda: bent_mesh(graded_cells(plain.triangulation, grading_of(domain, seams), p, h), p),
    )
