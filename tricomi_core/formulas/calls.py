"""A function's name and its arguments to a tree. Most spellings come down to a few functions and signs."""

from functools import reduce

from tricomi_core.formulas.spellings import BESSELS, COMMA, RECIPROCALS
from tricomi_core.formulas.tree import (
    UNDEFINED,
    Call,
    Node,
    Number,
    Operation,
    Symbol,
    either,
    is_condition,
    is_constant,
)

AIRYS = ("Ai", "AiPrime", "Bi", "BiPrime")  # in the order of both MATLAB and SciPy
_PAIRED = {"pow": "^", "rational": "/", "atan2": "atan2", **{name: name for name in BESSELS}}
_COMPARED = {"eq": "==", "ne": "!=", "isclose": "=="}
_VARIABLES = (Symbol("x"), Symbol("y"))
Nested = Node | list["Nested"]
_ZERO, _ONE, _TWO = Number(0), Number(1), Number(2)


class CallError(Exception):
    """Arguments that the function does not take. Its text is the cause and the remedy."""


def _step(argument: Node, at_zero: Node) -> Node:
    if at_zero == Number(0.5):
        return Operation("/", Operation("+", _ONE, Call("sign", argument)), _TWO)
    if at_zero not in (_ZERO, _ONE):
        raise CallError("the step's value at 0 is not read; give 0, 0.5 or 1")
    return Operation(">=" if at_zero == _ONE else ">", argument, _ZERO)


def logarithm(argument: Node, base: Node) -> Node:
    if base in (_TWO, Number(10)):
        return Call("log2" if base == _TWO else "log10", argument)
    return Operation("/", Call("ln", argument), Call("ln", base))


def _of_one(name: str, argument: Node) -> Node:
    if name in RECIPROCALS:
        return Operation("/", _ONE, Call(RECIPROCALS[name], argument))
    if name in {"heaviside", "unitstep"}:
        return _step(argument, Number(0.5) if name == "heaviside" else _ONE)
    if name in {"square", "boole"}:
        return Operation("^", argument, _TWO) if name == "square" else argument
    if name in {*_PAIRED, "min", "max", "hypot"}:
        raise CallError(f"{name} takes two arguments; write {name}({'1, x' if name in BESSELS else 'y, x'})")
    return Call({"log": "ln", "airy": "Ai", "root": "sqrt"}.get(name, name), argument)


def _of_two(name: str, first: Node, second: Node, square_brackets: bool) -> Node:
    if name in BESSELS and not is_constant(first):
        raise CallError(f"the order comes first and is constant; write {name}(1, x)")
    if name in _PAIRED:
        return Operation(_PAIRED[name], first, second)
    if name == "hypot":
        return Call("sqrt", Operation("+", Operation("^", first, _TWO), Operation("^", second, _TWO)))
    if name == "heaviside":
        return _step(first, second)
    if name == "airy":
        if not (isinstance(first, Number) and first.value in range(4)):
            raise CallError("airy's first argument picks the function; give 0 for Ai, or 2 for Bi")
        return Call(AIRYS[int(first.value)], second)
    # Mathematica, known by its brackets, has both of these the other way round.
    if name == "log":
        return logarithm(second, first) if square_brackets else logarithm(first, second)
    if name == "atan" and square_brackets:
        return Operation("atan2", second, first)
    raise CallError(f"{COMMA}, and give {name} one argument")


def _piecewise(arguments: list[Nested]) -> Node:
    """The tree of Mathematica's [{{a, c}, …}, b], SymPy's ((a, c), …) or MATLAB's (c, a, …, b)."""
    first, *rest = arguments
    rows: list[Nested]
    if not isinstance(first, list):
        rows = [[value, test] for test, value in zip(arguments[::2], arguments[1::2], strict=False)]
        last = arguments[-1] if len(arguments) % 2 else UNDEFINED
    elif isinstance(first[0], list) and len(rest) < 2:
        rows, last = first, rest[0] if rest else _ZERO
    else:
        rows, last = arguments, UNDEFINED
    mistake = CallError("each case is a value and then its condition; write Piecewise((1, x > 0), (0, True))")
    for row in reversed(rows):
        value, test = row if isinstance(row, list) and len(row) == 2 else ([], [])
        if isinstance(value, list) or isinstance(test, list) or isinstance(last, list):
            raise mistake
        if test not in (_ZERO, _ONE) and not is_condition(test):
            raise mistake
        last = value if test == _ONE else either(test, value, last)
    if isinstance(last, list) or not rows:
        raise mistake
    return last


