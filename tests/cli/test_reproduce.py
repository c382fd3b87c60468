import re

import numpy as np
import pandas as pd
import pypdf
import pytest
from PIL import Image

from benchmarks.harness import ROOT
from tricomi_core import Method, Problem, solve
from tricomi_core.studies.claims import judge

TABLES = ("h-convergence", "p-convergence", "penalty-maps")
FIGURES = {  # each with words that it must hold
    "h-convergence": "Energy error",
    "h-convergence-least-squares": "γ₄ = 1",
    "regional-split": "hyperbolic",
    "p-convergence": "nknowns",
    "penalty-maps": "Embedded Trefftz",
}


def test_its_tables_are_true_and_its_claims_and_figures_follow_from_them(tricomi, tmp_path):
    folder = tmp_path / "new" / "paper"
    status, output, _ = tricomi("reproduce", "--quick", "--out", folder)
    assert status == 0
    assert output == (folder / "claims.md").read_text()
    tables = [pd.read_csv(folder / f"{name}.csv") for name in TABLES]
    assert [*map(len, tables)] == [54, 21, 225]
    for table, fixed in zip(tables, ({}, {"h": 0.5}, {"h": 0.25}), strict=True):
        for row in table[table["status"] == "ok"].iloc[[0, -1]].to_dict("records"):
            varied = {name: row[name] for name in table.columns[: table.columns.get_loc("ndof")]}
            assert row["l2"] == pytest.approx(solve(Problem(), Method(**fixed, **varied)).errors.l2, rel=0.01)
    claims = pd.read_csv(folder / "claims.csv", dtype={"measured": str})
    assert len(claims) == len(output.splitlines()) - 2 == 25
    assert claims["reproduced"].tolist() == judge(*tables)["reproduced"].tolist()
    assert claims["measured"][2:].tolist() == judge(*tables)["measured"][2:].tolist()
    for name, words in FIGURES.items():
        assert words in pypdf.PdfReader(folder / f"{name}.pdf").pages[0].extract_text()
        assert "<path" in (folder / f"{name}.svg").read_text(encoding="utf-8")
        assert np.asarray(Image.open(folder / f"{name}.png")).std() > 10


@pytest.mark.release
@pytest.mark.own_workers
def test_the_manual_has_the_verdicts_and_figures_of_a_full_run(tricomi, tmp_path):
    def rows(text):
        return [line.split(" | ") for line in text.splitlines() if line.startswith("| ")]

    def numbers(cell):
        return [float(number.replace(",", "")) for number in re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?", cell)]

    measured = rows(tricomi("reproduce", "--out", tmp_path)[1])
    manual = rows((ROOT / "docs" / "paper.md").read_text(encoding="utf-8").partition("\n## ")[0])
    for (*words, figures, verdict), (*stated_words, stated, stated_verdict) in zip(
        measured, manual, strict=True
    ):
        assert (words, verdict) == (stated_words, stated_verdict)
        # The finest errors are near round-off, which differs between processors.
        assert numbers(figures) == pytest.approx(numbers(stated), rel=0.05), words
