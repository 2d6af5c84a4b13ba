"""Analytical plumes on the map: their grids, arrivals, flow and calibration."""

from geo_siterisk.surfaces.plume.maps import wexler_plume

__all__ = ["wexler_plume"]
