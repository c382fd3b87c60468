"""The block factorisation's speed beside a large dgemm, and what compiling it costs a new user."""

import json
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import ROOT
from benchmarks.released import printed, release
from benchmarks.report import Result, against, medians
from tricomi_core import Method, Problem
from tricomi_core.algebra.factorisation import block_lu, superlu
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.theory.choice import parameters_of

_ORDER = 1500  # of the dense matrices
_FIRST_USE = """import contextlib, io, time
from tricomi_core.cli import main
with contextlib.redirect_stdout(io.StringIO()):
    main(["solve"])
solved = time.time()
from tricomi_core import Method, Problem, solve
solve(Problem(), Method(gamma1=11))
print([solved, time.time() - solved])"""


def print_rates() -> None:
    """By block size at p = 4: the kernel's GFlop/s without padding, dgemm's, and the gain over SuperLU."""
    dense, rates = np.random.default_rng(0).random((_ORDER, _ORDER)), {}
    for space in ("embedded-trefftz", "standard"):
        case = Problem(), Method(space=space)
        matrix = Operator(Setting.of(*case)).system.matrix(parameters_of(*case))
        ours, theirs = medians([matrix] * 15, block_lu, superlu)
        (dgemm,) = medians([dense] * 5, partial(np.matmul, dense))
        flops = 2 * matrix.pattern.plan.products * matrix.size**3
        rates[matrix.size] = [flops / ours / 1e9, 2 * _ORDER**3 / dgemm / 1e9, theirs / ours]
    print(json.dumps(rates))


def _first_use(tree: Path) -> list[float]:
    """Seconds for a whole `tricomi solve` with nothing compiled yet, and for a first move."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.time()
        solved, move = printed(tree, _FIRST_USE, {"TRICOMI_CACHE_DIR": folder}, direct=True)
    return [solved - start, move]


def run() -> Iterator[Result]:
    variants: dict[str, dict[str, str]] = {"": {}}
    if Path("/proc/cpuinfo").exists() and "avx512f" in Path("/proc/cpuinfo").read_text():
        variants = {", AVX-512": {}, ", AVX2": {"TRICOMI_AVX512": "0", "OPENBLAS_CORETYPE": "Haswell"}}
    for variant, environment in variants.items():
        rates = printed(ROOT, "from benchmarks.kernel import print_rates; print_rates()", environment)
        for size, (ours, dgemm, gain) in rates.items():
            detail = f"dgemm {dgemm:.3g} GFlop/s; {gain:.1f}× SuperLU's speed"
            yield Result(f"Factorisation, blocks of {size}{variant}", detail, ours, " GFlop/s")
    with release() as released:
        ours, theirs = np.median([[_first_use(tree) for tree in (ROOT, released)] for _ in range(7)], 0)
    for what, now, then in zip(
        ("A first tricomi solve", "The first move after it"), ours, theirs, strict=True
    ):
        yield Result(
            f"{what}, against the first release", against(now, then), now / then, "× the time", at_most=1.2
        )
