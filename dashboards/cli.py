"""The `tricomi-dashboard` command."""

from collections.abc import Sequence

from tricomi_core.cli import guarded


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""

    def run() -> None:
        # Imported here, so that Ctrl-C during the slow imports, or a missing library, costs one line.
        from dashboards.serving import dashboard_parser, serve

        serve(dashboard_parser().read(argv))

    return guarded("tricomi-dashboard", run)
