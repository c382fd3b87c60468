"""Making an animation on the workers: all its cases are solved, and then drawn to the same scales."""

import threading
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Future, InvalidStateError
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from tqdm import tqdm

from tricomi_core.animation import gif, page
from tricomi_core.animation.plan import USUAL_FIELDS, Animation, Look, kind_of
from tricomi_core.animation.stills import Still, stages_of, still_of
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.remarks import remarks_on
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.exports.captions import study_captions
from tricomi_core.failures import InputError, PoolError, quoted
from tricomi_core.meshes.outlines import USUAL_OVERLAYS
from tricomi_core.output import require_writable, write_file
from tricomi_core.runtime.disk import source_version
from tricomi_core.runtime.pool import Task
from tricomi_core.runtime.turns import in_turns
from tricomi_core.studies.running import Runner, own_runner, varied_by_keywords, worker_count

Progress = Callable[[str, int], object]  # "Solving" or "Drawing", and how many frames have had that


class Maker:
    """Makes one animation on a runner's pool, and within its limits."""

    def __init__(
        self, runner: Runner, animation: Animation, progress: Progress, owner: Hashable = None
    ) -> None:
        self._runner, self._animation, self._progress, self._owner = runner, animation, progress, owner
        self._cancelled = threading.Event()
        self.warnings: list[str] = []

    def _finished(self, activity: str, tasks: Mapping[int, Task]) -> list[Future[Any]]:
        pool, done = self._runner.pool(), {}
        self._progress(activity, 0)
        turns = in_turns(pool, tasks, lambda number: pool.submit(tasks[number], self._owner), self._cancelled)
        with closing(turns):
            for number, future in turns:
                done[number] = future
                self._progress(activity, len(done))
        if len(done) < len(tasks):
            raise PoolError("The workers have been stopped.")
        return [done[number] for number in sorted(done)]

    def _stills(self) -> list[Still]:
        runner, study = self._runner, self._animation.study
        shared = self._animation.look, runner.memory_gb, runner.seconds_per_case, source_version()
        tasks = {
            number: Task(still_of, (line, index, *shared), study.affinity(line), runner.time_limit(study))
            for line, numbers in study.lines.items()
            for index, number in enumerate(numbers)
        }
        futures = self._finished("Solving", tasks)
        if all(future.exception() for future in futures):
            futures[0].result()
        return [
            Still(str(future.exception())) if future.exception() else future.result() for future in futures
        ]

    def content(self) -> bytes:
        """The file. Raises the first case's failure if all have failed."""
        animation, stills = self._animation, self._stills()
        look, writer = animation.look, gif if animation.kind == "gif" else page
        fixed = stages_of(stills, look)
        captions = study_captions(animation.study.case, animation.study.axes)
        shared = tuple(name for name, _ in look.fields), captions
        tasks = {}
        for number, (still, setting) in enumerate(zip(stills, animation.settings, strict=True)):
            stages = stages_of([still], look) if look.rescale else fixed
            tasks[number] = Task(writer.draw_frame, (still, stages, setting, *shared))
        if gaps := [number for number, still in enumerate(stills) if not still.scenes]:
            first = f"At {animation.settings[gaps[0]]}: {stills[gaps[0]].words}"
            self.warnings.append(f"There is no result in {len(gaps)} of the {len(stills)} frames. {first}")
        drawn = [future.result() for future in self._finished("Drawing", tasks)]
        return bytes(writer.file_of(animation, stills, drawn))

    def start(self) -> Future[bytes]:
        """The `content`, from a thread of its own. Cancelling the future withdraws the work."""
        future: Future[bytes] = Future()
        future.add_done_callback(lambda _: self._cancelled.set())

        def work() -> None:
            with suppress(InvalidStateError):  # cancelled meanwhile
                try:
                    future.set_result(self.content())
                except Exception as error:  # whoever waits must learn that it has ended
                    future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future


def write_animation(
    animation: Animation,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    memory_gb: float,
    progress: bool,
) -> list[str]:
    """Make a file on workers of its own. Returns a warning on the cases that failed, if any did."""
    require_writable(out)
    with (
        own_runner(min(worker_count(workers), animation.count), scheduler, False, memory_gb) as runner,
        tqdm(total=animation.count, unit="frame", disable=not progress, mininterval=0.5) as bar,
    ):

        def show(activity: str, done: int) -> None:
            if not done:
                bar.set_description(activity, refresh=False)
                bar.reset()
            bar.update(int(done > 0))

        maker = Maker(runner, animation, show)
        write_file(out, maker.content())
    return maker.warnings


def animate(
    problem: Problem,
    method: Method | None,
    out: str | PathLike[str],
    *,
    fields: str | Iterable[str] = USUAL_FIELDS,
    overlays: str | Iterable[str] = USUAL_OVERLAYS,
    rescale: bool = False,
    progress: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    memory_gb: float = DEFAULT_MEMORY_GB,
    **vary: Any,
) -> None:
    """Solve over the values of one field or two, and write the pictures as one file that plays.

    problem: the equation, its domain and its data.
    method: the settings that are not varied; None means `Method()`.
    out: an .html file, with sliders, errors and measures, which needs no network; or a .gif for a slide.
    fields: up to three of those that `dashboards.plot` draws, such as "solution" and "log-error".
    overlays: some of "boundary", "axis", "mesh", "characteristics", "traced" and "contours".
    rescale: fit the colours and the axes to each frame. Otherwise all frames share them.
    progress: whether to show a bar on standard error.
    workers, scheduler, memory_gb: as for `sweep`.
    vary: the values, as for `sweep`: p=[2, 3, 4], or let={"k": "1:12:24"}. There may be 400 frames.

    A case that fails is a labelled gap, with a warning. Raises `InputError` for bad values, and the first
    case's failure if all fail.
    """
    case, look = Case.from_arguments(problem, method), Look.read(fields, overlays, bool(rescale))
    if not isinstance(out, str | PathLike):
        raise InputError(f'out: {quoted(out)} is not a path; give one such as "airy.html".')
    animation = Animation(case, varied_by_keywords(vary), look, kind_of(Path(out)))
    failures = write_animation(animation, Path(out), workers, scheduler, memory_gb, progress)
    for text in (*map(str, remarks_on(problem)), *failures):
        warnings.warn(text, stacklevel=2)
