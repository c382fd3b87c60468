"""`tricomi animate`."""

from argparse import Namespace

from tricomi_core.animation.making import write_animation
from tricomi_core.animation.plan import USUAL_FIELDS, Animation, Look, kind_of
from tricomi_core.cli.arguments import require_not_input, study_from
from tricomi_core.cli.printing import tell
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.meshes.outlines import USUAL_OVERLAYS


def run(arguments: Namespace) -> None:
    fields = USUAL_FIELDS if arguments.fields is None else arguments.fields
    overlays = USUAL_OVERLAYS if arguments.overlays is None else arguments.overlays
    look = Look.read(fields, overlays, arguments.rescale)
    animation = Animation(*study_from(arguments), look, kind_of(arguments.out))
    require_not_input(arguments.out, arguments)
    tell(animation.study.findings())
    memory_gb = arguments.memory_gb or DEFAULT_MEMORY_GB
    tell(write_animation(animation, arguments.out, arguments.workers, arguments.scheduler, memory_gb, True))