def _flat(items: list[Nested]) -> list[Node]:
    return [node for item in items for node in (_flat(item) if isinstance(item, list) else [item])]


def _selected(arguments: list[Nested], first_wins: bool) -> Node:
    """The tree of NumPy's select or piecewise: conditions, then as many values, and perhaps a default."""
    tests, values = _flat(arguments[:1]), _flat(arguments[1:])
    if len(values) - len(tests) not in (0, 1):
        raise CallError("each condition needs a value; write select([x < 0, x > 0], [1, 2], 0)")
    rows: list[Nested] = [[value, test] for value, test in zip(values, tests, strict=False)]
    return _piecewise([rows if first_wins else rows[::-1], *values[len(tests) :]])


def called_with_lists(name: str, arguments: list[Nested]) -> Node:
    """The tree of piecewise, select or hyp2f1, whose arguments may stand in lists. Raises `CallError`."""
    is_numpys = len(arguments) > 2 and isinstance(arguments[2], list) and arguments[0] in _VARIABLES
    if name == "piecewise" and not is_numpys:
        return _piecewise(arguments)
    if name != "hyp2f1":
        return _selected(arguments[is_numpys:], first_wins=name == "select")
    *parameters, z = _flat(arguments)
    if len(parameters) != 3 or not all(map(is_constant, parameters)):
        raise CallError("it takes three constants and then its argument; write hyp2f1(1/6, 5/6, 1, x)")
    a, b, c = parameters
    return Operation(name, Operation(",", a, Operation(",", b, c)), z)


def _of_conditions(name: str, arguments: list[Node]) -> Node:
    if name in {"and", "or"}:
        if not all(map(is_condition, arguments)):
            raise CallError(f"{name} joins comparisons; write (x > 0) {name} (y > 0)")
        return reduce(lambda left, right: Operation("*" if name == "and" else name, left, right), arguments)
    if name == "isclose" and len(arguments) == 3:  # with a tolerance, as FEniCS's near has
        return Operation("<=", Call("abs", Operation("-", arguments[0], arguments[1])), arguments[2])
    if name in _COMPARED:
        if len(arguments) != 2:
            raise CallError(f"it takes two arguments; write x {_COMPARED[name]} 0")
        return Operation(_COMPARED[name], *arguments)
    if len(arguments) != 3:
        raise CallError(
            "it takes a condition and two values, with decimal points; write where(x > 0.5, 1, 0)"
        )
    test, then, otherwise = arguments
    return either(Operation(">", test, _ZERO) if name == "ifpos" else test, then, otherwise)


def called(name: str, arguments: list[Node], square_brackets: bool = False) -> Node:
    """The tree of a call. Mathematica's `square_brackets` swap some arguments. Raises `CallError`."""
    if name in {"where", "ifpos", "and", "or", *_COMPARED}:
        return _of_conditions(name, arguments)
    if name == "clip":
        if len(arguments) != 3:
            raise CallError("it takes a value and its two bounds; write clip(x, 0, 1)")
        return Operation("min", Operation("max", arguments[0], arguments[1]), arguments[2])
    if len(arguments) == 1:
        return _of_one(name, arguments[0])
    if name in {"min", "max"}:
        return reduce(lambda left, right: Operation(name, left, right), arguments)
    if len(arguments) > 2:
        raise CallError(f"{COMMA}, and give {name} fewer arguments")
    return _of_two(name, arguments[0], arguments[1], square_brackets)
