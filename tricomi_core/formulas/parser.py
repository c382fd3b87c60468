"""Tokens to a tree, by recursive descent. Text is never run as code.

Where two readings are both common (1/2x, e^2x, sin x/2) the parser asks rather than guesses.
"""

from collections.abc import Callable, Mapping
from functools import reduce

from tricomi_core.formulas.calls import AIRYS, CallError, Nested, called, called_with_lists, logarithm
from tricomi_core.formulas.conditions import items_in, resolved
from tricomi_core.formulas.spellings import BESSELS, COMMA
from tricomi_core.formulas.surfaces import Surface
from tricomi_core.formulas.tables import CURVES, FEWEST_TO_SMOOTH, Table, table_call
from tricomi_core.formulas.tokens import FormulaError, Token, tokenize
from tricomi_core.formulas.tree import (
    COMPARISONS,
    Call,
    Lookup,
    Negation,
    Node,
    Number,
    Operation,
    Symbol,
    either,
    is_condition,
    is_constant,
    walk,
)

MAX_LENGTH = 1000
MAX_NESTING = 40
MAX_DEPTH = 200
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_STRAY = {
    ",": COMMA,
    ":": "a colon follows a condition and a value; write x > 0 ? 1 : 0",
    "else": "else follows a value and a condition; write 1 if x > 0 else 0",
    "not": "there are no factorials; write gamma(n + 1), or put 'not' before a comparison",
}


