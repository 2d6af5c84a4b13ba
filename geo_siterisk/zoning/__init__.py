"""Contours, areas and volumes."""

from geo_siterisk.zoning.contours import exceedance_areas, exceeding_ground
from geo_siterisk.zoning.overlay import cut_by_zone, polygons_of, simplify_outward
from geo_siterisk.zoning.thiessen import sample_patches, thiessen_cells, unbounded_stretches

__all__ = [
    "cut_by_zone",
    "exceedance_areas",
    "exceeding_ground",
    "polygons_of",
    "sample_patches",
    "simplify_outward",
    "thiessen_cells",
    "unbounded_stretches",
]
