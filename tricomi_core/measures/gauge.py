"""A measure of u_h with its error: against u where that is known, and otherwise against the reference."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tricomi_core.cases import Problem
from tricomi_core.cases.fields import MEASURE
from tricomi_core.cases.readers import measure_of
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.digits import with_error
from tricomi_core.formulas.tree import Node, Operation, variables_of, walk
from tricomi_core.measures.evaluation import Evaluation, MeaninglessError
from tricomi_core.measures.functions import Discrete, Exact
from tricomi_core.meshes.triangulation import Triangulation

DOUBT_SHARE = 0.5  # of an estimate: with a reference that is off by more, it may be off by a factor 2
# The weights of a measure's error. docs/method.md says how they were chosen, and how often they hold.
_DISTANCES, _DOUBTS, _SHARED = 2, 4, 0.25
_ROUNDING = 1e-14  # of a value


@dataclass(frozen=True)
class Measured:
    """A number computed from u_h. Printed, it has only the digits that its error supports.

    value: the number; NaN for a named measure that has no meaning.
    error: a bound on how far it is from that of u. Where u is known it is that distance, and otherwise an
        estimate that holds in over 98% of cases. It is None where the estimate has not settled.
    """

    value: float
    error: float | None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.error))

    def __float__(self) -> float:
        return self.value

    @property
    def text(self) -> str:
        """It with its error, for a page or a figure."""
        return with_error(self.value, self.error)

    def __str__(self) -> str:
        return with_error(self.value, self.error, minus="-")


class Reference(NamedTuple):
    """A solution that stands in for u, and the same with larger penalties. u itself would not change."""

    usual: BrokenPolynomial
    stiffer: BrokenPolynomial
    doubt: float  # the root mean square of their difference; infinite if both miss a peak of the data

    def raised(self) -> BrokenPolynomial:
        """The usual one, moved as far as an error may take it that both share, and that has one sign."""
        coefficients = self.usual.coefficients.copy()
        coefficients[:, 0] += _SHARED * self.doubt
        return replace(self.usual, coefficients=coefficients)


class Readings(NamedTuple):
    """A problem's measures by name, and a sentence for each that has no meaning."""

    measured: dict[str, Measured]
    faults: tuple[str, ...]


def _takes_values(tree: Node) -> bool:
    """Whether a measure depends on u itself, and not only on its gradient."""
    at_points = (node.operator for node, _ in walk(tree) if isinstance(node, Operation))
    return "u" in {*variables_of(tree), *at_points}


class Gauge:
    """The measures of any u_h of one problem on one mesh. What it takes from u or the reference is kept."""

    def __init__(self, problem: Problem, mesh: Triangulation, p: int, reference: Reference | None) -> None:
        self._problem, self._reference = problem, reference
        functions = [*map(Discrete, reference[:2])] if reference else [Exact(problem, mesh, p)]
        self._truths = [Evaluation(problem, function) for function in functions]
        self._raised = reference and Evaluation(problem, Discrete(reference.raised()))

    def _measured(self, tree: Node, of_u_h: Evaluation, settled: bool) -> Measured:
        own = of_u_h(tree)
        if self._reference and math.isinf(self._reference.doubt):
            return Measured(own.value, None)
        true = self._truths[0](tree)
        distance, slack = abs(own.value - true.value), true.slack + _ROUNDING * abs(own.value)
        if not self._raised:
            return Measured(own.value, distance + slack)
        doubt = abs(self._truths[1](tree).value - true.value)
        # One number's distance passes through zero by chance, so its doubt alone never unsettles it.
        if not settled and doubt > DOUBT_SHARE * distance:
            return Measured(own.value, None)
        shared = abs(self._raised(tree).value - true.value) if _takes_values(tree) else 0
        return Measured(own.value, _DISTANCES * distance + _DOUBTS * doubt + shared + slack)

    def measure(self, text: str, u_h: BrokenPolynomial, settled: bool) -> Measured:
        """Any measure. `settled` says whether the L² estimate is. Raises `InputError`."""
        tree = measure_of(self._problem, text).tree
        return self._measured(tree, Evaluation(self._problem, Discrete(u_h)), settled)

    def read(self, asking: Problem, u_h: BrokenPolynomial, settled: bool) -> Readings:
        """The named measures of a problem that is this one's but for them."""
        of_u_h, measured, faults = Evaluation(self._problem, Discrete(u_h)), {}, []
        for name, text in asking.measure.active.items():
            try:
                measured[name] = self._measured(measure_of(asking, text).tree, of_u_h, settled)
            except MeaninglessError as fault:
                measured[name] = Measured(math.nan, None)
                whose = (
                    ""
                    if name in asking.own_measures
                    else ". It is the preset's, and empty text takes it away"
                )
                faults.append(f"{MEASURE}{name}: {fault}{whose}.")
        return Readings(measured, tuple(faults))
