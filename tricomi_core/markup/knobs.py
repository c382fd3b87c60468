"""Sliders and lists over values that were solved beforehand. player.js works them."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from tricomi_core.markup.tags import tag


class Knob(NamedTuple):
    """A label, the texts of some values, and the place among them at which it starts."""

    label: str
    texts: Sequence[str]
    start: int = 0
    slides: bool = True


def number_texts(values: Sequence[float]) -> list[str]:
    """Numbers with four digits, or with as many as tell them apart."""
    digits = next((n for n in range(4, 17) if len({f"{value:.{n}g}" for value in values}) == len(values)), 17)
    texts = (f"{value:.{digits}g}" for value in values)
    return [
        text.replace("e-0", "e-").replace("e+0", "e").replace("+", "").replace("-", "−") for text in texts
    ]


def _knob(name: str, knob: Knob) -> Markup:
    label = tag("label", knob.label, **{"for": name})
    if not knob.slides:
        options = (tag("option", text, value=at) for at, text in enumerate(knob.texts))
        return tag("div", label, tag("select", *options, id=name, data_start=knob.start), kind="entry knob")
    track = {"max": len(knob.texts) - 1, "data_start": knob.start, "data_texts": json.dumps([*knob.texts])}
    return tag(
        "div",
        label,
        tag("button", kind="play", aria_label=f"Play {knob.label}", aria_pressed="false"),
        tag("input", type="range", id=name, **track).removesuffix("</input>"),
        tag("output", aria_hidden="true"),
        kind="entry sliding knob",
    )


def knobs_markup(knobs: Sequence[Knob]) -> Markup:
    """The knobs. Their combinations are numbered with the last one running fastest."""
    return Markup().join(_knob(f"knob{at}", knob) for at, knob in enumerate(knobs))
