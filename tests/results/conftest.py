import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import qmc

from tricomi_core import Problem
from tricomi_core.cases.readers import domain

# u by least squares on exact solutions with poles outside the domain, which needs no mesh. It is given at
# those of Halton's first thousand points that lie inside. Two sizes of that fit agree to 2e-8 in relative L²,
# and for the root to 5e-7.
FIELDS = json.loads((Path(__file__).parent / "true_fields.json").read_text(encoding="utf-8"))


@pytest.fixture
def known():
    """By name, a problem that is given by its data, and what gives a solution's true relative L² error."""

    def named(name):
        problem, values = Problem(**FIELDS[name]["problem"]), np.array(FIELDS[name]["values"].split(), float)
        shape, (s, t) = domain(problem), qmc.Halton(2, scramble=False).random(1001)[1:].T
        x, y = 2 * s - 1, shape.y_c + t * (shape.roof.top - shape.y_c)
        x, y = (part[shape.contains(x, y)] for part in (x, y))
        return problem, lambda solution: np.linalg.norm(solution(x, y) - values) / np.linalg.norm(values)

    return named
