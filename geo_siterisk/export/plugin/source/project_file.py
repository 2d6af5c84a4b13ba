"""Write the dialog's choices as a project file."""

from __future__ import annotations

import json
from typing import Any


def project_text(sections: dict[str, dict[str, Any]]) -> str:
    """TOML with a table per header. Empty values and tables are left out."""
    lines = ["# Written by the QGIS plugin. Edit it, then use 'Run a project file'.", "format = 1"]
    for header, values in sections.items():
        entries = [f"{_key(key)} = {_toml(value)}" for key, value in values.items() if value]
        if entries:
            lines += ["", header, *entries]
    return "\n".join(lines) + "\n"


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _toml(key)


def _toml(value: str | list[str]) -> str:
    # JSON's strings and lists are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
