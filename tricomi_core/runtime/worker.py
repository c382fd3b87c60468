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

from tricomi_core.failures import PoolError, SolveError, TricomiError, broken_installation

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NGS_NUM_THREADS",
    ),
    "1",
)
# glibc would hand the LU factors' pages back after every solve, and fault them in again for the next.
_KEEP_PAGES = {"MALLOC_MMAP_THRESHOLD_": str(2**28), "MALLOC_TRIM_THRESHOLD_": str(2**28)}
Reply = tuple[Any, TricomiError | None]  # the value, or the failure
_READY: Reply = (None, None)
_START_SECONDS = 300  # a first import from a network drive can take minutes


def _receive(stream: IO[bytes], messages: "queue.SimpleQueue[Any]", at_end: Callable[[], object]) -> None:
    """Pass messages on until the stream ends, or holds one that cannot be read."""
    with suppress(Exception), stream:
        while True:
            messages.put(pickle.load(stream))  # noqa: S301 - the other end is our own process
    at_end()


def apart_from_the_terminal(niceness: int) -> dict[str, Any]:
    """The options of `Popen` that keep Ctrl-C for the parent, which then stops its workers."""
    if sys.platform == "win32":
        priority = subprocess.BELOW_NORMAL_PRIORITY_CLASS if niceness else 0
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | priority}
    # Not a new session: Linux shares the cores out between sessions first, which would undo the niceness.
    return {"process_group": 0}


class Worker:
    """The parent's handle on a worker. A None among the `replies` says that it has died."""

    def __init__(self, preload: str, niceness: int, environment: Mapping[str, str]) -> None:
        start = f"from {__name__} import serve; serve({preload!r}, {niceness})"
        path = {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        try:
            self.process: subprocess.Popen[bytes] = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, **ONE_THREAD, **_KEEP_PAGES, **environment, **path},
                **apart_from_the_terminal(niceness),
            )
        except OSError as error:
            raise PoolError(
                f"A worker process cannot be started ({error.strerror}); use fewer, or close other programs."
            ) from None
        self.replies: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        arguments = (self.process.stdout, self.replies, lambda: self.replies.put(None))
        threading.Thread(target=_receive, args=arguments, daemon=True).start()

    def await_start(self) -> None:
        """Wait until it can take a task. If it never will, kill it and raise `PoolError`."""
        try:
            greeting = self.replies.get(timeout=_START_SECONDS)
        except queue.Empty:
            self.kill()
            raise PoolError(f"A worker process did not start within {_START_SECONDS} s; try again.") from None
        if greeting == _READY:
            return
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)  # for its own exit status
        self.kill()
        if greeting is not None and (its_own_failure := greeting[1]):
            raise its_own_failure
        raise PoolError(
            broken_installation(f"a worker ended with status {self.process.returncode} as it started")
        )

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
        return None, SolveError.of("The solver ran out of memory", "lower p or raise h")
    except Exception as error:
        traceback.print_exc()
        return None, SolveError.of(
            f"The solver failed unexpectedly ({type(error).__name__})", "please report this case"
        )


def _take_over(descriptor: int, mode: str) -> IO[bytes]:
    """A private copy of standard input or output, which libraries then find empty.

    Netgen prints from C++, and on Windows loading a library hangs while a thread reads standard input.
    """
    private = os.fdopen(os.dup(descriptor), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return private


def serve(preload: str, niceness: int) -> None:
    """The worker's life. It ends when the parent's pipe closes, however the parent ended."""
    inbound, outbound = _take_over(0, "rb"), _take_over(1, "wb")

    def send(reply: Reply) -> None:
        try:
            outbound.write(pickle.dumps(reply))
            outbound.flush()
        except OSError:
            os._exit(0)

    try:
        importlib.import_module(preload)
    except Exception as error:
        send((None, PoolError(broken_installation(error))))
        return
    if hasattr(os, "nice"):
        os.nice(niceness)
    requests: queue.SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inbound, requests, lambda: os._exit(0)), daemon=True).start()
    send(_READY)
    while True:
        function, arguments = requests.get()
        send(attempt(function, *arguments))
