import pytest

from dashboards.cli import main


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--port 0", "port: 0"),
        ("--origin a:b", "not a host"),
        ("--password=", "it is empty"),
        ("--lessons absent", "no .toml file"),
        ("--max-seconds -1", "positive"),
    ],
)
def test_bad_flags_are_named(arguments, cause, capsys):
    assert main(arguments.split()) == 2
    assert cause in capsys.readouterr().err
