"""`tricomi check`."""

import textwrap
from argparse import Namespace
from typing import Any

from tricomi_core.cases.fields import MULTIPLIER
from tricomi_core.cases.readers import domain
from tricomi_core.cli.arguments import case_from
from tricomi_core.cli.printing import figure, print_json, tell
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.plain_text import as_printed
from tricomi_core.theory.conditions import STATEMENTS
from tricomi_core.theory.constants import CONSTANT_LABELS, check


def _print_report(report: dict[str, Any], end: str) -> None:
    constants = ", ".join(f"{name} = {report[name]:g}" for name in MULTIPLIER)
    verdict = "admissible" if report["admissible"] else "not admissible"
    print(f"Multiplier {constants}: {f'vanishes at {end}' if report['vanishing'] else verdict}")
    for name, condition in report["conditions"].items():
        verdict = "holds" if condition["holds"] else "FAILS"
        print(f"  {f'{name} {verdict}':<11}margin {condition['margin']:<11.4g}{STATEMENTS[name]}")
    width = max(len(as_printed(symbol)) for symbol, _ in CONSTANT_LABELS.values()) + 1
    for name, (symbol, meaning) in CONSTANT_LABELS.items():
        print(f"  {as_printed(symbol):<{width}}{figure(report[name], '.5g'):<12}{meaning}")
    for heading, text in report["coverage"].items():
        print(textwrap.fill(f"{heading}: {text}", 100, subsequent_indent="  "))
    if "coercivity" in report:
        print(f"Measured coercivity constant: {report['coercivity']:.3g}")


def run(arguments: Namespace) -> None:
    case, memory_gb = case_from(arguments), arguments.memory_gb or DEFAULT_MEMORY_GB
    report = check(*case, best=arguments.best, coercivity=arguments.coercivity, memory_gb=memory_gb)
    tell(report["warnings"])
    if arguments.json:
        print_json(report)
    else:
        _print_report(report, domain(case.problem).frame.end(1))
