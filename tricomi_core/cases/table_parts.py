"""The part of a file that is the table: some of its columns, one of its zones, or a side of its outline."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.table_text import Sheet, TableError
from tricomi_core.failures import quoted

SIDES = ("upper", "lower")
ASK = "?"  # as a choice, it has the choices of columns listed
_MOST_LISTED = 12
_SIGMAS = ("sigma", "σ")
_X = re.compile(r"(?:.*[\s:_])?x(?![a-z]).*", re.IGNORECASE)
_COUNTER = re.compile(r".*(?:id|index)|no\.?|node|[in]", re.IGNORECASE)


class PartsError(TableError):
    """A file has several parts, and none or an unknown one was chosen. `choices` can each follow its #."""

    def __init__(self, cause: str, choices: Sequence[str], hint: str = "") -> None:
        self.cause, self.choices = cause, list(choices[:_MOST_LISTED])
        listed = ", ".join(f"#{choice}" for choice in self.choices) + ", …" * (len(choices) > _MOST_LISTED)
        super().__init__(f"{cause}; choose by adding one of {listed} to the file's name{hint}")


class Choice(NamedTuple):
    """What follows the # of FILE#CHOICE, such as zone2,x,Cp."""

    columns: list[str]
    zone: list[str]
    side: list[str]

    @classmethod
    def read(cls, text: str, names: Sequence[str]) -> "Choice":
        """A column that is named like a side or a zone comes first."""
        choice, taken = cls([], [], []), {name.lower() for name in names}
        for word in filter(None, map(str.strip, re.split("[,#]", text))):
            plain = word.lower().replace(" ", "") if word.lower() not in taken else ""
            kind = choice.side if plain in SIDES else choice.zone if plain[:4] == "zone" else choice.columns
            kind.append(word if kind is choice.columns else plain)
        if len(choice.columns) > 4 or len(choice.zone) > 1 or len(choice.side) > 1:
            raise TableError(f"{quoted(text)} chooses too much; give at most a zone, a side and four columns")
        return choice

    def offering(self, kind: str, words: Sequence[str]) -> list[str]:
        """This choice as text, with each of some words for one of its fields."""
        return [",".join(chain(*self._replace(**{kind: [word]}))) for word in words]


class Columns(NamedTuple):
    """Where in a sheet the points' one or two coordinates, the values and their sigma are."""

    points: list[int]
    values: int
    sigma: int | None


def chosen_columns(sheet: Sheet, choice: Choice) -> Columns:
    """The columns that are chosen, or that their names leave no doubt about. Raises `PartsError`."""
    names, first = sheet.names, sheet.rows[0]
    count = len(first.cells)
    numbers = [str(place + 1) for place in range(count)]
    are_usable = len({*names}) == count and all(
        name.isprintable() and not {*",#"} & {*name} for name in names
    )
    labels = list(names) if are_usable else numbers
    spellings = labels, [label.lower() for label in labels], numbers

    def place_of(word: str) -> int | None:
        words = word, word.lower(), word
        return next(
            (own.index(each) for own, each in zip(spellings, words, strict=True) if each in own), None
        )

    # The points are in the column x, or else in the first that does not merely count the rows.
    likely = sorted(
        range(count), key=lambda at: (not _X.fullmatch(labels[at]), bool(_COUNTER.fullmatch(labels[at])))
    )
    sigma = next((at for at in range(count) if labels[at].lower() in _SIGMAS), None)
    chosen, plane = [*map(place_of, choice.columns)], [place_of("x"), place_of("y")]
    if len(chosen) == 4 or (len(chosen) == 3 and chosen[2] == sigma is not None):
        sigma = chosen.pop()
    elif sigma in chosen:
        sigma = None
    others = [place for place in likely if place != sigma]
    if not chosen and len(others) == 2:
        chosen = [*others]
    elif not chosen and len(others) == 3 and None not in plane:
        chosen = [*plane, *(place for place in others if place not in plane)]
    match chosen:
        case [int(values)]:
            return Columns([next(place for place in others if place != values)], values, sigma)
        case [int(points), int(values)] if points != values:
            return Columns([points], values, sigma)
        case [int(x), int(y), int(values)] if len({x, y, values}) == 3:
            return Columns([x, y], values, sigma)
    listed = f" ({', '.join(labels[:_MOST_LISTED])})" if are_usable else ""
    cause = f"row {first.number} has {count} columns{listed}"
    if choice.columns not in ([], [ASK]):
        cause = f"{cause}, and {quoted(','.join(choice.columns))} does not name two or three of them"
    else:
        cause = f"{cause}, and it is not clear which are meant"
    pairs = [f"{labels[likely[0]]},{labels[place]}" for place in likely[1:]]
    if None not in plane:
        pairs += [f"x,y,{labels[place]}" for place in others if place not in plane]
    elif not names and count == 3:
        pairs.append("1,2,3")
    hint = ", or any other two: the points and then their values"
    if sheet.separator == "," and not names:
        hint += ". With decimal commas, separate the columns by semicolons"
    raise PartsError(cause, choice.offering("columns", pairs), hint)


