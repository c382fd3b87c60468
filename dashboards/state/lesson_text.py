"""A lesson's file as people write it: with LaTeX in any kind of quotes, and with pictures beside it."""

import base64
import re
import sys
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from tricomi_core.cases.files import TEXT_OR_COMMENT, read_toml
from tricomi_core.cases.text_files import read_bytes, text_of
from tricomi_core.failures import InputError, quoted
from tricomi_core.markup.mathematics import MATHS, image_addresses

_ESCAPE = re.compile(r"\\(?:u[\da-fA-F]{4}|U[\da-fA-F]{8}|[a-zA-Z]+|.)", re.DOTALL)
# These start as TOML's line break does.
_WITH_N = {
    "nabla",
    "nu",
    "ne",
    "neq",
    "neg",
    "ni",
    "not",
    "notin",
    "nmid",
    "nleq",
    "ngeq",
    "nearrow",
    "nonumber",
}
_IMAGE_KINDS = {"png": "png", "jpg": "jpeg", "jpeg": "jpeg", "gif": "gif", "webp": "webp", "svg": "svg+xml"}
_LARGEST_IMAGE_MB = 2


def _is_latex(escape: re.Match[str]) -> bool:
    """Whether a backslash in double-quoted maths begins a command, and not one of TOML's escapes."""
    word = escape[0][1:]
    if word[0] == "n":
        breaks_a_display = escape.start() == 2 and escape.string.endswith(r"\n$$")
        return word in _WITH_N and not breaks_a_display
    return not re.fullmatch(r'[\\"\r\nbtfr]|u[\da-fA-F]{4}|U[\da-fA-F]{8}', word)


def _maths_as_written(maths: re.Match[str]) -> str:
    """Maths with its backslashes doubled, unless its writer has doubled them."""

    def doubled(escape: re.Match[str]) -> str:
        return escape[0].replace("\\", "\\\\") if _is_latex(escape) or escape[0] == "\\\\" else escape[0]

    return _ESCAPE.sub(doubled, maths[0]) if any(map(_is_latex, _ESCAPE.finditer(maths[0]))) else maths[0]


def _string_as_written(string: re.Match[str]) -> str:
    def outside_maths(escape: re.Match[str]) -> str:  # nobody means a backspace or a form feed
        return "\\" * bool(re.match(r"\\[bf][a-z]", escape[0])) + escape[0]

    if string[0][0] != '"':
        return string[0]
    return _ESCAPE.sub(outside_maths, MATHS.sub(_maths_as_written, string[0]))


def lesson_table(path: Path) -> dict[str, Any]:
    r"""The table in a lesson's file. TOML alone would read "$\beta$" as a backspace and "eta"."""
    text = text_of(read_bytes(path), str(path))
    bare = TEXT_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    if heading := re.search(r"^[ \t]*\[\s*(steps?|\[\s*steps\s*\])\s*\]", bare, re.MULTILINE):
        line = 1 + bare.count("\n", 0, heading.start())
        raise InputError(f"{path}: line {line} is {heading[0].strip()}; start each step with [[step]].")
    return read_toml(TEXT_OR_COMMENT.sub(_string_as_written, text).encode(), str(path))


def _image(address: str, folder: Path) -> str:
    path = (folder / unquote(address)).resolve()
    kind = _IMAGE_KINDS.get(path.suffix.lower()[1:])
    if not (kind and path.is_relative_to(folder.resolve()) and path.is_file()):
        raise InputError(f"put it in the lessons' folder, as one of {', '.join(_IMAGE_KINDS)}")
    if path.stat().st_size > _LARGEST_IMAGE_MB * 1e6:
        raise InputError(f"make it smaller than {_LARGEST_IMAGE_MB} MB")
    return f"data:image/{kind};base64,{base64.b64encode(path.read_bytes()).decode()}"


def images_in(markdown: str, folder: Path, place: str) -> dict[str, str]:
    """The images of a text as data, by their addresses. The page loads nothing from elsewhere."""
    images = {}
    for address in image_addresses(markdown):
        try:
            images[address] = _image(address, folder)
        except (InputError, OSError, ValueError) as error:
            print(f"warning: {place}: the image {quoted(address)} is not shown; {error}.", file=sys.stderr)
    return images
