import numpy as np
import pytest

from tricomi_core import Problem
from tricomi_core.cases.readers import domain
from tricomi_core.meshes.outlines import traced_lines


@pytest.mark.parametrize(("left", "right"), [(-1, 1), (2, 5)])
def test_the_traced_lines_are_the_two_characteristics_from_the_axis_to_the_boundary(left, right):
    shape, (x0, y0) = domain(Problem(exact="x", x_left=left, x_right=right)), (left + 0.8, -0.5)
    points = shape.frame.outside(traced_lines(shape, [(x0, y0), (x0, 0.1), (x0, -9)]))
    pieces = [
        piece[1:] for piece in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))) if len(piece) > 1
    ]
    for (x, y), side, end in zip((piece.T for piece in pieces), (-1, 1), (left, right), strict=True):
        reach = 2 / 3 * (-y) ** 1.5
        np.testing.assert_allclose(x - side * reach, x0 - side * 2 / 3 * (-y0) ** 1.5, atol=2e-5)
        assert y[0] == 0
        assert x[-1] + side * reach[-1] == pytest.approx(end, abs=2e-5)
