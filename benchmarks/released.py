"""A second baseline: an earlier release, taken from the repository's history and run beside this tree."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.harness import ROOT

FIRST_RELEASE, SECOND_RELEASE = "0830c15", "8c5cecd"
# A new process inherits its parent's peak memory as its own, so a small one stands between.
_LAUNCHER = (sys.executable, "-c", "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))")


@contextmanager
def release(commit: str = FIRST_RELEASE) -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def printed(
    tree: Path, script: str, environment: Mapping[str, str] | None = None, direct: bool = False
) -> Any:
    """The JSON that a script prints, in a new process that imports from `tree`.

    `direct` is for a script whose start is timed. Its peak memory is then not its own.
    """
    variables = {**os.environ, **(environment or {}), "PYTHONPATH": str(tree)}
    command = [*(() if direct else _LAUNCHER), sys.executable, "-c", script]
    return json.loads(
        subprocess.run(command, cwd=tree, env=variables, capture_output=True, check=True).stdout
    )
