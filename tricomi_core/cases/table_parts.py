"""The part of a file that is the table: two of its columns, one of its zones, or a side of its outline."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.table_text import Sheet, TableError
from tricomi_core.failures import quoted

SIDES = ("upper", "lower")
_MOST_LISTED = 12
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
        if len(choice.columns) > 2 or len(choice.zone) > 1 or len(choice.side) > 1:
            raise TableError(f"{quoted(text)} chooses too much; give at most a zone, a side and two columns")
        return choice

    def offering(self, kind: str, words: Sequence[str]) -> list[str]:
        """This choice as text, with each of some words for one of its fields."""
        return [",".join(chain(*self._replace(**{kind: [word]}))) for word in words]


def chosen_columns(sheet: Sheet, choice: Choice) -> tuple[int, int]:
    """The places of the points and of the values among a sheet's columns. Raises `PartsError`."""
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
    match [*map(place_of, choice.columns)]:
        case [int(values)]:
            return next(place for place in likely if place != values), values
        case [int(points), int(values)] if points != values:
            return points, values
    listed = f" ({', '.join(labels[:_MOST_LISTED])})" if are_usable else ""
    cause = f"row {first.number} has {count} columns{listed}"
    if choice.columns:
        cause = f"{cause}, and {quoted(','.join(choice.columns))} does not name two of them"
    else:
        cause = f"{cause}, and a table is a function of one argument"
    pairs = [f"{labels[likely[0]]},{labels[place]}" for place in likely[1:]]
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
    """Some of the rows (n, 3) of point, value and number. Zones end at `headings`. Raises `TableError`."""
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
