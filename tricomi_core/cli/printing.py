"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Iterable, Mapping


def tell(messages: Iterable[object], prefix: str = "warning: ") -> None:
    for message in messages:
        print(f"{prefix}{message}", file=sys.stderr)


def figure(value: float | None, spec: str = ".3e", missing: str = "undefined") -> str:
    return missing if value is None else format(value, spec)


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))
