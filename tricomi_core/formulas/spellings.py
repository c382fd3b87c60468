"""The names that other systems give to functions and signs, and the advice for those that are not read."""

import re

from tricomi_core.formulas.functions import FUNCTIONS
from tricomi_core.formulas.tree import CONSTANTS
from tricomi_core.plain_text import ARITHMETIC_SIGNS

RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
BESSELS = ("besselj", "bessely", "besseli", "besselk")
_BUILT_UP = (
    "pow",
    "min",
    "max",
    "atan2",
    "hypot",
    "heaviside",
    "unitstep",
    "airy",
    "rational",
    "square",
    "boole",
)
SYMBOLS = (*CONSTANTS, "x", "y")
# In lower case, to the name that the parser knows.
NAMES = {
    **{
        name.lower(): name
        for name in (*FUNCTIONS, *SYMBOLS, *RECIPROCALS, *BESSELS, *_BUILT_UP)
        if name != "gamma"
    },
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh", "atan2")},
    **{f"{name[-1]}v": name for name in BESSELS},
    "log": "log",
    "sgn": "sign",
    "fabs": "abs",
    "absolute": "abs",
    "power": "pow",
    "jn": "besselj",
    "minimum": "min",
    "fmin": "min",
    "maximum": "max",
    "fmax": "max",
    "heavisidetheta": "heaviside",
    "airyai": "Ai",
    "airybi": "Bi",
    "airyaiprime": "AiPrime",
    "airybiprime": "BiPrime",
    "cuberoot": "cbrt",
    "∛": "cbrt",
    "√": "sqrt",
    "π": "pi",
}
# These were free for constants in an earlier release, so they stay so. A constant of such a name wins.
RESERVED = NAMES.keys() - {"mach", "density"}
# These count only as whole words, and not where constants and the names above spell them, as n e does "ne".
LATER_FUNCTIONS = {
    **dict.fromkeys(("where", "ifelse"), "where"),
    **{name: name for name in ("ifpos", "piecewise", "select", "clip", "eq", "ne", "linear", "monotone")},
    "smooth": "smooth",
    **dict.fromkeys(("isclose", "near"), "isclose"),
    **dict.fromkeys(("gamma", "tgamma", "γ"), "gamma"),
    "which": "piecewise",
    **dict.fromkeys(("hyp2f1", "hypergeometric2f1", "hypergeom", "hyper", "2f1"), "hyp2f1"),
}
KEYWORDS = {  # to their tokens' kinds
    **{word: word for word in ("if", "else", "or", "not")},
    **{f"logical_{word}": kind for word, kind in {"and": "&", "or": "or", "not": "not"}.items()},
    "and": "&",
}
TRUTHS = {"true": "1", "false": "0"}
OPERATORS = {
    **{sign: sign for sign in (*"+-*/^()[]{}|,<>&?:", "<=", ">=", "==")},
    **dict.fromkeys(("!=", "~=", "<>", "≠", r"\ne", r"\neq"), "!="),
    **dict.fromkeys(("~", "!", "¬"), "not"),
    **dict.fromkeys(("∨", r"\lor"), "or"),
    **dict.fromkeys(("∧", r"\land"), "&"),
    **ARITHMETIC_SIGNS,
    **dict.fromkeys((".*", r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys(("./", r"\div"), "/"),
    **dict.fromkeys(("**", ".^"), "^"),
    **dict.fromkeys((r"\le", r"\leq"), "<="),
    **dict.fromkeys((r"\ge", r"\geq"), ">="),
    r"\lt": "<",
    r"\gt": ">",
    "&&": "&",
    r"\{": "{",
    r"\}": "}",
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac"), "fraction"),
}
SKIPPED = re.compile(
    r"[\s\u200b\ufeff]+"
    r"|(?:np|numpy|math|sp|sym|sympy|scipy|special|mp|mpmath|ngsolve|ngs)\.(?=[A-Za-z])"
    r"|\\[,;:! ]|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![A-Za-z])"
)
_HEADS = (
    r"(?:\$\$?|\\[(\[])",  # LaTeX's opening
    r"(?:(?:[ufgkr](?:_?(?:\d|exact|ex))?|y|\\?psi|ψ)\s*(?:[(\[]\s*[xy]_?\s*(?:,\s*y_?\s*)?[)\]])?\s*:?=(?!=))",
    r"(?:=(?=\s*[A-Za-z]))",  # a spreadsheet's
    r"(?:@\s*\([xy,\s]*\)|lambda\s+[xy][xy,\s]*:)",  # a function of MATLAB's or Python's
)
HEAD = re.compile("".join(rf"\s*{part}?" for part in _HEADS), re.IGNORECASE)
TAIL = re.compile(r"(?:\$\$?|\\[)\]])?\s*(?<!\\);?\s*\Z")
COMMA = "a comma is ambiguous; write decimals with a point, as in 0.5"
REMEDIES = {
    "=": "an equals sign may only follow a leading name, as in u = x*y; to compare, use <, > or ==",
    ";": "a semicolon may only end a formula; give one formula",
    "'": "derivatives are not read; write the derivative out",
    "%": "there are no remainders or comments; write the formula without",
    "_": "a subscript has no meaning here; it belongs to a Bessel function, a logarithm or a constant",
}
