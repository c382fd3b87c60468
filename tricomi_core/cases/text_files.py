"""A file as text, however an editor or a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from tricomi_core.failures import InputError

LARGEST_FILE = 4 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD_PROCESSING = str.maketrans({"\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None})


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:4]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        # Formulas use only signs such as ² · × from a code page. One that 1252 reads as
        # something else becomes a letter, which the parser refuses.
        return content.decode("cp1252", errors="replace")


def text_of(content: bytes | str, origin: str) -> str:
    """A file's content with plain spaces and line ends. `origin` names it in messages."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"{origin}: it is larger than {LARGEST_FILE // 2**20} MB; is it the right file?")
    text = content if isinstance(content, str) else _decode(content)
    return re.sub(r"\r+\n?", "\n", text.translate(_WORD_PROCESSING))


def read_bytes(path: Path) -> bytes:
    """A file's content, or enough of it to show that it is too large. Raises `InputError`."""
    try:
        with path.open("rb") as file:
            return file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}); check the path.") from None
