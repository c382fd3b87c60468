"""What was read in a way that its owner may not have meant: a word as a product, or a table's rows."""

from collections.abc import Iterator

from tricomi_core.cases.fields import TABLE
from tricomi_core.cases.problem import Problem
from tricomi_core.cases.readers import formulas_in_use
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tables import SPLINE, table_call
from tricomi_core.formulas.tokens import HOW_TO_DEFINE
from tricomi_core.formulas.tree import Lookup

_LOOSE = 0.02  # of the range of a table's values


def _too_few_rows(lookup: Lookup) -> str:
    argument = to_text(lookup.argument)
    spline, linear, monotone = (
        table_call(lookup.name, curve, argument) for curve in (SPLINE, "linear", "monotone")
    )
    return (
        f"{TABLE}{lookup.name}: its {len(lookup.table)} rows are too few to fix a curve, and the errors "
        f"shown leave that out. {spline} is a spline; for straight lines write {linear}, or {monotone} for a "
        "curve that stays between its rows."
    )


def remarks_on(problem: Problem) -> Iterator[str]:
    """A sentence for each such reading."""
    formulas = formulas_in_use(problem)
    for field, formula in formulas.items():
        for word, factors in formula.products.items():
            yield (
                f"{field}: {word} was read as the product {'·'.join(factors)}. If that is meant, write "
                f"{' '.join(factors)}; if it is one name, {HOW_TO_DEFINE}."
            )
    if not problem.tables:
        return
    yield from (f"{TABLE}{name}: {note}." for name, table in problem.tables.items() for note in table.notes)
    lookups = (lookup for formula in formulas.values() for lookup in formula.lookups)
    splines = {lookup.name: lookup for lookup in lookups if lookup.table.curve == SPLINE}
    yield from (_too_few_rows(lookup) for lookup in splines.values() if lookup.table.leeway > _LOOSE)
