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


@contextmanager
def release(commit: str = FIRST_RELEASE) -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def printed(tree: Path, script: str, environment: Mapping[str, str] | None = None) -> Any:
    """The JSON that a script prints, in a new process that imports from `tree`."""
    variables = {**os.environ, **(environment or {}), "PYTHONPATH": str(tree)}
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tree, env=variables, capture_output=True, check=True
    )
    return json.loads(run.stdout)
