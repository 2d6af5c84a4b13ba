"""Project files with plumes, on the 400 m by 300 m site of `sites`."""

import geopandas as gpd
import numpy as np
import shapely

import geo_siterisk as gs
from tests.sites import CRS, EAST, NORTH

SITE = f'[site]\ncrs = "{CRS}"\ncell_size = "2 m"\nboundary = "boundary.gpkg"\n'
TARGET = '[targets.groundwater]\nbenzene = "100 ug/L"\n'


def table(header, defaults, changes):
    keys = {key: value for key, value in (defaults | changes).items() if value is not None}
    return header + "\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def aquifer(**changes):
    defaults = {
        "flow_azimuth": 90,
        "velocity": '"0.1 m/d"',
        "porosity": 0.25,
        "dispersivity": '["5 m", "0.5 m", "0.05 m"]',
    }
    return table("[aquifer]", defaults, changes)


def source(east=101, north=151, **changes):
    defaults = {
        "chemical": '"benzene"',
        "x": EAST + east,
        "y": NORTH + north,
        "concentration": '"5 mg/L"',
        "flow_rate": '"0.5 m3/d"',
    }
    return table("[[sources]]", defaults, changes)


def times(*days):
    return "[plume]\ntimes = [" + ", ".join(f'"{day} d"' for day in days) + "]\n"


def receptors(folder, kind, **shapes):
    """Write shapes given from the site's corner, and return their entry."""
    moved = shapely.transform(list(shapes.values()), lambda xy: np.add(xy, (EAST, NORTH)))
    gpd.GeoDataFrame({"name": list(shapes)}, geometry=moved, crs=CRS).to_file(
        folder / f"{kind}.gpkg"
    )
    return f'[[receptors]]\nfile = "{kind}.gpkg"\nkind = "{kind}"\n'


def run(folder, *parts, site=SITE, **options):
    boundary = shapely.box(EAST, NORTH, EAST + 400, NORTH + 300)
    gpd.GeoSeries([boundary], crs=CRS).to_file(folder / "boundary.gpkg")
    (folder / "site.toml").write_text("format = 1\n" + site + "".join(parts), encoding="utf-8")
    return gs.run(gs.load_project(folder / "site.toml"), **options)
