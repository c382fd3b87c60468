import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tricomi_core import Method, Problem, SolveError, solve
from tricomi_core.algebra import factorisation, machine, matrix
from tricomi_core.algebra.factorisation import block_lu, solve_system, superlu
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.algebra.misfits import Misfit, Side, Target, compressed, projected, squares_of
from tricomi_core.algebra.pattern import Pattern
from tricomi_core.dg.workspace import memory

SIZES = [1, 2, 5, 6, 7, 9, 10, 13, 15, 21, 28, 45]


def pairs_of(kind, count, random):
    own = np.arange(count)
    return {
        "none": np.empty((0, 2), int),
        "chain": np.c_[own[:-1], own[1:]],
        "star": np.c_[0 * own[1:], own[1:]],
        "grid": np.r_[np.c_[own[:-1], own[1:]], np.c_[own[:-5], own[5:]]],
        "random": random.integers(count, size=(2 * count, 2)),
    }[kind]


def random_matrix(size, kind="grid", count=20, seed=0):
    """Not symmetric, and with a diagonal large enough for elimination without pivoting."""
    random = np.random.default_rng(seed)
    pattern = Pattern(count, pairs_of(kind, count, random))
    blocks = random.standard_normal((len(pattern.rows), size, size))
    blocks[pattern.diagonal] += (3 * np.sqrt(size) * np.diff(pattern.starts) + 3)[:, None, None] * np.eye(
        size
    )
    return pattern, blocks, random


@settings(max_examples=200)
@given(
    size=st.sampled_from(SIZES),
    kind=st.sampled_from(["none", "chain", "star", "grid", "random"]),
    count=st.integers(1, 30),
    loads=st.sampled_from([1, 2, 8, 11]),
    decades=st.sampled_from([0, 3, 40]),
    seed=st.integers(0, 999),
)
def test_the_kernel_agrees_with_superlu_under_any_scaling(size, kind, count, loads, decades, seed):
    pattern, blocks, random = random_matrix(size, kind, count, seed)
    load = random.standard_normal((count, size, loads))
    expected = superlu(BlockMatrix.of(pattern, blocks))(load)
    rows, columns = 10 ** random.uniform(-decades, decades, (2, count, size, 1))
    scaled = BlockMatrix.of(pattern, rows[pattern.rows] * blocks * columns[pattern.columns].mT)
    found = block_lu(scaled)(rows * load)
    np.testing.assert_allclose(columns * found, expected, rtol=0, atol=1e-12 * np.abs(expected).max())
    np.testing.assert_allclose(scaled @ found / rows, load, rtol=0, atol=1e-11)


def test_superlu_itself_against_a_dense_solve():
    pattern, blocks, random = random_matrix(5)
    system, load = BlockMatrix.of(pattern, blocks), random.standard_normal((20, 5, 1))
    dense = np.zeros((20, 20, 5, 5))
    dense[pattern.rows, pattern.columns] = blocks
    expected = np.linalg.solve(dense.transpose(0, 2, 1, 3).reshape(100, 100), load.ravel())
    assert superlu(system)(load).ravel() == pytest.approx(expected)


def test_a_sound_matrix_never_reaches_superlu(monkeypatch, space):
    monkeypatch.setattr(factorisation, "splu", None)
    for problem in (Problem(), Problem(preset="half-disk")):
        assert solve(problem, Method(space=space, p=3, h=0.27)).status == "ok"


@pytest.mark.parametrize("pivot", [0, 1e-14, 1e-300])
def test_a_tiny_pivot_goes_to_superlu(pivot):
    pattern, blocks, random = random_matrix(6)
    blocks[pattern.diagonal[pattern.plan.order[0]], 0, 0] = pivot
    system, expected = BlockMatrix.of(pattern, blocks), random.standard_normal((20, 6, 1))
    load = system @ expected
    assert not np.abs(block_lu(system)(load) - expected).max() < 1e-6
    np.testing.assert_allclose(solve_system(system, load).unknowns, expected, atol=1e-12)


def test_a_singular_matrix_is_called_that():
    pattern, blocks, _ = random_matrix(5, "none")
    blocks[3] = 0
    with pytest.raises(SolveError, match="singular"):
        solve_system(BlockMatrix.of(pattern, blocks), np.ones((20, 5, 1)))


