"""Typed text to a tree, and the tree to values, Taylor coefficients and LaTeX."""

from tricomi_core.formulas.formula import Formula, Values, read_formula
from tricomi_core.formulas.tokens import FormulaError

__all__ = ["Formula", "FormulaError", "Values", "read_formula"]
