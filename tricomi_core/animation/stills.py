"""What a frame keeps of its solution. Its size does not grow with the mesh."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from tricomi_core.animation.plan import Look
from tricomi_core.dg.workspace import exclusively
from tricomi_core.exports.scenes import Scene, Stage, scene_of, stage_for
from tricomi_core.markup.error_figures import l2_text, tiles
from tricomi_core.results.search import Budget
from tricomi_core.results.solving import solve_within
from tricomi_core.studies.admission import make_room, require_version, room_for_search
from tricomi_core.studies.lines import Line

_PIXELS = 480


@dataclass(frozen=True, eq=False)
class Still:
    """A solution's scenes, with its figures as HTML and in words. A case that failed has only words."""

    words: str
    scenes: tuple[Scene, ...] = ()
    figures: Markup = Markup()  # noqa: RUF009 - it is a string
    warnings: tuple[str, ...] = ()


def still_of(line: Line, index: int, look: Look, memory_gb: float, seconds: float, version: str) -> Still:
    """Solve one case of a line. It runs on a worker, as `solve_line` does."""
    require_version(version)
    case = line.case(index)
    with exclusively():
        make_room(case, memory_gb)
        room = room_for_search(memory_gb) if case.method.tol else memory_gb
        solution = solve_within(case, Budget(room, seconds))
    measures = (f"{name} = {found.text}" for name, found in solution.measured.items())
    return Still(
        ";   ".join([f"L² error {l2_text(solution)}", *measures]),
        tuple(scene_of(solution, name, _PIXELS, look.overlays, look.zoom) for name, _ in look.fields),
        tiles(solution),
        solution.warnings,
    )


def stages_of(stills: Sequence[Still], look: Look) -> tuple[Stage, ...]:
    """For each field, the stage that holds it in all of some stills."""
    by_field = zip(*(still.scenes for still in stills if still.scenes), strict=True)
    return tuple(
        stage._replace(limits=pinned or stage.limits)
        for stage, (_, pinned) in zip(map(stage_for, by_field), look.fields, strict=False)
    )
