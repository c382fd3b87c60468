"""What was read in a way that its owner may not have meant: a word as a product, or a table's rows."""

from collections.abc import Iterator

from tricomi_core.cases.fields import TABLE
from tricomi_core.cases.posed import formulas_in_use
from tricomi_core.cases.problem import Problem
from tricomi_core.cases.readers import shaping_names
from tricomi_core.findings import Finding, Kind
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tables import CURVES, SPLINE, table_call
from tricomi_core.formulas.tokens import HOW_TO_DEFINE
from tricomi_core.formulas.tree import Lookup

_LOOSE = 0.02  # of the range of a table's values


def _too_few_rows(lookup: Lookup) -> Finding:
    argument = to_text(lookup.argument)
    calls = {curve: table_call(lookup.name, curve, argument) for curve in CURVES}
    return Finding(Kind.TOO_FEW_ROWS, None, field=TABLE + lookup.name, rows=len(lookup.table), **calls)


def remarks_on(problem: Problem) -> Iterator[Finding]:
    """Each such reading."""
    formulas = formulas_in_use(problem)
    for field, formula in formulas.items():
        for word, factors in formula.products.items():
            spellings = {"product": "·".join(factors), "spaced": " ".join(factors)}
            yield Finding(
                Kind.PRODUCT, None, field=field, word=word, how_to_define=HOW_TO_DEFINE, **spellings
            )
    if not problem.tables:
        return
    for name, table in problem.tables.items():
        yield from (Finding(Kind.TABLE_NOTE, field=TABLE + name, note=note) for note in table.notes)
    lookups = [lookup for formula in formulas.values() for lookup in formula.lookups]
    called = {lookup.name: lookup for lookup in lookups}
    splines = {lookup.name: lookup for lookup in lookups if lookup.table.curve == SPLINE}
    yield from (_too_few_rows(lookup) for lookup in splines.values() if lookup.table.leeway > _LOOSE)
    for name, table in problem.tables.items():
        if table.sigma is not None and name in shaping_names(problem):
            yield Finding(Kind.SIGMA_OF_SHAPE, field=TABLE + name)
        elif table.sigma is None and name in called and table.noise:
            smooth = table_call(name, "smooth", to_text(called[name].argument))
            yield Finding(Kind.NOISY, field=TABLE + name, noise=table.noise, smooth=smooth)
