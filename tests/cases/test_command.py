import json
import re
import subprocess
import sys

import pytest

from tricomi_core import Method, Problem
from tricomi_core.cases import Case
from tricomi_core.cases.posed import formula
from tricomi_core.cli.arguments import case_from, tricomi_parser
from tricomi_core.studies.study import Study

FORMULAS = ["-x.^2", "(x<0.5)&(y>0)", "|y| * k", r"$\frac{x}{2}\!\sin(k y)$", "f = @(x,y) π x²;", "x^2"]


def through_a_shell(command):
    script = (
        f"tricomi() {{ '{sys.executable}' -c 'import json, sys; print(json.dumps(sys.argv[1:]))' \"$@\"; }}"
    )
    return json.loads(subprocess.check_output(["sh", "-c", f"{script}\n{command}"]))


@pytest.mark.parametrize("text", FORMULAS)
def test_a_command_needs_no_sign_that_the_shells_read_differently(text):
    case = Case(Problem(source=text, let={"k": 2}), Method(b0=-1.5))
    command = Study(case, {"p": [2, 3], "gamma1": r"\frac12:2:4", "h": "2^-2:1/8:3"}).command()
    # cmd knows no single quotes, and takes ^ & | < > for its own outside double ones.
    assert not re.search(r"[$`'\\%!]", command)
    assert re.fullmatch(r"[\w ./:=+-]*", re.sub('"[^"]*"', "", command))
    arguments = tricomi_parser().read(through_a_shell(command))
    problem, method = case_from(arguments)
    assert (formula(problem, "source"), method) == (formula(case.problem, "source"), case.method)
    assert arguments.vary == ["p=2,3", "gamma1=0.5,1,1.5,2", "h=2^-2:1/8:3"]
