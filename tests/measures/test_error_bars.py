"""Stated errors against true ones, at seeded random points of problems that are given by their data alone."""

import json
from pathlib import Path

import numpy as np
import pytest

from tricomi_core import Method, Problem, solve

# u, u_x and u_y by least squares on exact solutions with poles outside the domain, which needs no mesh.
# Two sizes of that fit agree to 4e-9 at every point here, and to 2e-6 on the half disk.
TRUTH = json.loads((Path(__file__).parent / "true_values.json").read_text(encoding="utf-8"))
METHODS = [Method(), Method(space="standard", p=3, h=0.2), Method(corners="plain")]


@pytest.mark.parametrize("case", TRUTH, ids=lambda case: str(case["problem"]))
def test_the_stated_error_is_neither_too_small_nor_far_too_large(case):
    for method in METHODS:
        solution, ratios = solve(Problem(**case["problem"]), method), []
        for x, y, *values in case["points"]:
            for function, true in zip(("u", "u_x", "u_y"), values, strict=True):
                value, error = solution.measure(f"{function}({x}, {y})")
                ratios.append(np.inf if error is None else error / abs(value - true))
        stated = np.array(ratios)[np.isfinite(ratios)]
        assert np.mean(stated >= 1 / 3) >= 0.95, method
        assert np.median(ratios) <= 10, method
