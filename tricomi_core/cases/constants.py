"""The named constants of a problem."""

from collections.abc import Iterator, Mapping

from tricomi_core.cases.fields import constant_field
from tricomi_core.failures import InputError, quoted

MOST_CONSTANTS = 12


class Constants(Mapping[str, float]):
    """Numbers by name, frozen and validated. They come from a mapping, or from text such as "k=3, a=1/2"."""

    def __init__(self, given: object = None) -> None:
        pairs: list[tuple[object, ...]]
        if isinstance(given, str):
            pairs = [tuple(part.split("=")) for part in given.split(",") if part.strip()]
        else:
            pairs = list(given.items()) if isinstance(given, Mapping) else [] if given is None else [(given,)]
        self._values: dict[str, float] = {}
        for pair in pairs:
            if len(pair) != 2:
                raise InputError(f"let: {quoted(given)} is not NAME=VALUE; write k=3, or k=0.5 with a point.")
            name = str(pair[0]).strip()
            if name in self._values:
                raise InputError(f"let: {quoted(name)} is given twice; keep one.")
            self._values[name] = constant_field(name).read(pair[1])
        if len(self) > MOST_CONSTANTS:
            raise InputError(f"let: there are {len(self)} constants; give at most {MOST_CONSTANTS}.")

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._values)
