"""Invented surveys of any size, as project files."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

ORIGIN = np.array([500_000.0, 3_380_000.0])
CRS = "EPSG:4547"
CELL = 10
CHEMICALS = [
    *["benzene", "toluene", "ethylbenzene", "styrene", "chloroform", "chlorobenzene", "aniline"],
    *["naphthalene", "trichloroethylene", "tetrachloroethylene", "arsenic", "cadmium", "nickel"],
    *["copper", "zinc", "antimony", "beryllium", "cobalt", "selenium", "molybdenum"],
]
TARGET = 100


def log_field(xy, wavelength, rng):
    """A smooth random field of which about a tenth exceeds the target."""
    waves = rng.normal(size=(2, 40)) * 2 * np.pi / wavelength
    return 2.5 + 1.6 * np.sqrt(2 / 40) * np.cos(xy @ waves + rng.uniform(0, 7, 40)).sum(axis=1)


def write_survey(folder, *, samples, side_cells, chemicals=1, parcels=(1, 1), realizations=0):
    """Write the files, and return the project file with the samples' table."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, side = np.random.default_rng(1), side_cells * CELL
    xy = rng.uniform(0, side, (samples, 2))
    table = pd.DataFrame(xy + ORIGIN, columns=["x", "y"]).round(2)
    for name in CHEMICALS[:chemicals]:
        logs = log_field(xy, 12 * side / np.sqrt(samples), rng) + rng.normal(0, 0.3, samples)
        table[name] = np.exp(logs).round(2)
    reported = table.astype(object)
    for name in CHEMICALS[:chemicals]:
        reported.loc[table[name] < 2, name] = "<2"
    reported.to_csv(folder / "wells.csv", index_label="well")
    _parcels(side, parcels).to_file(folder / "zones.gpkg")
    targets = "".join(f'{name} = "{TARGET} ug/L"\n' for name in CHEMICALS[:chemicals])
    (folder / "site.toml").write_text(
        f'format = 1\n[site]\ncrs = "{CRS}"\ncell_size = "{CELL} m"\n'
        '[[samples]]\nfile = "wells.csv"\nmedium = "groundwater"\nunits = "ug/L"\n'
        '[zones]\nfile = "zones.gpkg"\nname_field = "zone"\nland_use_field = "use"\n'
        f"[surface]\nrealizations = {realizations}\n[targets.groundwater]\n{targets}"
    )
    return folder / "site.toml", table


def _parcels(side, shape):
    size = side / np.array(shape)
    corners = ORIGIN + np.indices(shape).reshape(2, -1).T * size
    boxes = shapely.box(*corners.T, *(corners + size).T)
    uses = np.resize(["residential", "industrial", "park"], len(boxes))
    fields = {"zone": [f"P{i}" for i in range(len(boxes))], "use": uses}
    return gpd.GeoDataFrame(fields, geometry=boxes, crs=CRS)
