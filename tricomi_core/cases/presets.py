"""The named problems."""

import tomllib
from typing import Any

from tricomi_core.resources import ASSETS

PRESETS: dict[str, dict[str, Any]] = tomllib.loads((ASSETS / "presets.toml").read_text(encoding="utf-8"))
