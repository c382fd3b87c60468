"""The values that a sweep gives one field."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import numpy as np

from tricomi_core.cases.case import Case, flattened
from tricomi_core.cases.fields import (
    CHOICES,
    LET,
    NUMBERS,
    ChoiceField,
    Field,
    NumberField,
    Scalar,
    field_named,
    read_number,
    spelled,
)
from tricomi_core.failures import InputError, quoted

MOST_CASES = 100_000


@dataclass(frozen=True)
class Axis:
    """A varied field, with its values in the order given."""

    name: str
    values: tuple[Scalar, ...]
    typed_range: str  # empty if the values were listed

    @property
    def text(self) -> str:
        """Its values as they are typed."""
        return self.typed_range or ",".join(map(spelled, self.values))


def too_many(count: float, limit: int) -> InputError:
    return InputError(f"vary: that is {count:,.0f} cases and the limit is {limit:,}; use fewer values.")


def _range(field: Field, text: str) -> list[float]:
    parts = [part.strip() for part in text.split(":")]
    if (
        len(parts) < 3
        or [part.lower() for part in parts[3:]] not in ([], ["log"])
        or not isinstance(field, NumberField)
    ):
        raise InputError(
            f"{field.name}: {quoted(text)} is not a range; write START:STOP:COUNT, with :log if wanted."
        )
    start, stop = (float(field.read(part)) for part in parts[:2])
    count = read_number(field.name, parts[2])
    if count > MOST_CASES:
        raise too_many(count, MOST_CASES)
    if count < 1 or not count.is_integer():
        raise InputError(
            f"{field.name}: the count in {quoted(text)} must be a whole number, 1 or more; "
            "a range is START:STOP:COUNT, and has no step."
        )
    if parts[3:] and np.sign(start) * np.sign(stop) <= 0:
        raise InputError(f"{field.name}: a :log range cannot reach zero; start at a value such as 1e-5.")
    spaced = (
        np.geomspace(start, stop, int(count)) if parts[3:] else np.linspace(start, stop, int(count)).round(14)
    )
    # Twelve digits, so that 0.1:0.5:5 holds 0.3 itself.
    return [start, *(float(f"{value:.12g}") for value in spaced[1:-1]), stop][: int(count)]


def read_axis(name: str, values: Any) -> Axis:
    """A field's axis, from a list, one value, or text such as "2,3,4" or "1e-5:1e5:30:log"."""
    field = field_named(name)
    if not isinstance(field, NumberField | ChoiceField) or field.name == "preset":
        raise InputError(
            f"{field.name}: it cannot be varied; "
            f"vary {', '.join(CHOICES)}, let.NAME or one of {', '.join(NUMBERS)}."
        )
    is_range = isinstance(values, str) and ":" in values
    if isinstance(values, str):
        given: list[Any] = _range(field, values) if is_range else values.split(",")
    else:
        given = list(islice(values, MOST_CASES + 1)) if isinstance(values, Iterable) else [values]
    if not given:
        raise InputError(f"{field.name}: it has no values to vary over; give at least one.")
    read = tuple(dict.fromkeys(field.read(value) for value in given))
    return Axis(field.name, read, "".join(values.split()) if is_range else "")


def reading_of_range(name: str, text: str) -> str | None:
    """How a range was read, if it could also be MATLAB's START:STEP:STOP."""
    axis = read_axis(name, text)
    if axis.typed_range.count(":") != 2:
        return None
    start, step, stop = (read_number(name, part) for part in axis.typed_range.split(":"))
    if not step or not 2 <= (steps := (stop - start) / step) <= MOST_CASES:
        return None
    values = [f"{value:.6g}" for value in axis.values]
    listed = ", ".join(values if len(values) < 6 else [*values[:2], "…", values[-1]])
    stepped = f"{start:g}:{start + int(steps + 1e-9) * step:g}:{int(steps + 1e-9) + 1}"
    return (
        f"{axis.name}: {axis.typed_range} is read as START:STOP:COUNT, which gives {listed}; "
        f"for steps of {step:g} write {stepped}."
    )


def coarse_to_fine(count: int) -> list[int]:
    """A rank for each of `count` places: the two ends first, then the middle of every gap."""
    chosen = list(dict.fromkeys([0, count - 1]))
    while len(chosen) < count:
        chosen += [(low + high) // 2 for low, high in pairwise(sorted(chosen)) if high - low > 1]
    return sorted(range(count), key=chosen.__getitem__)


def first_valid(values: Mapping[str, object], axes: Iterable[Axis]) -> Case:
    """The case with these values, in which a constant that is varied needs no value of its own.

    It then starts at its first value, or failing that at its middle or its last.
    """
    starts, refusals = {axis.name: axis.values for axis in axes if axis.name.startswith(LET)}, []
    for share in (0, 0.5, 1) if starts else (0,):
        start = {name: own[round(share * (len(own) - 1))] for name, own in starts.items()}
        try:
            return Case.of(start | flattened(values))
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]
