"""The same rasters and areas on two worker processes as without them."""

import json
import os
import signal

import numpy as np
import pytest
import rasterio

import geo_siterisk as gs
from tests.sites import benzene, command, lattice, mound, wells, write_site

distributed = pytest.importorskip("distributed", reason="needs the dask extra")

RASTERS = "groundwater_benzene.tif", "groundwater_benzene_probability.tif", "cancer_risk.tif"


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as workers:
        yield workers


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, xy = tmp_path_factory.mktemp("cluster"), lattice()
    table = wells(xy, benzene=mound(xy), toluene=mound(xy, (300, 100), level=900))
    path = write_site(folder, table, benzene(60))
    gs.write_outputs(gs.run(gs.load_project(path)), folder / "alone", only=["rasters"])
    return path


def assert_same_outputs(out, site):
    alone = site.parent / "alone"
    for name in RASTERS:
        with (
            rasterio.open(out / "rasters" / name) as own,
            rasterio.open(alone / "rasters" / name) as peer,
        ):
            np.testing.assert_allclose(own.read(), peer.read(), rtol=1e-5, atol=1e-12)
    own, peer = (json.loads((folder / "summary.json").read_bytes()) for folder in (out, alone))
    for first, second in zip(own["results"], peer["results"], strict=True):
        for key in ("area_m2", "area_p05_m2", "area_p95_m2"):
            assert first[key] == pytest.approx(second[key], rel=1e-6)


def test_the_command_line_joins_a_cluster(cluster, site, tmp_path):
    address = cluster.scheduler_address
    done = command("run", site, "--out", tmp_path, "--only", "rasters", "--scheduler", address)
    assert done.returncode == 0, done.stderr
    assert cluster.scheduler.n_tasks > 0
    assert_same_outputs(tmp_path, site)


def test_a_worker_killed_part_way_changes_nothing(cluster, site, tmp_path):
    with distributed.Client(cluster) as client:
        killed = []

        def kill_a_worker_that_holds_tiles(step, fraction):
            if step == "Mapping toluene":
                held = client.has_what()
                victim = max(held, key=lambda worker: len(held[worker]))
                killed.append(len(held[victim]))
                os.kill(client.run(os.getpid)[victim], signal.SIGKILL)

        found = gs.run(gs.load_project(site), chunks=32, progress=kill_a_worker_that_holds_tiles)
        assert found.results[0].grids["concentration"].chunks is not None
        gs.write_outputs(found, tmp_path, only=["rasters"])
    assert killed[0] > 0
    assert_same_outputs(tmp_path, site)


def test_the_command_line_starts_its_own_workers(site, tmp_path):
    done = command("run", site, "--out", tmp_path, "--only", "rasters", "--workers", 2)
    assert done.returncode == 0, done.stderr
    assert_same_outputs(tmp_path, site)
