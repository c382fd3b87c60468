"""Tokens to a tree, by recursive descent. Text is never run as code.

Where two readings are both common (1/2x, e^2x, sin x/2) the parser asks rather than guesses.
"""

from tricomi_core.formulas.tokens import FormulaError, Token, tokenize
from tricomi_core.formulas.tree import Call, Negation, Node, Number, Operation, Symbol, is_constant, walk

MAX_LENGTH = 1000
MAX_NESTING = 40
MAX_DEPTH = 200
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}


class _Parser:
    def __init__(self, text: str, variables: str) -> None:
        self.text, self.variables = text, variables
        self.tokens = list(tokenize(text))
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

    def factor_follows(self) -> bool:
        if self.next.kind == "|":
            return self.awaited[-1] != "|"
        return self.next.kind in {"number", "symbol", "function", *_CLOSERS}

    def whole(self) -> Node:
        node = self.sum()
        if self.next.kind != "end":
            raise self.mistake("this bracket closes nothing; remove it or open one before")
        return node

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
                raise self.mistake("an operator is missing before this number; add * or ^")
            node = Operation(operator, node, self.signed())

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
        doubtful = is_constant(base) and is_constant(exponent)
        if touches and (doubtful or last.kind == self.next.kind == "symbol"):
            raise self.mistake("it is unclear where the exponent ends; bracket it, as in e^(2x)")
        return Operation("^", base, exponent)

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return Number(float(token.text))
        if token.kind == "symbol":
            if token.text in "xy" and token.text not in self.variables:
                allowed = f"only {self.variables} may appear" if self.variables else "give a number"
                raise self.mistake(f"this may not depend on {token.text}; {allowed}", token)
            return Symbol(token.text)
        if token.kind == "function":
            return self.call(token)
        if token.kind in _CLOSERS:
            return self.bracketed(token)
        raise self.mistake("a number, a variable or a bracket is missing", token)

    def bracketed(self, opener: Token) -> Node:
        self.awaited.append(_CLOSERS[opener.kind])
        node = self.sum()
        closer = self.awaited.pop()
        if self.next.kind != closer:
            raise self.mistake(f"this {opener.kind} is never closed; add {closer}", opener)
        self.take()
        if closer == "|" and self.next.kind != "|" and self.factor_follows():
            # In |2|x|-1| the second bar could as well open, and the third close.
            bar = next((at for at in range(self.index, len(self.tokens)) if self.tokens[at].kind == "|"), 0)
            if bar and self.tokens[bar - 1].kind in {"number", "symbol", ")", "]", "}"}:
                raise self.mistake("it is unclear which bars pair up; write abs(…) or add *", opener)
        return Call("abs", node) if opener.kind == "|" else node

    def call(self, function: Token) -> Node:
        if self.next.kind != "^":
            return Call(function.text, self.argument(function))
        self.take()
        exponent = self.atom() if self.next.kind in {"number", "("} else None
        if not isinstance(exponent, Number):
            raise self.mistake(f"this power is ambiguous; write {function.text}(x)^n", function)
        return Operation("^", Call(function.text, self.argument(function)), exponent)

    def argument(self, function: Token) -> Node:
        if self.next.kind in _CLOSERS:
            return self.bracketed(self.take())
        unclear = self.mistake(f"put the argument in brackets, as in {function.text}(x)", function)
        if self.next.kind not in {"number", "symbol"}:
            raise unclear
        node = self.atom()
        # "sin 2πx" is clear. "sin x y", "sin x^2" and "√2x" are not.
        while self.next.kind == "symbol" and self.next.start == self.tokens[self.index - 1].end:
            if function.text == "sqrt":
                raise unclear
            node = Operation("*", node, self.atom())
        if self.next.kind in {"symbol", "number", "^", "/", "("}:
            raise unclear
        if self.next.kind == "*" and (
            is_constant(node) or self.tokens[self.index + 1].kind in {"symbol", "number"}
        ):
            raise unclear
        return node


def parse(text: str, variables: str = "xy") -> Node:
    """The tree of `text`, which may use the letters in `variables`."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"it is longer than {MAX_LENGTH} characters; shorten it", text, MAX_LENGTH)
    root = _Parser(text, variables).whole()
    if any(depth > MAX_DEPTH for _, depth in walk(root)):
        raise FormulaError(f"it chains more than {MAX_DEPTH} operations; simplify it", text, 0)
    return root
