"""How near a default run's polygons come to the truth on real grids that are known in every cell.

    python -m benchmarks.real_fields

The grids come with R's gstat: V and U of Walker Lake, and the elevation of Switzerland. None is a
contaminated site. Their values are taken as concentrations, and their cells as 2 m wide.
"""

import io
import shutil
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.interpolate import griddata

import geo_siterisk as gs
from benchmarks.timing import print_table

FIELDS = {"Walker V": "walker.exh['V']", "Walker U": "walker.exh['U']", "Swiss relief": "demstd"}
READ = """suppressMessages({library(sp); library(gstat)}); data(walker); data(sic97)
write.table(as.matrix(%s), row.names = FALSE, col.names = FALSE)"""
CELL = 2.0
SAMPLES, SEEDS = (50, 100, 150), range(100, 104)
EXCEEDING = (0.3, 0.1)  # shares of the field
UNDETECTED = 0.15
VARIANTS = {
    "default": "",
    "logs": 'transform = "log"',
    "30 % line": "contour_probability = 0.3",
}
PROJECT = """format = 1
[site]
crs = "local"
boundary = "boundary.gpkg"
cell_size = "6 m"
[[samples]]
file = "samples.csv"
medium = "soil"
units = "mg/kg"
[targets.soil]
lead = "{target} mg/kg"
[surface]
{keys}
"""


def read_field(expression):
    """The cells' centres and values."""
    text = subprocess.check_output(["Rscript", "-e", READ % expression], text=True)
    values = np.loadtxt(io.StringIO(text))
    return (np.indices(values.shape).reshape(2, -1).T + 0.5) * CELL, values.ravel()


def assess(cells, samples, target, keys):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        samples.to_csv(folder / "samples.csv", index=False)
        boundary = shapely.box(0, 0, *(cells.max(axis=0) + CELL / 2))
        gpd.GeoSeries([boundary], crs='LOCAL_CS["site",UNIT["metre",1]]').to_file(
            folder / "boundary.gpkg"
        )
        (folder / "site.toml").write_text(PROJECT.format(target=target, keys=keys))
        return gs.run(gs.load_project(folder / "site.toml"))


def score(method, drawn, truth, covered=np.nan):
    overlap = (drawn & truth).sum() / (drawn | truth).sum()
    return {"method": method, "iou": overlap, "size": drawn.sum() / truth.sum(), "covered": covered}


def trial(cells, values, share, count, seed):
    picked = np.random.default_rng([seed, count]).choice(len(values), count, replace=False)
    limit, target = np.quantile(values, [UNDETECTED, 1 - share])
    truth = values > target
    results = [f"{value}" if value >= limit else f"<{limit}" for value in values[picked]]
    x, y = cells[picked].T
    samples = pd.DataFrame({"location": picked, "x": x, "y": y, "lead": results})
    for method, keys in VARIANTS.items():
        assessment = assess(cells, samples, target, keys)
        (result,) = assessment.results
        drawn = shapely.contains_xy(assessment.layers["remediation"].union_all(), *cells.T)
        covered = result.area_p05_m2 <= truth.sum() * CELL**2 <= result.area_p95_m2
        yield score(method, drawn, truth, float(covered))
    yield score(
        "Thiessen", griddata(cells[picked], values[picked], cells, "nearest") > target, truth
    )


def rows():
    for field, expression in FIELDS.items():
        cells, values = read_field(expression)
        for share in EXCEEDING:
            trials = (trial(cells, values, share, *survey) for survey in product(SAMPLES, SEEDS))
            scores = pd.DataFrame(row for rows in trials for row in rows).groupby("method")
            overlap, size = scores["iou"].mean(), scores["size"].median()
            drawn = (f"{overlap[name]:.2f} ({size[name]:.2f})" for name in (*VARIANTS, "Thiessen"))
            covered = scores["covered"].sum()
            held = f"{covered['default']:.0f}, {covered['logs']:.0f}"
            yield field, f"{100 * share:.0f} %", *drawn, held


def main():
    if not shutil.which("Rscript"):
        print("Not run: install R and gstat.")
        return
    held = f"range holds, of {len(SAMPLES) * len(SEEDS)}: default, logs"
    print_table(("field", "exceeds", *VARIANTS, "Thiessen", held), rows())


if __name__ == "__main__":
    main()
