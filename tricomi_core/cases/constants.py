"""The fields of a problem that hold values by name: its constants, its tables and its measures."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from typing import TypeVar

from tricomi_core.cases.fields import constant_field, measure_field, table_field
from tricomi_core.cases.table_reader import load_table
from tricomi_core.failures import InputError, quoted
from tricomi_core.formulas import Values
from tricomi_core.formulas.tables import Table

MOST_CONSTANTS = 12
MOST_MEASURES = 24
MOST_TABLES = 6

T = TypeVar("T")


class Named(Mapping[str, T]):
    """Values by name, frozen, so that they can be part of a key."""

    _values: dict[str, T]

    def __getitem__(self, name: str) -> T:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._values)


class Constants(Named[float]):
    """Numbers by name, frozen and validated. They come from a mapping, or from text such as "k=3, a=1/2"."""

    def __init__(self, given: object = None) -> None:
        pairs: list[tuple[object, ...]]
        if isinstance(given, str):
            pairs = [tuple(part.split("=")) for part in given.split(",") if part.strip()]
        else:
            pairs = list(given.items()) if isinstance(given, Mapping) else [] if given is None else [(given,)]
        self._values = {}
        for pair in pairs:
            if len(pair) != 2:
                raise InputError(f"let: {quoted(given)} is not NAME=VALUE; write k=3, or k=0.5 with a point.")
            name = str(pair[0]).strip()
            if name in self._values:
                raise InputError(f"let: {quoted(name)} is given twice; keep one.")
            self._values[name] = constant_field(name).read(pair[1])
        if len(self) > MOST_CONSTANTS:
            raise InputError(f"let: there are {len(self)} constants; give at most {MOST_CONSTANTS}.")


def table_pairs(given: object) -> list[tuple[str, object]]:
    """Tables as they were given, each with its name."""
    if not isinstance(given, Mapping | None):
        raise InputError('tables: they are not given by name; write {"wall": (points, values)}.')
    return [(str(name).strip(), table) for name, table in (given or {}).items()]


class Tables(Named[Table]):
    """Tables by name, frozen and validated. They come from (points, values), from rows, or from a path."""

    def __init__(self, given: object = None) -> None:
        self._values = {}
        for name, table in table_pairs(given):
            field = table_field(name)
            if table is not None:
                self._values[name] = load_table(table, field.name)
        if len(self) > MOST_TABLES:
            raise InputError(f"table: there are {len(self)} tables; give at most {MOST_TABLES}.")


class Measures(Named[str]):
    """The texts of measures by name, frozen and validated. They may use the `constants`, and each other."""

    def __init__(self, given: Mapping[str, object] | None = None, constants: Values = ()) -> None:
        texts = {
            name: " ".join(str(text).split()) for name, text in (given or {}).items() if str(text).strip()
        }
        if len(texts) > MOST_MEASURES:
            raise InputError(f"measure: there are {len(texts)} measures; give at most {MOST_MEASURES}.")
        self._values = {
            name: measure_field(name, texts).read(text, constants) for name, text in (given or {}).items()
        }
        for name in self.active:
            if error_column(name) in self.active:
                raise InputError(
                    f"measure: {quoted(error_column(name))} is the column for the error of {name} already; "
                    "choose another name."
                )

    @property
    def active(self) -> dict[str, str]:
        """Those that are computed. An empty one only takes away a preset's."""
        return {name: text for name, text in self.items() if text}


def error_column(measure: str) -> str:
    return f"{measure}_error"


def free_name(stem: str, taken: Collection[str]) -> str:
    """The first of STEM1, STEM2, … that is not taken."""
    return next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def named_measure(text: str) -> tuple[str, str] | None:
    """The two sides of NAME=FORMULA, or None if no name leads. A comparison's sign is no such =."""
    found = re.fullmatch(r"([^=<>!~]*)=(?!=)(.*)", text, re.DOTALL)
    return (found[1].strip(), found[2]) if found else None


def measure_texts(given: object) -> dict[str, object]:
    """Texts by name, from a mapping or from a list of NAME=FORMULA. None stands for empty text."""
    pairs: list[tuple[object, object]] = []
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif given is not None:
        for item in given if isinstance(given, list | tuple) else [given]:
            if not (pair := named_measure(str(item))):
                raise InputError(f'measure: {quoted(item)} has no name; give one, as in centre="u(0, 0)".')
            pairs.append(pair)
    texts: dict[str, object] = {}
    for key, value in pairs:
        if (name := str(key).strip()) in texts:
            raise InputError(f"measure: {quoted(name)} is given twice; keep one.")
        texts[name] = "" if value is None else value
    return texts
