"""What the benchmarks measure with."""

import numpy as np

from benchmarks.harness import ROOT
from benchmarks.released import printed


def test_a_scripts_peak_memory_is_its_own():
    peak = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    ballast = np.ones(200_000_000, dtype=np.uint8)
    assert printed(ROOT, f"held = b'x' * {ballast.size // 2}; {peak}") > 2 * printed(ROOT, peak)
