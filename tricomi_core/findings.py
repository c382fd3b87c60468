"""Everything that a solve can warn of. A finding has a kind and values, and its words are made last."""

from collections.abc import Mapping
from enum import Enum
from typing import Any

_OSCILLATES = "so errors fall slowly or not at all, and u_h oscillates"
_JUMP = "The data jump on {piece} at {place}. u jumps too,"


class Kind(Enum):
    """What was found. Each value is its sentence, with the finding's values in braces."""

    # The solve and its estimate
    ROUND_OFF = (
        "Round-off dominates the error at these settings, so its figures are not reliable; "
        "use less extreme penalties"
    )
    SINGULAR = (
        "The linear system is numerically singular, so this solution is meaningless; "
        "raise the penalties or use an admissible multiplier"
    )
    MISSED_PEAK = "{field}: its peak near {place}, about {width:g} wide, is too narrow for this mesh to see"
    COARSE_DATA = (
        "{field}: it jumps or varies too quickly for this mesh, so the error may be larger than its estimate"
    )
    COARSE_AND_UNSETTLED = "{field}: it jumps or varies too quickly for this mesh, so the error is not known"
    UNSETTLED = "The finer solve that estimates the error has not settled, so the error is not known"
    LARGE_ERROR = "The error is estimated at {share:.0%} of the solution"

    # The search for a tolerance. `best` is one of the four findings that follow.
    UNREACHED = "tol: {tol:g} was not reached, as {cause}. {best.clause}"
    BEST = "The best has a relative L² {figure} of {error:.1e}"
    BEST_BY_HALF = (
        "The best has a relative L² estimate of {error:.1e}, which for such data may be half the error"
    )
    BEST_MISSES_PEAK = "The error is not known ({peak.clause})"
    BEST_UNSETTLED = "The error is not known, as its estimate has not settled"

    # The paper's hypotheses
    BAD_K = "This problem is outside the theory: {fault}, and the paper needs K ∈ C¹ with K′ > 0"
    BEYOND_THEORY = (
        "The paper proves nothing for {what}, so only the error or its estimate can vouch for this"
    )
    CREASE = (
        "The exact solution or its gradient jumps near ({x:.2f}, {y:.2f}), so it does not "
        "solve the equation there, and the errors measured against it will not converge"
    )
    INADMISSIBLE = "{opening} {margins}, so stability is not guaranteed"
    NO_ENERGY_NORM = f"{INADMISSIBLE}. With δ ≤ 0 the energy norm is undefined"
    SOME_INADMISSIBLE = (
        "In some cases the multiplier breaks {conditions}; the sweep's multiplier columns tell which"
    )

    # The boundary data
    LEFT_NOT_FREE = (
        "Γ1 is not free: u = 0 is imposed there. For data on Γ0 and Γ2 alone, replace x by {image}: give "
        "{fields}, and no data on Γ2. Your u(x, y) is then that solution at ({image}, y)"
    )
    NO_FLUX = "flux_on: it holds nowhere on the roof, so u is given on all of it"
    IDLE_WEIGHT = "weight: it has no effect without a mode"
    CLOSED = (
        "Data on Γ2 make the problem generally ill posed: unless they are the values that the equation "
        "itself brings there, it has no regular solution, and u_h does not converge"
    )
    TOO_MANY_SEAMS = (
        "The boundary data have more than {most} jumps and kinks, so the mesh is graded at none "
        "of them, and the error may be large; with fewer, each is treated"
    )
    SPREAD_JUMP = f"{_JUMP} along the characteristic from there. u_h spreads that over a few elements"
    CARRIED_JUMP = f"{_JUMP} along the characteristic from there, {_OSCILLATES}"
    JUMP_ON_ROOF = f"{_JUMP} at that point, with an unbounded gradient, {_OSCILLATES}"
    DISAGREEMENT = (
        "The data disagree at the corner {place}: {near:.3g} on {one} and {far:.3g} on {other}. "
        f"u jumps there and has infinite energy, {_OSCILLATES}"
    )

    # How the input was read
    IDLE_EQUALITY = "{field}: its == holds {where}, so it has no effect; check its numbers, or use < and >"
    CONSTANT_U = (
        "u in a formula is the constant of that name, and not the solution; terms in u are not supported"
    )
    PRODUCT = (
        "{field}: {word} was read as the product {product}. If that is meant, write {spaced}; "
        "if it is one name, {how_to_define}"
    )
    TABLE_NOTE = "{field}: {note}"
    TOO_FEW_ROWS = (
        "{field}: its {rows} rows are too few to fix a curve, and the errors shown leave that out. {spline} "
        "is a spline; for straight lines write {linear}, or {monotone} for a curve that stays between "
        "its rows"
    )
    NOISY = (
        "{field}: its values scatter by about {noise:.1g}, and the errors shown leave that out. Add a column "
        "sigma to count it; {smooth} smooths it"
    )
    SIGMA_OF_SHAPE = (
        "{field}: it shapes the operator or the domain, so its sigma is left out of the errors shown"
    )

    # The search for values
    GOAL_UNREACHED = "No values within the bounds give {goals}. The search saw {ranges}"
    READINGS_UNMET = (
        "The best fit within the bounds misses the readings by {miss} on average, which their noise does not "
        "explain; check the bounds, the problem and the readings' sigma"
    )
    NOT_FIXED = "{name} is not fixed: what is wanted hardly changes with it; ask for more, or hold it"
    NOT_FIXED_APART = (
        "One combination is not fixed: what is wanted hardly changes if, for each 1 that {first} rises, "
        "{moves}; ask for more, or hold one of them"
    )
    ON_BOUND = "{name} lies on one of its bounds, and wider ones may do better"
    TRIALS_FAILED = "{count} of the cases that were tried have no result. The first says: {first}"
    STOPPED = "The search was stopped, and these are the best values so far"

    # The measures
    MEANINGLESS = "{field}: {fault}"
    PRESETS_MEANINGLESS = "{field}: {fault}. It is the preset's, and empty text takes it away"


class Remedy(Enum):
    """What the user can do about a finding, where that depends on the case."""

    TOLERANCE = "set tol, and the mesh is refined until the error is below it"
    GRADING = "use graded corners"
    GRADING_AT_JUMP = "graded corners treat this"
    TRIANGLES = "use triangles, whose corners are graded"
    DEFAULTS = "try the default penalties and multiplier"


class Finding:
    """Something that a user should know about a case. As a string it is a sentence."""

    def __init__(self, kind: Kind, remedy: Remedy | None = None, **values: Any) -> None:
        self.kind, self.remedy, self.values = kind, remedy, values

    @property
    def clause(self) -> str:
        """Its words, without the remedy and the full stop."""
        return self.kind.value.format(**self.values)

    def words(self, remedies: Mapping[Remedy, str] | None = None) -> str:
        """Its sentence. A page has other words than a script for some of the `remedies`."""
        if self.remedy is None:
            return f"{self.clause}."
        return f"{self.clause}; {(remedies or {}).get(self.remedy, self.remedy.value)}."

    def __str__(self) -> str:
        return self.words()