def _runs(rows: Floats) -> list[Floats]:
    """Rows, split where their points start again from the beginning."""
    counts = rows[0, :2]
    if (counts % 1 == 0).all() and counts.min() > 2 and counts.sum() == len(rows) - 1:
        # A wing's section in Lednicer's form begins with the numbers of its upper and lower rows.
        sides = np.split(rows[1:], [int(counts[0])])
        if sides[0][0, 0] == sides[1][0, 0]:
            return sides
    steps, span = np.diff(rows[:, 0]), np.ptp(rows[:, 0])
    runs = np.split(rows, 1 + np.flatnonzero(steps * np.sign(np.sign(steps).sum()) < -0.75 * span))
    return runs if all(len(run) > 2 and np.ptp(run[:, 0]) > span / 2 for run in runs) else [rows]


def _sides_of_loop(rows: Floats) -> list[Floats]:
    """The two sides of a closed outline, if the rows are one. A blunt end belongs to neither."""
    gap, spans = np.abs(rows[-1] - rows[0])[:2], np.ptp(rows[:, :2], axis=0)
    directions = np.sign(np.roll(rows[:, 0], -1) - rows[:, 0])
    moves = directions[directions != 0]
    is_even = min(np.count_nonzero(moves == way) for way in (1, -1)) >= max(2, len(moves) / 5)
    if (gap > 0.75 * spans).any() or not is_even or np.count_nonzero(moves != np.roll(moves, 1)) != 2:
        return []
    sides = (rows[(directions == way) | (np.roll(directions, 1) == way)] for way in (1, -1))
    return [side[side[:, 0].argsort()] for side in sides]


def chosen_rows(rows: Floats, headings: Sequence[int], choice: Choice) -> Floats:
    """Some of the rows of point, value, number and more. Zones end at `headings`. Raises `TableError`."""
    starts = np.unique(np.searchsorted(rows[:, 2], headings))
    zones = {
        f"zone{at}": zone for at, zone in enumerate(np.split(rows, starts) if headings else _runs(rows), 1)
    }
    if choice.zone and choice.zone[0] in zones:
        parts = [zones[choice.zone[0]]]
    else:
        parts = [*zones.values()]
        meet = len(parts) == 2 and not headings and (parts[0][0, :2] == parts[1][0, :2]).all()
        if choice.zone or (len(parts) > 1 and not (meet or (choice.side and len(parts) == 2))):
            later = (
                f"{len(parts)} zones, the second from row {parts[1][0, 2]:.0f}" if parts[1:] else "one zone"
            )
            raise PartsError(f"it has {later}", choice.offering("zone", [*zones]))
    sides = parts if len(parts) == 2 else _sides_of_loop(parts[0])
    if sides and not choice.side:
        raise PartsError("it is an outline with two sides", choice.offering("side", SIDES))
    if choice.side and not sides:
        raise TableError(f"it is not an outline with two sides; leave out #{choice.side[0]}")
    if not sides:
        return parts[0]
    heights = [np.trapezoid(side[:, 1], side[:, 0]) / (side[-1, 0] - side[0, 0] or 1) for side in sides]
    return sides[int(np.argmax(heights) if choice.side == ["upper"] else np.argmin(heights))]
