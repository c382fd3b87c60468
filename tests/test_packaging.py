import json
import os
import subprocess
import sys
import urllib.request
import venv

import dashboards
import tricomi_core
from benchmarks.harness import ROOT, serving


def test_the_public_names():
    assert dashboards.__all__ == ["show"]
    assert [getattr(tricomi_core, name).__name__ for name in tricomi_core.__all__] == [
        *("InputError", "Method", "Problem", "Solution", "SolveError"),
        *("check", "export", "load_case", "save_case", "solve", "sweep"),
    ]


def test_the_wheel_runs_in_an_empty_environment_and_another_folder(tmp_path):
    unset = {"PYTHONPATH", "PYTHONDONTWRITEBYTECODE"}  # or each process compiles the libraries again
    environment = {name: value for name, value in os.environ.items() if name not in unset}

    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT)
    venv.create(tmp_path / "empty", with_pip=True)
    scripts = tmp_path / "empty" / "bin"
    run(scripts / "pip", "install", "--no-compile", "-c", ROOT / "requirements.txt", *tmp_path.glob("*.whl"))

    assert (
        json.loads(run(scripts / "tricomi", "solve", "--preset", "airy", "--json", "--out", "r.html"))[
            "errors"
        ]["l2"]
        < 1e-4
    )
    assert run(scripts / "tricomi", "sweep", "--h", "0.5", "--vary", "p=2,3").count(",ok") == 2
    command = [scripts / "tricomi-dashboard", "--no-browser"]
    with (
        serving(tmp_path, command, environment=environment) as server,
        urllib.request.urlopen(server.url) as page,
    ):
        assert "Your own problem" in page.read().decode()
    assert server.log.read_text().splitlines()[1:] == []
