"""What a worker checks before it takes any work: its version, and its memory."""

from tricomi_core.cases import Case
from tricomi_core.dg.footprint import Footprint, coercivity_bytes, memory_bytes, require_fit
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.failures import SolveError
from tricomi_core.runtime.cluster import worker_room
from tricomi_core.runtime.disk import source_version
from tricomi_core.runtime.memory import GIGABYTE
from tricomi_core.theory.coercivity import coercivity


def require_version(version: str) -> None:
    """Refuse work from a process with another source."""
    if version != source_version():
        raise SolveError(
            "A worker runs another version of Tricomi Explorer; install the same one and restart it."
        )


def make_room(case: Case, memory_gb: float, footprint: Footprint = memory_bytes) -> None:
    """Refuse a case that is too large, also for a Dask worker, and fit the cache to what is left."""
    require_fit(*case, memory_gb, footprint=footprint)
    if (room := worker_room()) is not None:
        require_fit(*case, room / GIGABYTE, "the Dask worker's --memory-limit leaves", footprint)
        # Half, since a cache counts only its arrays, and freed memory is not all handed back.
        memory().limit_to((room - footprint(*case)) / 2)


def room_for_search(memory_gb: float) -> float:
    """The gigabytes that a search for a tolerance may grow to. On a Dask worker it takes the cache's too."""
    if (room := worker_room()) is None:
        return memory_gb
    memory().limit_to(room / 10)
    return min(memory_gb, 0.8 * room / GIGABYTE)


def admitted_coercivity(case: Case, memory_gb: float, version: str) -> float:
    """`coercivity`, as a task for a worker."""
    require_version(version)
    with exclusively():
        make_room(case, memory_gb, coercivity_bytes)
        return coercivity(*case)
