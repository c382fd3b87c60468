"""The grammar of a measure: a formula with no free variable, in values at points, integrals and extremes."""

from collections.abc import Collection
from functools import lru_cache

from tricomi_core.formulas.formula import Formula, Values, mentioned
from tricomi_core.formulas.measures import JET, OVER, PLACES, VARIABLES, misplaced
from tricomi_core.formulas.parser import Parser
from tricomi_core.formulas.tokens import Token
from tricomi_core.formulas.tree import Call, Node, Operation

_EXTREMES = {"max": "maximum", "min": "minimum"}  # with one argument
_MOST_FUNCTIONALS = 24


class _MeasureParser(Parser):
    """The formula's parser, with the words of `measures`."""

    reads_measures = True
    free: Collection[str] = ()  # the variables that may stand at the present place
    functionals = 0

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
def _read(text: str, constants: Values) -> Formula:
    return Formula(_MeasureParser(text, "xy", dict(constants)).whole())


def read_measure(text: str, constants: Values = ()) -> Formula:
    """A measure's tree, which only the package `measures` can evaluate. Raises `FormulaError`."""
    return _read(text, mentioned(text, constants))
