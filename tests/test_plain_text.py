import ast
import io
import sys

import pandas as pd
import pytest

from benchmarks.harness import ROOT
from tricomi_core.cli import main
from tricomi_core.plain_text import as_printed


def printed(encoding, monkeypatch, *arguments):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    main([*arguments, "--h", "0.5", "--p", "2"])
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_legacy_encoding_loses_no_sign(encoding, monkeypatch):
    report = printed(encoding, monkeypatch, "check")
    assert "b + c sqrt(-K)" in report.replace("√", "sqrt")
    assert "  beta   2.6207" in report
    assert "  gamma* " in report
    errors = printed(encoding, monkeypatch, "solve", "--exact", "λ x³ + ½y", "--let", "λ=2")
    assert "lambda = 2" in errors
    assert "?" not in report + errors + printed(encoding, monkeypatch, "solve", "--exact", "1/2x")


def test_utf_8_is_left_alone(monkeypatch):
    assert "≥ 0 on Γ0" in printed("utf-8", monkeypatch, "check")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("δ/β ≥ 0 on Γ2", "delta/beta >= 0 on Gamma2"),
        ("x⁻¹² γ₄ ½", "x^-12 gamma4 (1/2)"),
        ("é 中", r"e \u4e2d"),
    ],
)
def test_spellings(text, plain):
    assert as_printed(text, "ascii") == plain


def test_every_sign_in_the_cores_messages_has_a_spelling():
    """Figures and HTML, which are never printed, are left out. So are docstrings."""
    for path in (ROOT / "tricomi_core").rglob("*.py"):
        if path.parent.name not in {"exports", "markup"} and path.name != "sampling.py":
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [
                node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
            ]
            signs = {sign for text in texts if isinstance(text, str) for sign in text if sign > "~"}
            assert {
                sign for sign in signs if sign.isprintable() and "\\" in as_printed(sign, "ascii")
            } == set()


def test_a_csv_file_has_a_byte_order_mark_only_beyond_ascii(tricomi, tmp_path):
    for name, mark in (("k", b""), ("α", b"\xef\xbb\xbf")):
        case = ["--h", 0.5, "--p", 2, "--exact", f"{name} x^3", "--workers", 1]
        tricomi("sweep", *case, "--vary", f"let.{name}=1,2", "--out", tmp_path / "table.csv")
        assert (tmp_path / "table.csv").read_bytes().startswith(mark + b"let.")
        assert list(pd.read_csv(tmp_path / "table.csv")[f"let.{name}"]) == [1, 2]