class Parser:
    """One pass over a formula's tokens. Each method reads one level of the grammar."""

    reads_measures = False

    def __init__(self, text: str, variables: str, constants: Mapping[str, float | Table]) -> None:
        if len(text) > MAX_LENGTH:
            raise FormulaError(f"it is longer than {MAX_LENGTH} characters; shorten it", text, MAX_LENGTH)
        self.text, self.variables, self.constants = text, variables, constants
        self.tokens = resolved(list(tokenize(text, constants, self.reads_measures)))
        self.index = 0
        self.nesting = 0
        self.awaited = ["end"]

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def mistake(self, cause: str, token: Token | None = None) -> FormulaError:
        return FormulaError(cause, self.text, (token or self.next).start)

    def arguments_ahead(self, skipped: int = 0) -> int:
        """How many arguments the bracket that comes next holds; 0 if none does."""
        return items_in(self.tokens[self.index + skipped :])

    def factor_follows(self) -> bool:
        if self.next.kind == "|":
            return self.awaited[-1] != "|"
        return self.next.kind in {"number", "symbol", "function", "fraction", *_CLOSERS}

    def whole(self) -> Node:
        node = self.choice()
        if self.next.kind != "end":
            unopened = "this bracket closes nothing; remove it or open one before"
            raise self.mistake(_STRAY.get(self.next.kind, unopened))
        if any(depth > MAX_DEPTH for _, depth in walk(node)):
            raise self.mistake(f"it chains more than {MAX_DEPTH} operations; simplify it", self.tokens[0])
        return node

    def choice(self) -> Node:
        """A formula by cases, as Python and C write it."""
        node = self.alternatives()
        if self.next.kind not in {"if", "?"}:
            return node
        opener = self.take()
        middle, word = self.choice(), "else" if opener.kind == "if" else ":"
        if self.take().kind != word:
            raise self.mistake(f"the other case is missing; add {word} and its value", opener)
        test, then = (middle, node) if opener.kind == "if" else (node, middle)
        return either(test, then, self.choice())

    def alternatives(self) -> Node:
        return self.joined("or", "or", lambda: self.joined("&", "*", self.denial))

    def joined(self, word: str, operator: str, part: Callable[[], Node]) -> Node:
        """Conditions joined by a word. Each is 0 or 1, so & multiplies them."""
        node = part()
        while self.next.kind == word:
            joint, other = self.take(), part()
            if not (is_condition(node) and is_condition(other)):
                raise self.mistake(
                    f"{word} joins comparisons; bracket each, as in (x > 0) {word} (y > 0)", joint
                )
            node = Operation(operator, node, other)
        return node

    def denial(self) -> Node:
        denials = []
        while self.next.kind == "not":
            denials.append(self.take())
        node = self.comparison()
        if denials and not is_condition(node):
            raise self.mistake("'not' stands before a comparison, as in not x > 0", denials[0])
        return Operation("==", node, Number(0)) if len(denials) % 2 else node

    def comparison(self) -> Node:
        left, links = self.sum(), list[Node]()
        while self.next.kind in COMPARISONS:
            sign, right = self.take(), self.sum()
            # The middle of a chain is used twice, so chains within chains would grow exponentially.
            if links and any(isinstance(n, Operation) and n.operator in COMPARISONS for n, _ in walk(left)):
                raise self.mistake("this chain has a comparison inside it; write it as a product", sign)
            links.append(Operation(sign.kind, left, right))
            left = right
        return reduce(lambda both, link: Operation("*", both, link), links) if links else left

    def sum(self) -> Node:
        node = self.product()
        while self.next.kind in {"+", "-"}:
            node = Operation(self.take().kind, node, self.product())
        return node

    def product(self) -> Node:
        node = self.signed()
        operator = "*"
        while True:
            if self.next.kind in {"*", "/"}:
                operator = self.take().kind
            elif not self.factor_follows():
                return node
            elif operator == "/":
                raise self.mistake("a/bc is ambiguous; write a/(b*c) or (a/b)*c")
            elif self.next.kind == "number":
                last = self.tokens[self.index - 1]
                name = self.text[last.start : self.next.end] if last.kind == "symbol" else ""  # such as x0
                cause = "an operator is missing before this number; add * or ^"
                raise FormulaError(cause, self.text, self.next.start, unknown=name if name.isalnum() else "")
            elif self.next.kind == "fraction" and self.tokens[self.index - 1].kind == "number":
                self.require_no_mixed_number()
            node = Operation(operator, node, self.signed())

    def require_no_mixed_number(self) -> None:
        kinds = [token.kind for token in self.tokens[self.index + 1 : self.index + 7]]
        is_exponent = self.tokens[self.index - 2].kind == "^"
        if not is_exponent and (kinds == ["{", "number", "}"] * 2 or kinds[0] == "number"):
            raise self.mistake("2½ could be a sum or a product; put + or * between them")

    def signed(self) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise self.mistake(f"it is nested more than {MAX_NESTING} deep; simplify it")
        if self.next.kind in {"+", "-"}:
            node = Negation(self.signed()) if self.take().kind == "-" else self.signed()
        else:
            node = self.power()
        self.nesting -= 1
        return node

    def power(self) -> Node:
        base = self.atom()
        if self.next.kind != "^":
            return base
        self.take()
        exponent = self.signed()
        last = self.tokens[self.index - 1]
        touches = last.kind in {"number", "symbol"} and last.end == self.next.start and self.factor_follows()
        # x^2y and e^x(1+y) are clear. e^2x, e^-2(x+y) and e^xy are not.
        doubtful = (
            is_constant(base) and is_constant(exponent) and not (isinstance(base, Number) and base.name)
        )
        if touches and (doubtful or last.kind == self.next.kind == "symbol"):
            raise self.mistake("it is unclear where the exponent ends; bracket it, as in e^(2x)")
        return Operation("^", base, exponent)

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return Number(float(token.text))
        if token.kind == "fraction":
            return Operation("/", self.group(), self.group())
        if token.kind == "symbol":
            return self.symbol(token)
        if token.kind == "function":
            return self.call(token)
        if token.kind in _CLOSERS:
            return self.bracketed(token)
        raise self.mistake("a number, a variable or a bracket is missing", token)

    def symbol(self, token: Token) -> Node:
        if isinstance(value := self.constants.get(token.text), Surface):
            return self.on_surface(token, value)
        if isinstance(value, Table):
            if self.next.kind not in {"(", "["} or self.arguments_ahead() != 1:
                raise self.mistake(f"a table takes one argument; write {token.text}(x)", token)
            return Lookup(token.text, value, self.bracketed(self.take()))
        if value is not None:
            return Number(value, token.text)
        if token.text in "xy" and token.text not in self.variables:
            allowed = f"only {self.variables} may appear" if self.variables else "give a number"
            raise self.mistake(f"this may not depend on {token.text}; {allowed}", token)
        return Symbol(token.text)

    def on_surface(self, name: Token, surface: Surface) -> Node:
        if self.next.kind not in {"(", "["} or self.arguments_ahead() != 2 or self.variables != "xy":
            call = f"write {name.text}(x, y), or " * (self.variables == "xy")
            remedy = f"{call}for one argument choose two columns, as by adding #1,3 to the file's name"
            raise self.mistake(f"this table has the columns x, y and a value; {remedy}", name)
        if surface.fault:
            raise self.mistake(f"this table is no function, as {surface.fault}", name)
        return Lookup(name.text, surface, Operation(",", *self.enclosed(self.take(), several=True)))

    def group(self) -> Node:
        """An argument of LaTeX's: braces, one symbol, or one digit."""
        token = self.next
        if token.kind == "number" and token.text.isdigit() and len(token.text) > 1:
            self.tokens[self.index] = token._replace(text=token.text[1:], start=token.start + 1)
            return Number(float(token.text[0]))
        if token.kind not in {"{", "symbol", "number"}:
            raise self.mistake("an argument is missing; put it in braces, as in \\frac{x}{2}")
        return self.atom()

    def enclosed(self, opener: Token, several: bool = False) -> list[Node]:
        """What stands before the closing bracket."""
        self.awaited.append(_CLOSERS[opener.kind])
        nodes = [self.choice()]
        while several and self.next.kind == ",":
            self.take()
            nodes.append(self.choice())
        self.close(opener)
        return nodes

    def nested(self) -> list[Nested]:
        """The items of the bracket that comes next, any of which may be a list of its own."""
        opener, items = self.take(), list[Nested]()
        self.awaited.append(_CLOSERS[opener.kind])
        if len(self.awaited) > MAX_NESTING:
            raise self.mistake(f"it is nested more than {MAX_NESTING} deep; simplify it")
        while not items or (self.next.kind == "," and self.take() and self.next.kind != self.awaited[-1]):
            holds_one_list = self.next.kind == "{" and self.arguments_ahead(1) > 1
            items.append(self.nested() if holds_one_list or self.arguments_ahead() > 1 else self.choice())
        self.close(opener)
        return items

    def close(self, opener: Token) -> None:
        closer = self.awaited.pop()
        if self.next.kind in _STRAY:
            raise self.mistake(_STRAY[self.next.kind])
        if self.next.kind != closer:
            raise self.mistake(f"this {opener.kind} is never closed; add {closer}", opener)
        self.take()

    def bracketed(self, opener: Token) -> Node:
        [node] = self.enclosed(opener)
        if opener.kind == "|" and self.next.kind != "|" and self.factor_follows():
            # In |2|x|-1| the second bar could as well open, and the third close.
            bar = next((at for at in range(self.index, len(self.tokens)) if self.tokens[at].kind == "|"), 0)
            if bar and self.tokens[bar - 1].kind in {"number", "symbol", ")", "]", "}"}:
                raise self.mistake("it is unclear which bars pair up; write abs(…) or add *", opener)
        return Call("abs", node) if opener.kind == "|" else node

    def tabulated(self, curve: Token) -> Node:
        """A table by another curve than its spline, as in linear(w, x)."""
        opener, name = self.take(), self.take()
        table = self.constants.get(name.text)
        if not isinstance(table, Table) or self.take().kind != ",":
            form = table_call("wall", curve.text)
            raise self.mistake(f"it takes a table's name and then its argument, as in {form}", curve)
        if isinstance(table, Surface):
            raise self.mistake(f"it takes a table of one argument; write {name.text}(x, y)", curve)
        if curve.text == "smooth" and len(table) < FEWEST_TO_SMOOTH:
            raise self.mistake(f"it needs {FEWEST_TO_SMOOTH} rows or more; write {name.text}(x)", curve)
        return Lookup(name.text, table.by(curve.text), self.bracketed(opener))

    def call(self, function: Token) -> Node:
        if function.text in CURVES:
            return self.tabulated(function)
        index = exponent = None
        if function.text == "root" and self.next.kind == "[":
            index = self.bracketed(self.take())
        elif self.next.kind == "index":
            if function.text not in {"log", *BESSELS}:
                raise self.mistake(f"{function.text} takes no subscript; write {function.text}(x)")
            self.take()
            index = self.group()
        if self.next.kind == "^":
            self.take()
            exponent = self.atom() if self.next.kind in {"number", "(", "{"} else None
            if not isinstance(exponent, Number):
                raise self.mistake(f"this power is ambiguous; write {function.text}(x)^n", function)
        try:
            node = self.applied(function) if index is None else self.indexed(function, index)
        except CallError as error:
            raise self.mistake(str(error), function) from None
        return node if exponent is None else Operation("^", node, exponent)

    def indexed(self, function: Token, index: Node) -> Node:
        argument = self.argument(function)
        if function.text == "root":
            is_cubic = index == Number(3)
            return (
                Call("cbrt", argument)
                if is_cubic
                else Operation("^", argument, Operation("/", Number(1), index))
            )
        return (
            logarithm(argument, index) if function.text == "log" else called(function.text, [index, argument])
        )

    def applied(self, function: Token) -> Node:
        if self.next.kind not in {"(", "["}:
            return called(function.text, [self.argument(function)])
        if function.text in {"piecewise", "select", "hyp2f1"}:
            return called_with_lists(function.text, self.nested())
        first, opener = self.index, self.take()
        arguments = self.enclosed(opener, several=True)
        # Where one argument fewer would do too, 0,5 may be one number.
        if len(arguments) > {"log": 1, "heaviside": 1, "min": 2, "max": 2}.get(function.text, len(arguments)):
            for comma in self.tokens[first : self.index]:
                if comma.kind == "," and self.text[comma.start - 1 : comma.start + 2 : 2].isdigit():
                    raise self.mistake(f"{COMMA}, or a space after the comma", comma)
        following = [token.text for token in self.tokens[self.index : self.index + 3]]
        if function.text == "airy" and len(arguments) == 1 and following[::2] == ["[", "]"]:
            if following[1] not in map(str, range(len(AIRYS))):
                raise self.mistake("SciPy's airy has four parts; pick [0] for Ai, or [2] for Bi")
            self.index += 3
            return Call(AIRYS[int(following[1])], arguments[0])
        return called(function.text, arguments, opener.kind == "[")

    def argument(self, function: Token) -> Node:
        if self.next.kind in _CLOSERS:
            return self.bracketed(self.take())
        unclear = self.mistake(f"put the argument in brackets, as in {function.text}(x)", function)
        if self.next.kind not in {"number", "symbol", "fraction"}:
            raise unclear
        node = self.atom()
        # "sin 2πx" is clear. "sin x y", "sin x^2" and "√2x" are not.
        while self.next.kind == "symbol" and self.next.start == self.tokens[self.index - 1].end:
            if function.text in {"sqrt", "cbrt", "root"}:
                raise unclear
            node = Operation("*", node, self.atom())
        if self.next.kind in {"symbol", "number", "^", "/", "("}:
            raise unclear
        if self.next.kind == "*" and (
            is_constant(node) or self.tokens[self.index + 1].kind in {"symbol", "number"}
        ):
            raise unclear
        return node


def parse(text: str, variables: str = "xy", constants: Mapping[str, float | Table] | None = None) -> Node:
    """The tree of `text`, which may use the letters in `variables` and the named `constants`."""
    return Parser(text, variables, constants or {}).whole()
