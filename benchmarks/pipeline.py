"""A whole run beside PyKrige's kriging alone, and the start-up of the command line."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from pykrige import OrdinaryKriging

import geo_siterisk as gs
from benchmarks.surveys import CHEMICALS, write_survey
from benchmarks.timing import best_time, print_table
from geo_siterisk.export.samples import copy_sample

IMPORTS = "import geopandas, rasterio, xarray, scipy, matplotlib.pyplot"


def seconds_of(*arguments, repeats=5):
    def call():
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)

    return best_time(call, repeats)[0]


def whole_run(folder):
    path, table = write_survey(folder, samples=100, side_cells=500, chemicals=20)
    own = seconds_of("-m", "geo_siterisk", "run", path, "--only", "rasters,vectors", repeats=2)
    assessment = gs.run(gs.load_project(path))
    grid = assessment.grid

    def krige_all():
        return [
            OrdinaryKriging(table["x"], table["y"], np.log(table[name])).execute(
                "grid", grid.x, grid.y
            )[0]
            for name in CHEMICALS
        ]

    peer, estimates = best_time(krige_all, repeats=2)
    # The variograms differ, so the surfaces agree in pattern only.
    own_logs = {r.chemical: np.log(r.grids["concentration"].values) for r in assessment.results}
    agreement = np.median(
        [
            np.corrcoef(own_logs[name].ravel(), estimate.ravel())[0, 1]
            for name, estimate in zip(CHEMICALS, estimates, strict=True)
        ]
    )
    assert agreement > 0.9, agreement
    case = "whole run: 100 wells, 20 chemicals, 250,000 cells"
    return case, "PyKrige's default fit and krige", own, peer, "under 1"


def cases(folder):
    yield whole_run(folder / "survey")
    imports = seconds_of("-c", IMPORTS)
    demo = copy_sample("coking_plant", folder / "demo")
    check = seconds_of("-m", "geo_siterisk", "check", demo)
    yield "`check` on the demo", "importing five libraries", check, imports, "under 1.2"
    usage = seconds_of("-m", "geo_siterisk", "--help")
    yield "`--help`", "importing five libraries", usage, imports, "under 0.15"


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            ["case", "peer", "own, s", "peer, s", "share of the peer's time", "goal"],
            (
                (case, peer_name, f"{own:.2f}", f"{peer:.2f}", f"{own / peer:.2f}", goal)
                for case, peer_name, own, peer, goal in cases(Path(folder))
            ),
        )


if __name__ == "__main__":
    main()
