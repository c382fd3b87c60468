import os
import subprocess
import sys

import psutil

from dashboards.server.sketching import Sketch
from tricomi_core.cases import Case
from tricomi_core.studies.study import Study


def test_a_study_gets_its_share_of_a_busy_core(service):
    """Shares of processor time, which do not depend on the machine's speed."""
    core = {min(os.sched_getaffinity(0))}
    service.runner.table(Study(Case.of({"h": 0.5}), {"p": [2]}))
    worker = psutil.Process(service.background.pids[0])
    rival = psutil.Process(subprocess.Popen([sys.executable, "-c", "while True: pass"]).pid)
    try:
        for process in (worker, rival):
            process.cpu_affinity(list(core))
        before = [sum(process.cpu_times()[:2]) for process in (worker, rival)]
        service.runner.table(Study(Case.of({"h": 0.21}), {"p": [3, 4]}))
        ours, theirs = (
            sum(each.cpu_times()[:2]) - start for each, start in zip((worker, rival), before, strict=True)
        )
    finally:
        rival.kill()
        rival.wait()
        worker.cpu_affinity([])
    assert theirs / 8 < ours < theirs / 1.5


def test_equal_solves_run_once_whatever_their_visitors_draw(service):
    case = Case.of({"h": 0.37, "p": 5})
    sketches = [Sketch(((name, None),), None, ("vertical", 0), False) for name in ("solution", "error")]
    first, second = [service.solve(case, object(), sketch=sketch) for sketch in sketches]
    assert first.result() is second.result()
    solution, drawings = first.result()
    assert [*drawings] == sketches[:1]
    assert drawings[sketches[0]].frames[0].quantity == "solution"
    assert [service.cache.get(each.key(solution)) for each in sketches] == [drawings[sketches[0]], None]
