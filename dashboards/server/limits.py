"""What one visitor may ask of the server."""

from dataclasses import dataclass, field
from typing import Any

from tricomi_core.animation.plan import MOST_FRAMES
from tricomi_core.cases.text_files import LARGEST_FILE
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB


def _limit(default: float, meaning: str) -> Any:
    return field(default=default, metadata={"help": meaning})


@dataclass(frozen=True)
class Limits:
    """The limits on the visitors, and on each of them. Each is also a flag of `tricomi-dashboard`."""

    max_visitors: float = _limit(300, "open pages, and visitors waiting for one")
    memory_gb: float = _limit(DEFAULT_MEMORY_GB, "estimated memory of one case")
    max_seconds: float = _limit(180, "run time of one case")
    max_cases: float = _limit(10_000, "cases in one study")
    max_frames: float = _limit(MOST_FRAMES, "frames in one animation")
    max_queued: float = _limit(16, "jobs that one visitor may have waiting")
    max_upload_kb: float = _limit(LARGEST_FILE // 1024, "size of an uploaded case file or table")


# A class shares one laptop, so no visitor gets all of it.
CLASSROOM = Limits(memory_gb=1, max_seconds=30, max_cases=3_000, max_frames=50, max_upload_kb=1024)
