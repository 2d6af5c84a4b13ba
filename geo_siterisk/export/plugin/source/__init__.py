"""The QGIS plugin. It runs in QGIS's own Python (3.9 or later) and imports none of geo_siterisk."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .provider import Plugin

    return Plugin()
