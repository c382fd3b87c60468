"""`tricomi find`."""

from argparse import Namespace

import tricomi_core
from tricomi_core.cases.axes import Axis
from tricomi_core.cli.arguments import case_from, named_texts, require_solutions_files
from tricomi_core.cli.printing import print_json, tell
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.failures import SolveError
from tricomi_core.goals.answers import find
from tricomi_core.goals.question import read_free
from tricomi_core.results.solution import summary


def run(arguments: Namespace) -> None:
    free = named_texts("free", arguments.free, "let.angle=10:90")
    bounds = (read_free(*each) for each in free.items())
    case = case_from(
        arguments, [Axis(each.name, (each.value(0.5), each.low, each.high), "") for each in bounds]
    )
    require_solutions_files(arguments)
    answer = find(
        *case,
        free=free,
        goal=named_texts("goal", arguments.goal, "Cd=0.9"),
        minimise=arguments.minimise,
        maximise=arguments.maximise,
        data=arguments.data,
        progress=lambda line: tell([line], "finding: "),
        memory_gb=arguments.memory_gb or DEFAULT_MEMORY_GB,
    )
    for path in arguments.out:
        tricomi_core.export(answer.solution, path, caption=not arguments.no_caption)
    tell(answer.warnings)
    if arguments.json:
        found = {name: {"value": value, "error": error} for name, (value, error) in answer.found.items()}
        own = {"status": answer.status, "solves": answer.solves, "found": found, "seen": answer.seen}
        print_json(own | {"warnings": answer.warnings, "solution": summary(answer.solution)})
    else:
        for name, text in answer.texts.items():
            print(f"{name} = {text.replace('−', '-')}")
        for name, measured in answer.solution.measured.items():
            print(f"  there {name} = {measured}")
        print(f"{answer.status}, after {answer.solves} solves")
    if answer.was_stopped:
        raise KeyboardInterrupt
    if answer.status != "ok":
        raise SolveError(f"the search has ended as {answer.status}; the warning says why.")
