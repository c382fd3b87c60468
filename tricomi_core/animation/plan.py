"""An animation's plan: its cases, what each frame shows, and the kind of file."""

from collections.abc import Iterable, Mapping
from itertools import chain, product
from pathlib import Path
from typing import Any, NamedTuple

from tricomi_core.cases import Case
from tricomi_core.cases.axes import Axis
from tricomi_core.cases.fields import ChoiceField, field_named, one_of
from tricomi_core.failures import InputError, quoted
from tricomi_core.markup.knobs import Knob, number_texts
from tricomi_core.meshes.outlines import OVERLAYS, USUAL_OVERLAYS
from tricomi_core.results.sampling import QUANTITIES, Window
from tricomi_core.studies.study import Study

MOST_FRAMES = 400  # until all are solved, each holds 2 MB of memory
USUAL_FIELDS = ("solution", "error")
_MOST_FIELDS = 3
_MEGABYTES_A_PICTURE = 0.04  # of the Airy mode and its error, in either kind of file
KINDS = ("html", "gif")


def _names(option: str, given: str | Iterable[str], known: Iterable[str]) -> tuple[str, ...]:
    names = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    return tuple(one_of(option, name, [*known]) for name in names if str(name).strip())


class Look(NamedTuple):
    """What each frame shows: quantities, each with any pinned colour range, and what lies over them."""

    fields: tuple[tuple[str, tuple[float, float] | None], ...]
    overlays: tuple[str, ...] = USUAL_OVERLAYS
    rescale: bool = False
    zoom: Window | None = None

    @classmethod
    def read(cls, fields: str | Iterable[str], overlays: str | Iterable[str], rescale: bool) -> "Look":
        """The look that some names ask for. Raises `InputError`."""
        quantities = _names("fields", fields, QUANTITIES)
        if not 1 <= len(quantities) <= _MOST_FIELDS:
            raise InputError(f"fields: there are {len(quantities)}; give one to {_MOST_FIELDS}.")
        return cls(
            tuple((name, None) for name in quantities), _names("overlays", overlays, OVERLAYS), rescale
        )

    @property
    def flags(self) -> list[str]:
        """The words that ask `tricomi animate` for it, but for pinned colours and a zoom."""
        lists = {
            "--fields": (tuple(name for name, _ in self.fields), USUAL_FIELDS),
            "--overlays": (self.overlays, USUAL_OVERLAYS),
        }
        unusual = ((flag, ",".join(names) or ",") for flag, (names, usual) in lists.items() if names != usual)
        return [*chain(*unusual), *["--rescale"] * self.rescale]


def kind_of(path: Path) -> str:
    """The kind of file, "html" or "gif", that a path's suffix names. Raises `InputError`."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in KINDS:
        raise InputError(f"out: {quoted(path.name)} is no animation; end it in .html or .gif.")
    return kind


def _knob(axis: Axis) -> Knob:
    field = field_named(axis.name)
    if isinstance(field, ChoiceField):
        return Knob(field.label, [field.options[str(value)] for value in axis.values])
    return Knob(field.label, number_texts([float(value) for value in axis.values]))


class Animation:
    """A frame for each case of a study, in the study's order."""

    def __init__(
        self, case: Case, vary: Mapping[str, Any], look: Look, kind: str, most_frames: int = MOST_FRAMES
    ) -> None:
        if not 1 <= len(vary) <= 2:
            raise InputError(f"vary: an animation varies one field or two, and here there are {len(vary)}.")
        self.study, self.look, self.kind = Study(case, vary, 10**10), look, kind
        self.count = self.study.count
        if self.count > most_frames:
            raise InputError(
                f"vary: {self.count:,} frames would take about {self.size}, and the limit is "
                f"{most_frames:,} frames; use fewer values."
            )
        self.knobs = [*map(_knob, self.study.axes)]

    @property
    def size(self) -> str:
        """The file's rough size, in words."""
        megabytes = float(f"{0.1 + self.count * len(self.look.fields) * _MEGABYTES_A_PICTURE:.1g}")
        return f"{megabytes:g} MB" if megabytes < 1000 else f"{megabytes / 1000:,g} GB"

    @property
    def settings(self) -> list[str]:
        """Each frame's values, as in "k = 3, Degree p = 4"."""
        each = ([f"{knob.label} = {text}" for text in knob.texts] for knob in self.knobs)
        return [", ".join(parts) for parts in product(*each)]

    @property
    def command(self) -> str:
        return self.study.command("animate", *self.look.flags, "--out", f"animation.{self.kind}")
