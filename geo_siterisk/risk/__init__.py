"""Unit risks, targets and tier scores."""

from geo_siterisk.risk.api import cleanup_levels, map_risk, unit_risks

__all__ = ["cleanup_levels", "map_risk", "unit_risks"]
