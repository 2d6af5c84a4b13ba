"""Assessments put together from a known field, for sites of any shape and size."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

import geo_siterisk as gs
from geo_siterisk.project.assessment import Result
from geo_siterisk.project.site import Site

CRS = "EPSG:32650"
TARGET = 100.0


def hot_spot(centre, radius):
    """A field that is 100 times the target at its centre, and meets it at `radius`."""
    return lambda x, y: TARGET * 100 ** (1 - np.hypot(x - centre[0], y - centre[1]) / radius)


def assessment_of(boundary, centre, radius, *, wells=40, names=None, zones=None, cells=120):
    field = hot_spot(centre, radius)
    west, south, east, north = boundary.bounds
    grid = gs.Grid.from_bounds(boundary.bounds, max(east - west, north - south) / cells, CRS)
    x, y = np.meshgrid(grid.x, grid.y, sparse=True)
    values = np.where(shapely.contains_xy(boundary, x, y), field(x, y), np.nan).astype("float32")

    points = gpd.GeoSeries([boundary]).sample_points(wells - 1, rng=1).get_coordinates()
    xy = np.vstack([centre, points])
    measured = field(*xy.T)
    samples = gpd.GeoDataFrame(
        {
            "zone": "site",
            "location": names or [f"MW-{number + 1}" for number in range(wells)],
            "value": np.maximum(measured, 0.5),
            "detected": measured > 0.5,
            "target": TARGET,
            "exceeds": measured > TARGET,
        },
        geometry=gpd.points_from_xy(*xy.T),
        crs=CRS,
    )
    shapes = zones or {"site": boundary}
    zones = gpd.GeoDataFrame(
        {"zone": list(shapes), "land_use": "residential"}, geometry=list(shapes.values()), crs=CRS
    )
    ground = shapely.Point(centre).buffer(radius) & boundary
    exceedance = gpd.GeoDataFrame(
        {"basis": ["contour"], "zone": "site"}, geometry=[ground], crs=CRS
    )
    result = Result(
        medium="groundwater",
        chemical="benzene",
        cas="71-43-2",
        name="groundwater_benzene",
        maximum=float(measured.max()),
        samples=samples,
        targets=dict.fromkeys(shapes, TARGET),
        method="kriging",
        grids=xr.Dataset({"concentration": grid.wrap(values, "concentration")}),
        exceedance=exceedance,
        area_m2=ground.area,
        delineated=boundary.contains_properly(ground),
    )
    nothing = gpd.GeoDataFrame(geometry=[])
    site = Site(
        "Test site", grid.crs, boundary, zones, *[nothing] * 3, nothing.geometry, nothing, None,
        pd.DataFrame(), {},
    )  # fmt: skip
    project = gs.Project(format=1, samples=[{"file": "wells.csv", "medium": "groundwater"}])
    return gs.Assessment(
        project=project,
        site=site,
        health=None,
        grid=grid,
        results=[result],
        layers={"exceedance": exceedance},
    )
