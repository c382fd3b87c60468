"""The named problems."""

import tomllib

from tricomi_core.resources import ASSETS

PRESETS: dict[str, dict[str, str]] = tomllib.loads((ASSETS / "presets.toml").read_text(encoding="utf-8"))
