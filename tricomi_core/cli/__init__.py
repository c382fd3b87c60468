"""The `tricomi` command."""

import errno
import os
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from importlib import import_module

from tricomi_core.failures import InputError, TricomiError, broken_installation
from tricomi_core.plain_text import spell_out_what_cannot_be_printed

_UNWRITABLE = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO}


def _discard_output() -> None:
    """Keep Python from trying to write the rest as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _was_importing(error: Exception) -> bool:
    """Whether a failure came from a module's import, as when Netgen misses one of its libraries."""
    return any(frame.f_code.co_name == "<module>" for frame, _ in traceback.walk_tb(error.__traceback__))


def guarded(program: str, action: Callable[[], object]) -> int:
    """The exit status of an action, with any failure told in one sentence on standard error."""
    spell_out_what_cannot_be_printed()
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        try:
            action()
        finally:
            sys.stdout.flush()
    except TricomiError as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print(f"{program}: there is not enough memory; lower p or raise h.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{program}: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        _discard_output()
    except (ImportError, OSError) as error:
        if isinstance(error, OSError) and error.errno in _UNWRITABLE:
            _discard_output()
            print(
                f"{program}: the output cannot be written ({error.strerror}); send it elsewhere.",
                file=sys.stderr,
            )
            return 1
        if isinstance(error, OSError) and not _was_importing(error):
            raise
        print(f"{program}: {broken_installation(error)}", file=sys.stderr)
        return 1
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""

    def run() -> None:
        # Imported here, so that Ctrl-C during the slow imports is handled too, and only as needed.
        from tricomi_core.cli.arguments import tricomi_parser

        arguments = tricomi_parser().read(argv)
        import_module(f"{__name__}.{arguments.command}").run(arguments)

    return guarded("tricomi", run)
