import inspect
import json
import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import urllib.request
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import dashboards
import tricomi_core
from benchmarks.harness import ROOT, serving


def test_the_public_names():
    assert dashboards.__all__ == ["plot", "show"]
    assert [getattr(tricomi_core, name).__name__ for name in tricomi_core.__all__] == [
        *("InputError", "Method", "Problem", "Solution", "SolveError"),
        *("animate", "check", "export", "find", "load_case", "save_case", "solve", "sweep"),
    ]


PUBLIC = {name: getattr(package, name) for package in (tricomi_core, dashboards) for name in package.__all__}
PUBLIC |= {name: getattr(tricomi_core.Solution, name) for name in ("__call__", "gradient", "physical")}


@pytest.mark.parametrize("name", [name for name in PUBLIC if not name.endswith("Error")])
def test_help_explains_every_argument(name):
    entries = re.findall(r"^([\w, ]+): \S", inspect.getdoc(PUBLIC[name]), re.MULTILINE)
    explained = {argument for entry in entries for argument in entry.split(", ")}
    assert set(inspect.signature(PUBLIC[name]).parameters) - explained <= {"self"}


def test_whatever_the_source_imports_is_declared():
    sources = (
        path.read_text(encoding="utf-8")
        for top in ("tricomi_core", "dashboards")
        for path in (ROOT / top).rglob("*.py")
    )
    imported = {
        name
        for text in sources
        for name in re.findall(r"^ *(?:import|from) (\w+)[\w.]*(?: import | as |$)", text, re.M)
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = (*project["dependencies"], *project["optional-dependencies"]["dask"])
    declared, homes = (
        {canonicalize_name(Requirement(each).name) for each in requirements},
        metadata.packages_distributions(),
    )
    foreign = imported - sys.stdlib_module_names - {"tricomi_core", "dashboards"}
    assert "tornado" in foreign
    assert [name for name in foreign if declared.isdisjoint(map(canonicalize_name, homes[name]))] == []


def link_requirements(requirements, site, linked):
    """Fill a folder with links to what is installed here for some requirements, and for theirs in turn.

    pip would take two minutes to install the same files again.
    """
    for requirement in map(Requirement, requirements or []):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            installed = metadata.distribution(requirement.name)
            assert installed.version in requirement.specifier, requirement
            if installed.name not in linked:
                linked.add(installed.name)
                # Netgen's libraries lie outside the site, in ../../
                tops = {file if file.parts[0] == ".." else file.parts[0] for file in installed.files}
                for top in tops - {"__pycache__"}:
                    if not (link := Path(os.path.normpath(site / top))).exists():
                        link.parent.mkdir(parents=True, exist_ok=True)
                        link.symlink_to(installed.locate_file(top))
                link_requirements(installed.requires, site, linked)


@pytest.mark.release
def test_the_wheel_runs_with_only_what_it_declares_and_in_another_folder(tmp_path):
    unset = {"PYTHONPATH", "PYTHONDONTWRITEBYTECODE"}  # or each process compiles the libraries again
    environment = {name: value for name, value in os.environ.items() if name not in unset}

    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", ROOT)
    root = tmp_path / "empty"
    venv.create(root)
    scripts, site = (Path(sysconfig.get_path(name, vars={"base": root})) for name in ("scripts", "purelib"))
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        scripts / "python",
        "install",
        "--no-deps",
        *tmp_path.glob("*.whl"),
    )
    [ours] = metadata.distributions(path=[str(site)])
    link_requirements(ours.requires, site, set())
    assert (
        run(scripts / "python", "-c", "import importlib.util as u; print(u.find_spec('pytest'))") == "None\n"
    )
    assert (
        json.loads(run(scripts / "tricomi", "solve", "--preset", "airy", "--json", "--out", "r.html"))[
            "errors"
        ]["l2"]
        < 1e-4
    )
    assert (
        run(scripts / "tricomi", "sweep", "--h", "0.5", "--vary", "p=2,3", "--workers", "1").count(",ok") == 2
    )
    command = [scripts / "tricomi-dashboard", "--no-browser", "--workers", "1"]
    with (
        serving(tmp_path, command, environment=environment) as server,
        urllib.request.urlopen(server.url) as page,
    ):
        assert "Your own problem" in page.read().decode()
    assert server.log.read_text().splitlines()[1:] == []
