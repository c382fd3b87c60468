"""The failures that users are told about, each in one sentence."""

from collections.abc import Iterable
from difflib import get_close_matches


class TricomiError(Exception):
    """A failure whose message is written for the user."""


class InputError(TricomiError, ValueError):
    """Bad input. The message names the field, the cause and the remedy."""


class SolveError(TricomiError, RuntimeError):
    """Valid input that gave no result: a singular system, or a worker that died."""


class PoolError(SolveError):
    """The workers can solve no case at all, so a study ends rather than try the next."""


def broken_installation(cause: object) -> str:
    return f"The installation is broken ({cause}); install it again, as the README says."


def quoted(value: object, longest: int = 40) -> str:
    """Typed input as it may appear in a message: short, printable and on one line."""
    text = "".join(letter if letter.isprintable() else "?" for letter in str(value)[: longest + 1])
    return f"'{text[:longest]}…'" if len(text) > longest else f"'{text}'"


def nearest(word: str, known: Iterable[str]) -> str:
    """The known name that is spelled most like `word`."""
    by_lower_case = {name.lower(): name for name in known}
    return by_lower_case[get_close_matches(word[:40].lower(), by_lower_case, n=1, cutoff=0)[0]]
