"""A worker process, from both sides of its pipes.

It is a plain subprocess. `multiprocessing` would import the caller's script again, so that every
script calling `sweep` would need a main guard.
"""

import importlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any

from tricomi_core.failures import SolveError, TricomiError

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NGS_NUM_THREADS"), "1"
)
# glibc would hand the LU factors' pages back after every solve, and fault them in again for the next.
_KEEP_PAGES = {"MALLOC_MMAP_THRESHOLD_": str(2**28), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
Reply = tuple[Any, TricomiError | None]  # the value, or the failure


def _receive(stream: IO[bytes], messages: "queue.SimpleQueue[Any]", at_end: Callable[[], object]) -> None:
    with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError), stream:
        while True:
            messages.put(pickle.load(stream))  # noqa: S301 - the other end is our own process
    at_end()


class Worker:
    """The parent's handle. The first reply says that the worker is ready; None says that it has died."""

    def __init__(self, preload: str, niceness: int, environment: Mapping[str, str]) -> None:
        start = f"from {__name__} import serve; serve({preload!r}, {niceness})"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={
                **os.environ,
                **ONE_THREAD,
                **_KEEP_PAGES,
                **environment,
                "PYTHONPATH": os.pathsep.join(sys.path),
            },
            # Ctrl-C is for the parent, which then stops its workers. In a session of its own a worker's
            # niceness would count for nothing, as Linux shares the cores out between sessions first.
            process_group=0,
        )
        self.replies: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        arguments = (self.process.stdout, self.replies, lambda: self.replies.put(None))
        threading.Thread(target=_receive, args=arguments, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def send(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        assert self.process.stdin is not None
        with suppress(OSError, ValueError):  # a death shows in `replies`
            self.process.stdin.write(pickle.dumps((function, arguments)))
            self.process.stdin.flush()

    def kill(self) -> None:
        assert self.process.stdin is not None
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


def attempt(function: Callable[..., Any], *arguments: Any) -> Reply:
    """Call a function, and turn any failure into a sentence for the user."""
    try:
        return function(*arguments), None
    except TricomiError as error:
        return None, error
    except MemoryError:
        return None, SolveError("The solver ran out of memory; lower p or raise h.")
    except Exception as error:
        traceback.print_exc()
        return None, SolveError(
            f"The solver failed unexpectedly ({type(error).__name__}); please report this case."
        )


def serve(preload: str, niceness: int) -> None:
    """The worker's life. It ends when the parent's pipe closes, however the parent ended."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Netgen prints from C++
    requests: queue.SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = queue.SimpleQueue()
    importlib.import_module(preload)
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(
        target=_receive, args=(sys.stdin.buffer, requests, lambda: os._exit(0)), daemon=True
    ).start()
    reply: Reply = (None, None)
    while True:
        try:
            replies.write(pickle.dumps(reply))
            replies.flush()
        except OSError:
            os._exit(0)
        function, arguments = requests.get()
        reply = attempt(function, *arguments)
