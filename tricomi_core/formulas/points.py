"""A list of points as text, such as (-1.4, 0.6), (x1, y1). Each coordinate is a formula in the constants."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce

from tricomi_core.formulas.formula import Formula, Values, read_formula
from tricomi_core.formulas.tokens import FormulaError
from tricomi_core.formulas.tree import Operation

MOST_POINTS = 40
_FORM = "write each corner as (x, y), as in (-1.4, 0.6), (0, 1)"


def _brackets(text: str, within: slice) -> Iterator[list[slice]]:
    """Each outermost bracket in a part of a text, as its pieces between commas. Other text has none."""
    depth, cuts = 0, list[int]()
    for at in range(within.start, within.stop):
        depth += (text[at] in "([{") - (text[at] in ")]}")
        if depth == 1 and (text[at] == "," or not cuts):
            cuts.append(at)
        elif depth == 0 and cuts:
            yield [slice(start + 1, stop) for start, stop in zip(cuts, [*cuts[1:], at], strict=True)]
            cuts = []
        elif depth < 1 and text[at] not in ",; ":
            yield [slice(at, at)]
    if cuts:  # it is never closed
        yield [slice(cuts[0], cuts[0])]


@lru_cache(maxsize=256)
def _places(text: str) -> list[list[slice]]:
    """Where each point's coordinates stand in a text. There are none unless it starts with a point."""
    outer = [*_brackets(text, slice(0, len(text)))]
    inner = [*_brackets(text, slice(1, len(text) - 1))] if len(outer) == 1 else []  # as in [(0, 1), (1, 1)]
    return next((found for found in (inner, outer) if found and len(found[0]) > 1), [])


def is_points(text: str) -> bool:
    return bool(_places(text))


def point_texts(text: str) -> list[list[str]]:
    return [[text[place].strip() for place in point] for point in _places(text)]


def points_text(points: Iterable[Iterable[object]]) -> str:
    return ", ".join(f"({', '.join(map(str, point))})" for point in points)


def read_points(text: str, constants: Values) -> list[tuple[Formula, Formula]]:
    """The x and the y of each point. Raises `FormulaError`."""

    def coordinate(place: slice) -> Formula:
        try:
            return read_formula(text[place], "", constants)
        except FormulaError as error:
            position = place.start + error.position
            raise FormulaError(error.cause, text, position, "formula", error.unknown, error.factor) from None

    for point in _places(text):
        if len(point) != 2:
            raise FormulaError(_FORM, text, point[0].start)
    for x, _ in _places(text)[MOST_POINTS : MOST_POINTS + 1]:
        raise FormulaError(f"this is corner {MOST_POINTS + 1}; give at most {MOST_POINTS}", text, x.start)
    return [(coordinate(x), coordinate(y)) for x, y in _places(text)]


def as_one_formula(text: str, constants: Values) -> Formula:
    """All the coordinates in one list. It has no value, but tells which constants they use."""
    parts = [part for point in read_points(text, constants) for part in point]
    tree = reduce(lambda rest, item: Operation(",", item, rest), (part.tree for part in parts))
    return Formula(tree, {word: factors for part in parts for word, factors in part.products.items()})
