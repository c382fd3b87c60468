"""What to solve and how: the fields, `Problem` and `Method`, presets and case files."""

from tricomi_core.cases.case import Case
from tricomi_core.cases.method import Method
from tricomi_core.cases.problem import Problem

__all__ = ["Case", "Method", "Problem"]
