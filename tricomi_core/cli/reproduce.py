"""`tricomi reproduce`."""

from argparse import Namespace

from tricomi_core.cli.sweep import collect, runner_for
from tricomi_core.exports.reproduction import reproduce
from tricomi_core.failures import InputError
from tricomi_core.output import require_writable


def run(arguments: Namespace) -> None:
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"out: {arguments.out} cannot be made a folder ({error.strerror}); choose another."
        ) from None
    require_writable(arguments.out / "claims.md")
    with runner_for(arguments) as runner:
        print(
            reproduce(arguments.out, lambda name, study: collect(runner, study, name, {}), arguments.quick),
            end="",
        )
