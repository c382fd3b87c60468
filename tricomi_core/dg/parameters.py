"""The numbers that a slider can move without a new mesh or space."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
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

    @property
    def multiplier(self) -> tuple[float, ...]:
        """All that A_h depends on."""
        return self.b0, self.b1, self.c0, self.c1, self.c_above_only
