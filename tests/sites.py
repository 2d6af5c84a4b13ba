"""Small invented sites, written to a folder, for tests that go through a project file."""

import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import geo_siterisk as gs

EAST, NORTH = 522_000.0, 3_388_000.0
CRS = "EPSG:4547"
HALVES = {"A": ("residential", (0, 0, 200, 300)), "B": ("industrial", (200, 0, 400, 300))}


def lattice(columns=7, rows=6, seed=0):
    """Jittered positions over the 400 m by 300 m site."""
    rng = np.random.default_rng(seed)
    nodes = np.indices((columns, rows)).reshape(2, -1).T + 0.5
    return (nodes + rng.uniform(-0.2, 0.2, nodes.shape)) * (400 / columns, 300 / rows)


def mound(xy, centre=(200, 150), radius=80, peak=1e4, level=100):
    """A round plume that equals `level` at `radius`."""
    distance = np.linalg.norm(xy - centre, axis=1)
    return peak * (level / peak) ** ((distance / radius) ** 2)


def wells(xy, limit=0.5, **chemicals):
    """A wide table in which values under the limit are non-detects."""
    table = pd.DataFrame({"well": [f"W{i}" for i in range(len(xy))]})
    table["x"], table["y"] = xy[:, 0] + EAST, xy[:, 1] + NORTH
    for name, values in chemicals.items():
        table[name] = [f"{value:.6g}" if value >= limit else f"<{limit}" for value in values]
    return table


def write_site(folder, table, settings="", *, medium="groundwater", zones=HALVES, cell="5 m"):
    """Write the table, the zones and a project file, and return the project file's path."""
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / "wells.csv", index=False)
    boxes = [shapely.box(*np.add(box, (EAST, NORTH) * 2)) for _, box in zones.values()]
    fields = {"zone": list(zones), "use": [use for use, _ in zones.values()]}
    gpd.GeoDataFrame(fields, geometry=boxes, crs=CRS).to_file(folder / "zones.gpkg")
    units = {"groundwater": "ug/L", "soil": "mg/kg"}[medium]
    (folder / "site.toml").write_text(
        f'format = 1\n[site]\ncrs = "{CRS}"\ncell_size = "{cell}"\n'
        f'[[samples]]\nfile = "wells.csv"\nmedium = "{medium}"\nunits = "{units}"\n'
        '[zones]\nfile = "zones.gpkg"\nname_field = "zone"\nland_use_field = "use"\n' + settings,
        encoding="utf-8",
    )
    return folder / "site.toml"


def assess(folder, table, settings="", **options):
    return gs.run(gs.load_project(write_site(folder, table, settings, **options)))


def benzene(realizations=0, target="100 ug/L", surface=""):
    """Settings with a fixed benzene target."""
    return (
        f'[targets.groundwater]\nbenzene = "{target}"\n'
        f"[surface]\nrealizations = {realizations}\n{surface}\n"
    )


def codes(assessment):
    return {finding.code for finding in assessment.findings}


def command(*arguments, cwd=None):
    """Run the command line as a user would."""
    return subprocess.run(
        [sys.executable, "-m", "geo_siterisk", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        check=False,
    )
