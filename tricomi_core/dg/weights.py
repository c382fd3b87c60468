"""The numbers that a slider can move without a new mesh or space."""

from dataclasses import dataclass

from tricomi_core.cases import Method, Problem
from tricomi_core.cases.fields import PENALTIES
from tricomi_core.theory.choice import chosen_multiplier


@dataclass(frozen=True)
class Weights:
    """The penalties and the multiplier's constants. The system is linear in these eight."""

    gamma1: float = 0
    gamma2: float = 0
    gamma3: float = 0
    gamma4: float = 0
    b0: float = 0
    b1: float = 0
    c0: float = 0
    c1: float = 0
    c_above_only: bool = False  # c is zero below the axis
    delta: float = 0  # the multiplier's δ, which only the energy norm uses


def weights_of(problem: Problem, method: Method) -> Weights:
    found = chosen_multiplier(problem, method)
    linear = {name: getattr(method, name) for name in PENALTIES} | found.multiplier._asdict()
    return Weights(**linear, c_above_only=found.vanishing, delta=found.delta)
