"""Kriging and simulation beside PyKrige, R gstat and GSTools, all on one thread.

python -m benchmarks.kriging
"""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import gstools
import numpy as np
from pykrige import OrdinaryKriging
from scipy.spatial import KDTree
from threadpoolctl import threadpool_limits

import geo_siterisk as gs
from benchmarks.timing import best_time, peak_megabytes, print_table

SIDE = 1000.0
MODEL = gs.Variogram("spherical", psill=1.0, range=300, nugget=0.1)
GSTAT = """
suppressMessages({library(sp); library(gstat)})
wells <- read.csv("wells.csv"); coordinates(wells) <- ~x + y
cells <- read.csv("cells.csv"); coordinates(cells) <- ~x + y
model <- vgm(%g, "Sph", %g, %g)
seconds <- min(replicate(3, system.time(
    result <<- krige(z ~ 1, wells, cells, model, nmax = 32, debug.level = 0))[["elapsed"]]))
write.csv(result@data, "result.csv", row.names = FALSE)
cat(seconds)
"""


def make_wells(count):
    rng = np.random.default_rng(count)
    x, y = rng.uniform(0, SIDE, (2, count))
    z = np.sin(x / 90) + np.cos(y / 140) + rng.normal(0, 0.3, count)
    return gpd.GeoDataFrame({"x": x, "y": y, "z": z}, geometry=gpd.points_from_xy(x, y))


def make_grid(side):
    return gs.Grid.from_bounds((0, 0, SIDE, SIDE), SIDE / side)


def pykrige_model(wells):
    parameters = {"psill": MODEL.psill, "range": MODEL.range, "nugget": MODEL.nugget}
    return OrdinaryKriging(wells.x, wells.y, wells.z, "spherical", parameters)


def agreement(ours, theirs):
    difference = np.abs(np.ravel(ours) - np.ravel(theirs)).max()
    if not difference < 1e-6:
        raise SystemExit(f"The answers differ by {difference:g}.")
    return f"within {difference:.0e}"


def row(case, peer, ours, theirs, goal, memory, agree):
    times = f"{ours:.3g} s, {theirs:.3g} s"
    return case, peer, f"{theirs / ours:,.1f} ×", goal, times, memory, agree


def global_rows(count, side, goals):
    wells, grid = make_wells(count), make_grid(side)

    def ours():
        return gs.krige(wells, "z", grid, MODEL)

    seconds, surface = best_time(ours)
    memory = peak_megabytes(ours)
    for backend, goal in goals.items():

        def theirs(backend=backend):
            return pykrige_model(wells).execute("grid", grid.x, grid.y, backend=backend)

        peer_seconds, answer = best_time(theirs, repeats=2)
        yield row(
            f"estimate and variance, {count} wells, {side} × {side}",
            f"PyKrige, {backend}",
            seconds,
            peer_seconds,
            goal,
            f"{memory:.0f} MB, {peak_megabytes(theirs):.0f} MB",
            agreement([surface.estimate, surface.variance], np.array(answer)),
        )


def neighbourhood_row():
    case = "20,000 samples, 32 neighbours, 300 × 300"
    if not shutil.which("Rscript"):
        return case, "R gstat", "not run: install R and gstat", "1.5 ×", "", "", ""
    wells, grid = make_wells(20_000), make_grid(300)

    def ours():
        return gs.krige(wells, "z", grid, MODEL, neighbours=32)

    seconds, surface = best_time(ours)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wells[["x", "y", "z"]].to_csv(folder / "wells.csv", index=False)
        np.savetxt(folder / "cells.csv", grid.centres(), delimiter=",", header="x,y", comments="")
        (folder / "run.R").write_text(GSTAT % (MODEL.psill, MODEL.range, MODEL.nugget))
        peer_seconds = float(subprocess.check_output(["Rscript", "run.R"], cwd=folder))
        answer = np.loadtxt(folder / "result.csv", delimiter=",", skiprows=1).T
    # Either sample may be taken where the 32nd and 33rd are within 0.1 mm of the same distance.
    last = KDTree(wells[["x", "y"]]).query(grid.centres(), [32, 33])[0]
    untied = np.diff(last)[:, 0] > 1e-4
    agree = agreement(surface.to_array().to_numpy().reshape(2, -1)[:, untied], answer[:, untied])
    memory = f"{peak_megabytes(ours):.0f} MB"
    return row(case, "R gstat", seconds, peer_seconds, "1.5 ×", memory, agree)


def leave_one_out_row(count=500, refits=25):
    wells = make_wells(count)

    def ours():
        return gs.cross_validate(wells, "z", MODEL)

    def refit(index):
        model = pykrige_model(wells.drop(index))
        return model.execute("points", wells.x[[index]], wells.y[[index]])[0][0]

    seconds, table = best_time(ours, repeats=10)
    peer_seconds, answer = best_time(lambda: [refit(index) for index in range(refits)])
    return row(
        f"leave-one-out, {count} wells",
        f"PyKrige, {refits} refits, scaled",
        seconds,
        peer_seconds * count / refits,
        "1000 ×",
        f"{peak_megabytes(ours):.0f} MB",
        agreement(table.estimate[:refits], answer),
    )


def simulation_row(realizations=200, timed=3):
    wells, grid = make_wells(60), make_grid(200)

    def ours():
        return gs.simulate(wells, "z", grid, MODEL, realizations=realizations)

    seconds, fields = best_time(ours)
    model = gstools.Spherical(dim=2, var=MODEL.psill, len_scale=MODEL.range, nugget=MODEL.nugget)
    kriging = gstools.krige.Ordinary(model, (wells.x, wells.y), wells.z, exact=True)
    peer = gstools.CondSRF(kriging)
    peer.structured((grid.x, grid.y), seed=0)  # It keeps its kriging from the first field.
    start = time.perf_counter()
    for seed in range(timed):
        peer(seed=seed + 1)
    peer_seconds = (time.perf_counter() - start) * realizations / timed
    estimate, variance = (field.T for field in kriging.structured((grid.x, grid.y)))
    scatter = float(((fields - estimate) ** 2 / variance).mean())
    if abs(scatter - 1) > 0.05:
        raise SystemExit(f"The fields have {scatter:.2f} times GSTools' kriging variance.")
    return row(
        f"{realizations} conditional simulations, 60 wells, 200 × 200",
        f"GSTools, {timed} fields, scaled",
        seconds,
        peer_seconds,
        "150 ×",
        f"{peak_megabytes(ours):.0f} MB",
        f"variance ratio {scatter:.3f}",
    )


def rows():
    yield from global_rows(100, 500, {"C": "1.5 ×", "vectorized": "3 ×, 1/20 of the memory"})
    yield from global_rows(1000, 200, dict.fromkeys(("C", "vectorized"), "2.5 ×, under 50 MB"))
    yield neighbourhood_row()
    yield leave_one_out_row()
    yield simulation_row()


def main():
    # gstat cannot use more than one thread, so no one does.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    gstools.config.NUM_THREADS = 1
    header = ("case", "peer", "faster by", "goal", "ours, peer", "peak memory", "answers")
    with threadpool_limits(1):
        print_table(header, rows())


if __name__ == "__main__":
    main()
