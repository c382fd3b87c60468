"""All of the paper's experiments, written to a folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports.columns import SPLIT
from tricomi_core.exports.study_figures import study_figure
from tricomi_core.exports.style import FIGURE_FORMATS, figure_files
from tricomi_core.failures import SolveError
from tricomi_core.output import write_file
from tricomi_core.studies.claims import DEGREES, judge
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import csv_bytes, with_rates


def experiments(quick: bool = False) -> dict[str, Study]:
    """The paper's three studies: at its own sizes, or small enough to take seconds."""
    sizes, cells, map_h = ("1/2:1/8:3:log", 5, 0.25) if quick else ("1/4:1/64:5:log", 30, 0.1)
    penalties, spaces = f"1e-5:1e5:{cells}:log", list(SPACES)
    return {
        name: Study(Case(Problem(), method).changed({"corners": "plain"}), {"space": spaces, **vary})
        for name, method, vary in (
            ("h-convergence", Method(), {"p": DEGREES, "gamma4": (0, 1), "h": sizes}),
            ("p-convergence", Method(h=0.5 if quick else 0.2), {"p": range(2, 9)}),
            ("penalty-maps", Method(h=map_h), {"p": DEGREES, "gamma1": penalties, "gamma23": penalties}),
        )
    }


def claims_markdown(claims: pd.DataFrame) -> str:
    rows = [
        f"| {claim} | {criterion} | {measured} | {'yes' if reproduced else '**no**'} |\n"
        for claim, criterion, measured, reproduced in claims.itertuples(index=False)
    ]
    return "| The paper's claim | Criterion | Measured | Reproduced |\n|---|---|---|---|\n" + "".join(rows)


def reproduce(folder: Path, run: Callable[[str, Study], pd.DataFrame], quick: bool = False) -> str:
    """Write the tables, the figures and the claims, and return the claims as Markdown."""
    tables, studies = {}, experiments(quick)
    for name, study in studies.items():
        table = tables[name] = run(name, study)
        rated = with_rates(table) if name != "penalty-maps" else table
        write_file(folder / f"{name}.csv", csv_bytes(rated))
        if table["ndof"].isna().any():
            cause = table["status"][table["ndof"].isna()].iloc[0]
            raise SolveError(f"{name} is incomplete, so its claims cannot be judged: {cause}")
    by_h, by_p, maps = tables.values()
    plain, stabilised = (rows for _, rows in by_h.groupby("gamma4"))
    figures = {
        "h-convergence": (plain, ["h"], ["energy", "l2"]),
        "h-convergence-least-squares": (stabilised, ["h"], ["energy", "l2"]),
        "regional-split": (plain, ["h"], [SPLIT]),
        "p-convergence": (by_p, ["ndof"], ["energy", "l2"]),
        "penalty-maps": (maps, ["gamma1", "gamma23"], ["l2"]),
    }
    for name, arguments in figures.items():
        for kind, content in figure_files(partial(study_figure, *arguments), FIGURE_FORMATS).items():
            write_file(folder / f"{name}.{kind}", content)
    claims = judge(by_h, by_p, maps)
    write_file(folder / "claims.csv", csv_bytes(claims))
    write_file(folder / "claims.md", claims_markdown(claims).encode())
    return claims_markdown(claims)
