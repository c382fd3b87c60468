from itertools import product

import pandas as pd
import pypdf

from tricomi_core.cases.fields import SPACES
from tricomi_core.studies.claims import h_claims


def verdicts(energy_rate):
    rows = [
        {"space": space, "p": p, "gamma4": 0, "h": h, "energy": h ** energy_rate(p), "l2": h**p}
        for space, p, h in product(SPACES, (2, 3, 4), (1 / 4, 1 / 8, 1 / 16))
    ]
    return {claim.claim: claim.reproduced for claim in h_claims(pd.DataFrame(rows))}


def test_a_verdict_follows_the_measurement():
    theory, faster = verdicts(lambda p: p - 1), verdicts(lambda p: p)
    assert theory["Quasi-Trefftz: energy rates 1, 2, 3"] > faster["Quasi-Trefftz: energy rates 1, 2, 3"]
    assert theory["Standard, p = 2: energy rate 2"] < faster["Standard, p = 2: energy rate 2"]


def test_reproduce_writes_tables_figures_and_claims(tricomi, tmp_path):
    folder = tmp_path / "new" / "paper"
    status, output, _ = tricomi("reproduce", "--quick", "--out", folder)
    assert status == 0
    assert output == (folder / "claims.md").read_text()
    claims = pd.read_csv(folder / "claims.csv")
    assert len(claims) == len(output.splitlines()) - 2 == 25
    assert [
        len(pd.read_csv(folder / f"{name}.csv"))
        for name in ("h-convergence", "p-convergence", "penalty-maps")
    ] == [54, 21, 225]
    assert len(list(folder.glob("*.png"))) == len(list(folder.glob("*.svg"))) == 5
    assert "Embedded Trefftz" in pypdf.PdfReader(folder / "penalty-maps.pdf").pages[0].extract_text()
