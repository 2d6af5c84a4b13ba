"""Small invented sites for the export tests, each run once from a project file."""

import csv
import math

import geopandas as gpd
import shapely

import geo_siterisk as gs

GIS_KINDS = ["rasters", "vectors", "netcdf", "qgis", "survey"]

WEST, SOUTH = 500_000, 3_400_000
HOT_SPOT = (WEST + 85, SOUTH + 145)  # a well, at a cell's centre, in the north-west
SITE_NAME = "焦化厂 <b>&[% 6*7 %]"
ZONES = ["西区 'A'", '=1+1 <i>"B"</i>']
CODE_WELL = "=HYPERLINK(1)"
CODE_CHEMICAL = "../<x>|'% [% 6*7 %]"


def benzene_at(x, y):
    return 5000 * math.exp(-((math.dist((x, y), HOT_SPOT) / 32) ** 2))


def wells():
    places = [(WEST + 25 + 60 * i, SOUTH + 25 + 60 * j) for i in range(5) for j in range(4)]
    names = [CODE_WELL, "井-2", *(f"MW{n}" for n in range(3, len(places) + 1))]
    return list(zip(names, places, strict=True))


def as_reported(value):
    return f"{value:.4g}" if value >= 0.5 else "<0.5"


def write_site(folder, rows, toml, *, header=("well", "x", "y", "chemical", "result"), crs=None):
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "wells.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    if crs:
        halves = [(WEST, WEST + 100), (WEST + 100, WEST + 300)]
        boxes = [shapely.box(left, SOUTH, right, SOUTH + 230) for left, right in halves]
        zones = {"zone": ZONES, "land_use": ["residential", "industrial"]}
        gpd.GeoDataFrame(zones, geometry=boxes, crs=crs).to_file(folder / "zones.gpkg")
    (folder / "site.toml").write_text(f"format = 1\n{toml}", encoding="utf-8")
    return folder / "site.toml"


def groundwater_site(folder, target="100 ug/L"):
    """Two zones, two chemicals, and names that a program could mistake for code."""
    rows = [(name, *xy, "benzene", as_reported(benzene_at(*xy))) for name, xy in wells()]
    rows += [(name, *xy, CODE_CHEMICAL, 1 + (xy[0] - WEST) / 100) for name, xy in wells()]
    toml = f"""
        [site]
        name = "{SITE_NAME}"
        crs = "EPSG:4547"
        cell_size = "10 m"
        [[samples]]
        file = "wells.csv"
        medium = "groundwater"
        units = "ug/L"
        [zones]
        file = "zones.gpkg"
        name_field = "zone"
        land_use_field = "land_use"
        [targets.groundwater]
        benzene = "{target}"
        "{CODE_CHEMICAL}" = "3.5 ug/L"
        [surface]
        variogram = {{ model = "spherical", psill = 9, range = "150 m" }}
        realizations = 20
    """
    return write_site(folder, rows, toml, crs="EPSG:4547")


def local_soil_site(folder):
    """Two soil layers on a site grid."""
    rows = [
        (name, x - WEST, y - SOUTH, top, top + 1.5, "lead", 20 + benzene_at(x, y) / (1 + top))
        for name, (x, y) in wells()
        for top in (0, 1.5)
    ]
    toml = """
        [site]
        crs = "local"
        cell_size = "10 m"
        [[samples]]
        file = "wells.csv"
        medium = "soil"
        units = "mg/kg"
        [targets.soil]
        lead = "400 mg/kg"
        [surface]
        method = "idw"
        [depth]
        layers = ["0 m", "1.5 m", "3 m"]
    """
    header = ("borehole", "x", "y", "top (m)", "bottom (m)", "chemical", "result")
    return write_site(folder, rows, toml, header=header)


def clean_site(folder):
    """Nothing detected."""
    toml = """
        [site]
        crs = "EPSG:32650"
        cell_size = "20 m"
        [[samples]]
        file = "wells.csv"
        medium = "groundwater"
        units = "ug/L"
    """
    return write_site(folder, [(name, *xy, "benzene", "<0.5") for name, xy in wells()], toml)


def plume_site(folder):
    """A modelled plume at three uneven times after a dated release."""
    toml = f"""
        [site]
        crs = "EPSG:4547"
        cell_size = "5 m"
        [zones]
        file = "zones.gpkg"
        name_field = "zone"
        land_use_field = "land_use"
        [aquifer]
        flow_azimuth = 120
        velocity = "0.1 m/d"
        porosity = 0.3
        dispersion = ["0.5 m2/d", "0.1 m2/d", "0.01 m2/d"]
        [[sources]]
        chemical = "chromium(VI)"
        shape = "point"
        x = {HOT_SPOT[0] - 40}
        y = {HOT_SPOT[1] + 20}
        depth = "0.5 m"
        concentration = "10 mg/L"
        flow_rate = "1 m3/d"
        start = 2020-01-01
        [plume]
        times = ["100 d", "500 d", "1460 d"]
        [targets.groundwater]
        "chromium(VI)" = "50 ug/L"
    """
    return write_site(folder, [], toml, crs="EPSG:4547")


def unplaced_site(folder):
    """Results without coordinates."""
    toml = """
        [[samples]]
        file = "wells.csv"
        medium = "groundwater"
        units = "ug/L"
    """
    rows = [("MW1", "benzene", 900), ("MW2", "benzene", 12)]
    return write_site(folder, rows, toml, header=("well", "chemical", "result"))


SITES = {
    "groundwater": groundwater_site,
    "soil": local_soil_site,
    "clean": clean_site,
    "plume": plume_site,
    "unplaced": unplaced_site,
}


def assess(project_file, **options):
    return gs.run(gs.load_project(project_file), **options)
