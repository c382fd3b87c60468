"""The `tricomi-dashboard` command."""

import gc
from collections.abc import Sequence

from tricomi_core.cli import guarded


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""

    def run() -> None:
        gc.disable()  # the imports leave nothing to collect, and looking slows them
        try:
            # Imported here, so that Ctrl-C during the slow imports, or a missing library, costs one line.
            from dashboards.serving import dashboard_parser, serve
        finally:
            gc.enable()
        serve(dashboard_parser().read(argv))

    return guarded("tricomi-dashboard", run)
