"""The failures that users are told about, each in one sentence."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self

_NOT_SUPPORTED = {
    r"(neumann?|mixed)\w*([-_]\w+)?|flux[12]?": "the roof takes a flux, by flux0, flux_on and robin",
    r"(periodic|cauchy)\w*([-_]\w+)?": "periodic and Cauchy data are not supported",
    r"d?t|t[-_]?(end|max|final)|(time|initial)[-\w]*": "the equation has no time and no initial data",
    r"z|3d|dim(ension)?s?": "only two dimensions are supported",
    r"non-?linear|reaction|advection|convection": "the field terms takes what is linear in u, u_x and u_y",
    r"eig(en)?(value|function|mode)?s?": "the field mode chooses an eigenfunction",
}


class TricomiError(Exception):
    """A failure whose message is written for the user."""

    field = _cause = ""  # for one that was made `of` them

    @classmethod
    def of(cls, cause: str, remedy: str, field: str = "") -> Self:
        """A failure that keeps its parts, so that another message can give its cause."""
        failure = cls(f"{field}: {cause}; {remedy}." if field else f"{cause}; {remedy}.")
        failure.field, failure._cause = field, cause
        return failure

    @property
    def cause(self) -> str:
        """What went wrong, without the remedy if that is known apart."""
        return self._cause or str(self).removesuffix(".")


class InputError(TricomiError, ValueError):
    """Bad input. The message names the field, the cause and the remedy."""


class NotFiniteError(InputError):
    """A field's formula has no finite value at some point where one is needed."""


class NotPositiveError(InputError):
    """A field's formula is zero or negative at some point where it must not be."""


class SolveError(TricomiError, RuntimeError):
    """Valid input that gave no result: a singular system, or a worker that died."""


class PoolError(SolveError):
    """The workers can solve no case at all, so a study ends rather than try the next."""


class WorkerLostError(SolveError):
    """The worker died under a job, which may well succeed on another."""


def broken_installation(cause: object) -> str:
    return f"The installation is broken ({cause}); install it again, as the README says."


def quoted(value: object, longest: int = 40) -> str:
    """Typed input as it may appear in a message: short, printable and on one line."""
    text = "".join(letter if letter.isprintable() else "?" for letter in str(value)[: longest + 1])
    return f"'{text[:longest]}…'" if len(text) > longest else f"'{text}'"


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    """What to say of an unknown name: that it is not supported, or the known one that is spelled like it."""
    plain = word[:40].lower().lstrip("-")
    for pattern, words in _NOT_SUPPORTED.items():
        if re.fullmatch(pattern, plain):
            return words
    by_spelling = {name.lower().lstrip("-"): name for name in known}
    close = get_close_matches(plain, by_spelling, n=1, cutoff=0.7)
    return f"the nearest is {by_spelling[close[0]]}" if close else otherwise
