"""A measure of u_h with its error: against u where that is known, and otherwise against the reference."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tricomi_core.cases import Problem
from tricomi_core.cases.fields import MEASURE
from tricomi_core.cases.posed import measure_tree
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.digits import significant, with_error
from tricomi_core.findings import Finding, Kind
from tricomi_core.formulas.tree import Node, Operation, variables_of, walk
from tricomi_core.measures.evaluation import Evaluation, MeaninglessError
from tricomi_core.measures.functions import Discrete, Exact
from tricomi_core.meshes.triangulation import Triangulation

DOUBT_SHARE = 0.5  # of an estimate: with a reference that is off by more, it may be off by a factor 2
# The weights of a measure's error. docs/errors.md says how they were chosen, and how often they hold.
_DISTANCES, _DOUBTS, _SHARED = 2, 4, 0.25
_ROUNDING = 1e-14  # of a value


@dataclass(frozen=True)
class Measured:
    """A number computed from u_h. Printed, it has only the digits that its error supports.

    value: the number; NaN for a named measure that has no meaning.
    error: a bound on how far it is from that of u. Where u is known it is that distance, and otherwise an
        estimate that holds in over 98% of cases. It is None where the estimate has not settled.
    data_error: the part of the error that comes from the sigma of tables: 2.5 standard deviations.
    """

    value: float
    error: float | None
    data_error: float = field(default=0.0, repr=False)

    @property
    def remark(self) -> str:
        """Words on the data's part of the error, if there is one."""
        return f" ({significant(self.data_error, 1, '-')} of it from the data)" if self.data_error else ""

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.error))

    def __float__(self) -> float:
        return self.value

    @property
    def text(self) -> str:
        """It with its error, for a page or a figure."""
        return with_error(self.value, self.error) + self.remark

    def __str__(self) -> str:
        return with_error(self.value, self.error, minus="-") + self.remark


class Reference(NamedTuple):
    """A solution that stands in for u, and the same with larger penalties. u itself would not change."""

    usual: BrokenPolynomial
    stiffer: BrokenPolynomial
    doubt: float = 0  # the root mean square of their difference; infinite if both miss a peak of the data

    def raised(self) -> BrokenPolynomial:
        """The usual one, moved as far as an error may take it that both share, and that has one sign."""
        coefficients = self.usual.coefficients.copy()
        coefficients[:, 0] += _SHARED * self.doubt
        return replace(self.usual, coefficients=coefficients)


class Readings(NamedTuple):
    """A problem's measures by name, and why those that have no meaning have none."""

    measured: dict[str, Measured]
    faults: dict[str, Finding]


NO_READINGS = Readings({}, {})


def _takes_values(tree: Node) -> bool:
    """Whether a measure depends on u itself, and not only on its gradient."""
    at_points = (node.operator for node, _ in walk(tree) if isinstance(node, Operation))
    return "u" in {*variables_of(tree), *at_points}


class Gauge:
    """The measures of any u_h of one problem on one mesh. What it takes from u or the reference is kept."""

    def __init__(self, problem: Problem, mesh: Triangulation, p: int, reference: Reference | None) -> None:
        self._problem, self._reference = problem, reference
        self._of_u = Evaluation(problem, Discrete(reference.usual) if reference else Exact(problem, mesh, p))
        if reference:
            self._of_stiffer = Evaluation(problem, Discrete(reference.stiffer))
            self._of_raised = Evaluation(problem, Discrete(reference.raised()))

    def _measured(self, tree: Node, of_u_h: Evaluation, settled: bool, of_data: float) -> Measured:
        own = of_u_h(tree)
        if math.isnan(of_data) or (self._reference and math.isinf(self._reference.doubt)):
            return Measured(own.value, None)
        true = self._of_u(tree)
        distance, slack = abs(own.value - true.value), true.slack + _ROUNDING * abs(own.value)
        if not self._reference:
            return Measured(own.value, distance + slack + of_data, of_data)
        doubt = abs(self._of_stiffer(tree).value - true.value)
        # One number's distance passes through zero by chance, so its doubt alone never unsettles it.
        if not settled and doubt > DOUBT_SHARE * (distance + of_data):
            return Measured(own.value, None)
        shared = abs(self._of_raised(tree).value - true.value) if _takes_values(tree) else 0
        return Measured(
            own.value, _DISTANCES * distance + _DOUBTS * doubt + shared + slack + of_data, of_data
        )

    def measure(self, text: str, u_h: BrokenPolynomial, settled: bool, of_data: float) -> Measured:
        """Any measure. `settled` says whether the L² estimate is. Raises `InputError`.

        `of_data` is the data's part of its error, or NaN if that is not known.
        """
        tree = measure_tree(self._problem, text)
        return self._measured(tree, Evaluation(self._problem, Discrete(u_h)), settled, of_data)

    def read(
        self, asking: Problem, u_h: BrokenPolynomial, settled: bool, of_data: Mapping[str, float]
    ) -> Readings:
        """The named measures of a problem that is this one's but for them."""
        of_u_h, measured, faults = Evaluation(self._problem, Discrete(u_h)), {}, {}
        for name, text in asking.measure.active.items():
            try:
                tree = measure_tree(asking, text)
                measured[name] = self._measured(tree, of_u_h, settled, of_data.get(name, 0.0))
            except MeaninglessError as fault:
                measured[name] = Measured(math.nan, None)
                kind = Kind.MEANINGLESS if name in asking.own_measures else Kind.PRESETS_MEANINGLESS
                faults[name] = Finding(kind, field=MEASURE + name, fault=str(fault))
        return Readings(measured, faults)
