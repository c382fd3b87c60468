"""A function's name and its arguments to a tree. Most spellings come down to a few functions and signs."""

from functools import reduce

from tricomi_core.formulas.spellings import BESSELS, COMMA, RECIPROCALS
from tricomi_core.formulas.tree import Call, Node, Number, Operation, is_constant

AIRYS = ("Ai", "AiPrime", "Bi", "BiPrime")  # in the order of both MATLAB and SciPy
_PAIRED = {"pow": "^", "rational": "/", "atan2": "atan2", **{name: name for name in BESSELS}}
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


def called(name: str, arguments: list[Node], square_brackets: bool = False) -> Node:
    """The tree of a call. Mathematica's `square_brackets` swap some arguments. Raises `CallError`."""
    if len(arguments) == 1:
        return _of_one(name, arguments[0])
    if name in {"min", "max"}:
        return reduce(lambda left, right: Operation(name, left, right), arguments)
    if len(arguments) > 2:
        raise CallError(f"{COMMA}, and give {name} fewer arguments")
    return _of_two(name, arguments[0], arguments[1], square_brackets)
