"""The grammar of a measure: a formula with no free variable, in values at points, integrals and extremes."""

from collections.abc import Collection, Mapping
from functools import lru_cache, reduce

from tricomi_core.formulas.formula import Formula, Values, mentioned
from tricomi_core.formulas.measures import (
    AT_POINTS,
    COORDINATES,
    LATER_WORD,
    LINE,
    NORMAL,
    OVER,
    PLACES,
    VARIABLES,
    WORD,
    is_functional,
    misplaced,
)
from tricomi_core.formulas.parser import Parser
from tricomi_core.formulas.spellings import RESERVED
from tricomi_core.formulas.tables import Table
from tricomi_core.formulas.tokens import FormulaError, Token
from tricomi_core.formulas.tree import Call, Node, Number, Operation, Symbol, replaced, variables_of, walk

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
        if token.text in self.constants and not WORD.fullmatch(token.text):
            return super().symbol(token)
        if token.text == "f" and [each.text for each in self.tokens[self.index : self.index + 5]] == [
            *"(x,y)"
        ]:
            self.index += 5  # f(x, y) is f
        elif token.text in AT_POINTS and self.arguments_ahead() > 1:
            return self.at_point(token)
        if token.text in VARIABLES and token.text in self.constants:
            raise self.mistake(f"{token.text} is a constant's name too; rename that constant", token)
        if token.text in VARIABLES and token.text not in self.free:
            raise self.mistake(misplaced(token.text), token)
        return super().symbol(token)

    def coefficient(self, function: Token) -> Node:
        """K(y), or K at another height. A bare K is K(y)."""
        if self.next.kind == "(":
            height = self.bracketed(self.take())
        elif "y" in self.free:
            height = Symbol("y")
        else:
            raise self.mistake("a measure is one number; give K a height, as in K(-0.5)", function)
        if variables_of(height) - {"y"}:
            raise self.mistake("K is a function of y alone; for a product write K * (…)", function)
        return Call("K", height)

    def over(self, name: str, function: Token) -> Node:
        """An integral or an extreme."""
        curve = OVER[name][1]
        free = [variable for variable in VARIABLES if curve or variable not in NORMAL]
        if curve != LINE:
            return Call(name, *self.arguments(function, 1, free, f"one formula, as in {name}(u)"))
        form = f"a formula and the line's two ends, as in {name}(u, -0.5, 0, 0.5, 0.1)"
        integrand, *ends = self.arguments(function, 5, free, form)
        if any(
            variables_of(replaced(end, lambda node: Number(0) if is_functional(node) else None))
            for end in ends
        ):
            raise self.mistake(f"it takes {form}", function)
        return Call(name, reduce(lambda rest, item: Operation(",", item, rest), [*ends[::-1], integrand]))

    def call(self, function: Token) -> Node:
        name = function.text
        if name in _EXTREMES and self.arguments_ahead() == 1:
            name = _EXTREMES[name]
        if name in OVER:
            return self.over(name, function)
        if name in COORDINATES:
            [extreme] = self.arguments(function, 1, (), form := f"an extreme, as in {name}(maximum(u))")
            if not (isinstance(extreme, Call) and extreme.function.startswith((*_EXTREMES.values(),))):
                raise self.mistake(f"it takes {form}", function)
            return Call(name, extreme)
        if name == "K":
            return self.coefficient(function)
        return self.at_point(function) if name in PLACES else super().call(function)


@lru_cache(maxsize=256)
def _read(text: str, constants: Values, others: Texts = (), within: tuple[str, ...] = ()) -> Formula:
    # Without the others first: a text that needs none of them means the same whatever their names.
    hides_a_word = any(LATER_WORD.fullmatch(name) for name, _ in others)
    try:
        return Formula.read_by(_MeasureParser(text, dict(constants), others if hides_a_word else (), within))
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
