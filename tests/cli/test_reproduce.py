import pandas as pd
import pypdf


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