@pytest.mark.parametrize(
    ("name", "failure"),
    [
        ("block_lu", MemoryError()),
        ("splu", MemoryError()),
        ("splu", RuntimeError("SUPERLU_MALLOC fails for buf")),
    ],
)
def test_running_out_of_memory_is_called_that(name, failure, monkeypatch):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(factorisation, "block_lu", lambda _: None)
    monkeypatch.setattr(factorisation, name, fail)
    pattern, blocks, _ = random_matrix(5)
    with pytest.raises(SolveError, match="not enough memory"):
        solve_system(BlockMatrix.of(pattern, blocks), np.ones((20, 5, 1)))


@pytest.mark.parametrize("targets", [1, 10])
@pytest.mark.parametrize("rows", [3, 7, 30])
def test_misfits_are_their_sums_of_squares(rows, targets):
    random = np.random.default_rng(0)
    terms = [
        Side(random.integers(9, size=14), random.random((14, rows, 7))) for _ in range(1 if rows > 7 else 2)
    ]
    values, z = random.random((targets, 14, rows)), random.random((9, 7, 10))
    sums, target = sum(blocks @ z[nodes] for nodes, blocks in terms), Target(values)
    if rows > 7:
        Q, R = compressed(terms[0].matrix)
        terms, target = [Side(terms[0].nodes, R)], projected(Q, values)
    for with_target in (True, False):
        found = squares_of([Misfit(terms, {"only": slice(None)}).aimed_at(target)], z, with_target)["only"]
        assert found == pytest.approx(((sums - with_target * values.transpose(1, 2, 0)) ** 2).sum(axis=1))


def test_without_llvmlite_the_results_are_the_same(monkeypatch):
    case = Problem(preset="airy"), Method(p=3, h=0.3)
    expected = vars(solve(*case).errors)
    monkeypatch.setitem(sys.modules, "tricomi_core.algebra.kernel", None)
    try:
        matrix.kernel_for.cache_clear()
        memory().clear()
        assert matrix.kernel_for(7) is None
        assert vars(solve(*case).errors) == pytest.approx(expected, rel=1e-8)
    finally:
        matrix.kernel_for.cache_clear()
        memory().clear()


SOLVE = """import numpy as np
from tricomi_core.algebra.factorisation import BlockMatrix, solve_system
from tricomi_core.algebra.matrix import kernel_for
from tricomi_core.algebra.pattern import Pattern

def solve(size):
    pattern = Pattern(2, np.array([[0, 1]]))
    system = BlockMatrix.of(pattern, np.array([3, 1, 1, 3.0])[:, None, None] * np.eye(size))
    assert np.allclose(solve_system(system, np.ones((2, size, 3))).unknowns, 0.25)
    return kernel_for(size) is not None
"""


def run(script, **variables):
    subprocess.run([sys.executable, "-c", SOLVE + script], env={**os.environ, **variables}, check=True)


def test_the_kernel_needs_no_avx512_and_leaves_no_machine_code_on_disk(cache_folder):
    run("assert solve(9)", TRICOMI_AVX512="0")
    assert list(cache_folder.parent.iterdir()) == []


def test_a_kernel_loads_however_the_address_space_is_cut_up():
    """Single free pages, each more than 2 GB from the next, are where separate requests would land."""
    run("""import mmap
assert solve(5)
plugs = [mmap.mmap(-1, 4096) for _ in range(3000)]
for size in range(6, 12):
    held = [(mmap.mmap(-1, 3 * 2**30, prot=0), mmap.mmap(-1, 4096)) for _ in range(2)]
    plugs += [*held, *(mmap.mmap(-1, 4096) for _ in range(3000))]
    for _, page in held:
        page.close()
    assert solve(size)
""")


def test_where_executable_memory_is_denied_superlu_does_the_work():
    run("""import ctypes
from llvmlite import binding
PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: -1)
if prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (REFUSE_EXEC_GAIN, 0, 0, 0))):  # Linux has had it since 6.3
    binding.ffi.lib.LLVMPY_TryAllocateExecutableMemory = lambda: 13
assert not solve(9)
from tricomi_core import Method, Problem, solve
assert solve(Problem(exact="x y"), Method(h=0.5)).errors.l2 < 1e-10
""")


def test_windows_gets_elf_objects(monkeypatch):
    machine.processor()
    monkeypatch.setattr(machine.sys, "platform", "win32")
    monkeypatch.setattr(machine.binding, "get_process_triple", lambda: "x86_64-pc-windows-msvc")
    assert machine._target().emit_object(machine.binding.parse_assembly("")).startswith(b"\x7fELF")
