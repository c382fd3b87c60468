"""`tricomi reproduce`."""

from argparse import Namespace

from tricomi_core.cli.sweep import collect, runner_for
from tricomi_core.exports.reproduction import reproduce
from tricomi_core.output import make_folder, require_writable


def run(arguments: Namespace) -> None:
    make_folder(arguments.out)
    require_writable(arguments.out / "claims.md")
    with runner_for(arguments) as runner:
        print(
            reproduce(arguments.out, lambda name, study: collect(runner, study, name, {}), arguments.quick),
            end="",
        )
