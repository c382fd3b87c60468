"""The grammar of a measure: a formula with no free variable, in values at points, integrals and extremes."""

from collections.abc import Collection, Mapping
from functools import lru_cache

from tricomi_core.formulas.formula import Formula, Values, mentioned
from tricomi_core.formulas.measures import JET, OVER, PLACES, VARIABLES, WORD, misplaced
from tricomi_core.formulas.parser import Parser
from tricomi_core.formulas.spellings import RESERVED
from tricomi_core.formulas.tables import Table
from tricomi_core.formulas.tokens import FormulaError, Token
from tricomi_core.formulas.tree import Call, Node, Operation, walk

_EXTREMES = {"max": "maximum", "min": "minimum"}  # with one argument
_MOST_FUNCTIONALS = 24
_MOST_BORROWED = 2000  # nodes of other measures' trees, which could double with each

Texts = tuple[tuple[str, str], ...]  # of measures, by name


class _MeasureParser(Parser):
    """The formula's parser, with the words of `measures`."""

    reads_measures = True
    free: Collection[str] = ()  # the variables that may stand at the present place
    functionals = borrowed = 0

    def __init__(
        self, text: str, constants: Mapping[str, float | Table], others: Texts, within: tuple[str, ...]
    ) -> None:
        """`others` are the measures that it may use, and `within` those that are being read and use it."""
        super().__init__(text, "xy", dict.fromkeys(dict(others), 0.0) | dict(constants))
        self.values, self.others, self.within = tuple(constants.items()), others, within

    def other_measure(self, token: Token) -> Node:
        name = token.text
        if name in self.within:
            raise self.mistake(f"{name} would depend on itself; write one of these measures out", token)
        try:
            tree = _read(dict(self.others)[name], self.values, self.others, (*self.within, name)).tree
        except FormulaError as error:
            cause = error.cause if self.within else f"it uses {name}, in which {error.cause}"
            raise self.mistake(cause, token) from None
        self.borrowed += sum(1 for _ in walk(tree))
        if self.borrowed > _MOST_BORROWED:
            raise self.mistake("with the measures that it uses it is too long; simplify it", token)
        return tree

    def arguments(self, function: Token, count: int, free: Collection[str], form: str) -> list[Node]:
        if self.arguments_ahead() != count:
            raise self.mistake(f"it takes {form}", function)
        self.functionals += 1
        if self.functionals > _MOST_FUNCTIONALS:
            raise self.mistake(
                f"it takes more than {_MOST_FUNCTIONALS} numbers from u; simplify it", function
            )
        outer, self.free = self.free, free
        nodes = self.enclosed(self.take(), several=True)
        self.free = outer
        return nodes

    def at_point(self, function: Token) -> Node:
        return Operation(
            function.text,
            *self.arguments(function, 2, (), f"a point, as in {function.text}(0, -0.5), with decimal points"),
        )

    def symbol(self, token: Token) -> Node:
        if token.text in dict(self.others):
            return self.other_measure(token)
        if token.text in JET and self.arguments_ahead() > 1:
            return self.at_point(token)
        if token.text in VARIABLES and token.text in self.constants:
            raise self.mistake(f"{token.text} is a constant's name too; rename that constant", token)
        if token.text in VARIABLES and token.text not in self.free:
            raise self.mistake(misplaced(token.text), token)
        return super().symbol(token)

    def call(self, function: Token) -> Node:
        name = function.text
        if name in _EXTREMES and self.arguments_ahead() == 1:
            name = _EXTREMES[name]
        if name in OVER:
            return Call(name, *self.arguments(function, 1, OVER[name], f"one formula, as in {name}(u)"))
        return self.at_point(function) if name in PLACES else super().call(function)


@lru_cache(maxsize=256)
def _read(text: str, constants: Values, others: Texts = (), within: tuple[str, ...] = ()) -> Formula:
    # Without the others first: a text that needs none of them means the same whatever their names.
    try:
        return Formula.read_by(_MeasureParser(text, dict(constants), (), within))
    except FormulaError:
        if not others:
            raise
    return Formula.read_by(_MeasureParser(text, dict(constants), others, within))


def read_measure(text: str, constants: Values = (), measures: Mapping[str, str] | None = None) -> Formula:
    """A measure's tree, which only the package `measures` can evaluate. Raises `FormulaError`.

    It may use other `measures` by name, unless that is a constant's or has a meaning of its own.
    """
    others = tuple(
        (name, own)
        for name, own in (measures or {}).items()
        if name not in dict(constants) and name.lower() not in RESERVED and not WORD.fullmatch(name)
    )
    if not any(name in text for name, _ in others):
        return _read(text, mentioned(text, constants))
    return _read(text, constants, others)
