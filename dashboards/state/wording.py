"""The core's messages, in the words that the page uses."""

import re

from dashboards.state.options import DEFAULTS, Options
from tricomi_core.cases.fields import FIELDS, LET, MEASURE, MULTIPLIER, NUMBERS, TABLE
from tricomi_core.findings import Finding, Remedy
from tricomi_core.formulas.tokens import HOW_TO_DEFINE

_REMEDIES = {Remedy.TOLERANCE: "choose a tolerance, and the mesh is refined until the error is below it"}
_LABELS = {name: str(Options.param[name].label) for name in DEFAULTS} | {
    name: field.label for name, field in FIELDS.items()
}
_GROUPS = {LET: "", MEASURE: "Measure ", "let": "Constants", "measure": "Measure", "vary": "Study"}
_GROUPS |= {TABLE: "Table ", "table": "Table"}
_SYMBOLS = "|".join(name for name in NUMBERS if name in MULTIPLIER or name.startswith("gamma"))
# Quoted text was typed, and is matched first so that it stays as it is.
_NAMED = re.compile(
    rf"(?<!\w)'[^']*'|^(?:(?:let|measure|table)\.(?=\w+:)|(?P<opening>\w+)(?=:))|\b(?P<symbol>{_SYMBOLS}|dirichlet\d)\b|(?<=[Γγ])(?P<index>\d)"
)


def _reworded(match: re.Match[str]) -> str:
    if match["index"]:
        return "₀₁₂₃₄₅₆₇₈₉"[int(match["index"])]
    if match[0] in _GROUPS:
        return _GROUPS[match[0]]
    return _LABELS.get(match["opening"] or match["symbol"], match[0])


def in_page_words(message: object) -> str:
    """A message with each field called by its label: "b₀: …" for "b0: …"."""
    text = message.words(_REMEDIES) if isinstance(message, Finding) else str(message)
    return _NAMED.sub(_reworded, text.replace(HOW_TO_DEFINE, "any other name must be made a constant"))
