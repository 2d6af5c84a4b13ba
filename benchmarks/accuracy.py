"""How near a default run's polygons come to the truth on invented sites, beside other methods.

    python -m benchmarks.accuracy [FIRST_SEED COUNT]

Seeds 100 to 199, the default, are kept for reporting. Develop on others.
"""

import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pykrige import OrdinaryKriging
from scipy.interpolate import griddata
from scipy.linalg import LinAlgWarning
from scipy.spatial.distance import cdist

import geo_siterisk as gs
from benchmarks import synthetic_sites
from benchmarks.synthetic_sites import CELL, CRS, THRESHOLD, make_site, overlap
from benchmarks.timing import best_time, print_table

OURS = "geo-siterisk"
NEW_WELLS = 8
PROJECT = f"""format = 1
[site]
crs = "{CRS}"
boundary = "boundary.gpkg"
[[samples]]
file = "wells.csv"
medium = "groundwater"
units = "ug/L"
[targets.groundwater]
benzene = "{THRESHOLD} ug/L"
"""
# The line is the same without realizations, so the reruns for new wells do without them.
QUICK = "[surface]\nrealizations = 0\n"


def assess(site, settings=""):
    """The seconds that a run takes from its files, and its assessment."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        synthetic_sites.write_site(site, folder)
        gpd.GeoSeries([shapely.box(*site.bounds)], crs=CRS).to_file(folder / "boundary.gpkg")
        (folder / "site.toml").write_text(PROJECT + settings)
        return best_time(lambda: gs.run(gs.load_project(folder / "site.toml")), repeats=1)


def drawn(site, assessment):
    """The true grid's cells whose centres are in the remediation polygons."""
    polygons = assessment.layers["remediation"].union_all()
    return shapely.contains_xy(polygons, *np.meshgrid(site.grid_x, site.grid_y))


def halved(site):
    return np.where(site.nondetect, site.value / 2, site.value)


def peers(site):
    """Each other method's exceeding cells, with non-detects at half their limit."""
    logs, wells = np.log(halved(site)), np.column_stack([site.x, site.y])
    cells = np.stack(np.meshgrid(site.grid_x, site.grid_y), axis=-1)
    weights = np.maximum(cdist(cells.reshape(-1, 2), wells), 1e-9) ** -2

    def pykrige(values, model):
        kriging = OrdinaryKriging(site.x, site.y, values, model)
        return np.asarray(kriging.execute("grid", site.grid_x, site.grid_y)[0])

    surfaces = {
        "PyKrige, defaults, logs": pykrige(logs, "linear"),
        "PyKrige, spherical, logs": pykrige(logs, "spherical"),
        "IDW, logs": (weights @ logs / weights.sum(axis=1)).reshape(cells.shape[:2]),
        "Thiessen": griddata(wells, logs, cells, "nearest"),
        "linear, logs": griddata(wells, logs, cells, "linear"),
    }
    raw = {"PyKrige, defaults": pykrige(halved(site), "linear") > THRESHOLD}
    return raw | {name: surface > np.log(THRESHOLD) for name, surface in surfaces.items()}


def score(site, method, mask, area=None):
    area = mask.sum() * CELL**2 if area is None else area
    return {
        "method": method,
        "iou": overlap(site, mask),
        "error": abs(area / site.true_area - 1),
        "missed": 1 - (mask & site.true_mask).sum() / site.true_mask.sum(),
    }


def overlap_after(site, x, y, rng):
    """The overlap once new wells are drilled and measured."""
    values, limit = synthetic_sites.measure(site, x, y, rng), site.limit.min()
    more = replace(
        site,
        x=np.append(site.x, x),
        y=np.append(site.y, y),
        value=np.append(site.value, np.maximum(values, limit)),
        nondetect=np.append(site.nondetect, values < limit),
    )
    return overlap(site, drawn(site, assess(more, QUICK)[1]))


def second_round(site):
    """The overlap after the suggested wells, less that after as many at random."""
    rng = np.random.default_rng([site.seed, 1])
    wells = assess(site, f"{QUICK}[suggest]\nwells = {NEW_WELLS}\n")[1].layers["suggested_wells"]
    anywhere = rng.uniform(site.bounds[:2], site.bounds[2:], (NEW_WELLS, 2))
    suggested = overlap_after(site, wells.geometry.x, wells.geometry.y, rng)
    return suggested - overlap_after(site, *anywhere.T, rng)


def trial(site):
    seconds, assessment = assess(site)
    (result,), grid = assessment.results, assessment.grid
    peer_seconds, _ = best_time(
        lambda: OrdinaryKriging(site.x, site.y, halved(site)).execute("grid", grid.x, grid.y), 1
    )
    yield score(site, OURS, drawn(site, assessment), result.area_m2) | {
        "family": site.family,
        "covered": float(result.area_p05_m2 <= site.true_area <= result.area_p95_m2),
        "width": (result.area_p95_m2 - result.area_p05_m2) / site.true_area,
        "gain": second_round(site),
        "slowness": seconds / peer_seconds,
    }
    yield from (score(site, method, mask) for method, mask in peers(site).items())


def method_rows(scores):
    for method, own in scores.groupby("method", sort=False):
        overlaps = (own.iou.median(), own.iou.mean(), own.iou.quantile(0.1))
        shares = (own.error.median(), own.missed.median())
        yield method, *(f"{v:.3f}" for v in overlaps), *(f"{100 * v:.1f} %" for v in shares)
    yield "goal", 0.78, 0.755, 0.58, "8 %", "15 %"


def own_rows(own):
    yield "the 5 to 95 % range holds the true area", f"{own.covered.mean():.0%}", "85 to 95%"
    for family, sites in own.groupby("family"):
        yield f"the same, {len(sites)} {family} sites", f"{sites.covered.mean():.0%}", ""
    yield "its median width, of that area", f"{own.width.median():.0%}", "under 40%"
    gain = f"{own.gain.mean():+.3f} ± {own.gain.sem():.3f}"
    yield f"mean IoU after {NEW_WELLS} suggested wells, less after random ones", gain, "+0.04"
    yield "median time over PyKrige's, on the same grid", f"{own.slowness.median():.1f}", "under 50"


def main(first=100, count=100):
    warnings.simplefilter("ignore", LinAlgWarning)  # PyKrige's, on raw concentrations
    scores = pd.DataFrame(
        row for seed in range(first, first + count) for row in trial(make_site(seed))
    )
    header = ("method", "median IoU", "mean IoU", "10th percentile", "area error", "ground missed")
    print_table(header, method_rows(scores))
    print_table(("figure", "measured", "goal"), own_rows(scores[scores.method == OURS]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
