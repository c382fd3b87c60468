"""`python -m benchmarks [SUITE ...]`, on an otherwise idle machine."""

import os
import sys
from importlib import import_module

from tricomi_core.runtime.worker import ONE_THREAD

SUITES = (
    "solves",
    "corners",
    "tolerance",
    "data_moves",
    "finding",
    "beyond",
    "kernel",
    "maps",
    "page",
    "wire",
    "flow",
    "hall",
    "visits",
)


def main() -> int:
    if unknown := set(sys.argv[1:]) - set(SUITES):
        sys.exit(f"Unknown benchmark {unknown.pop()}; choose from {', '.join(SUITES)}.")
    os.environ.update(ONE_THREAD)  # before NumPy and NGSolve load
    print("| What | Measured | Result | Target |\n|---|---|---|---|")
    missed = 0
    for suite in sys.argv[1:] or SUITES:
        for result in import_module(f"benchmarks.{suite}").run():
            print(result.row(), flush=True)
            missed += not result.met
    return int(missed > 0)


sys.exit(main())
