"""A site's risks and targets: the project file's choices, applied to its zones and samples."""

from geo_siterisk.project.health.engine import Health, build_health

__all__ = ["Health", "build_health"]
