"""How time and memory grow, up to a provincial survey. Needs a POSIX system for peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.surveys import write_survey
from benchmarks.timing import print_table

BASE = {"samples": 10_000, "side_cells": 500}
GROWTH = {
    "cells": (BASE, BASE | {"side_cells": 1581}),
    "samples": (BASE, BASE | {"samples": 100_000}),
    "chemicals": (BASE | {"chemicals": 2}, BASE | {"chemicals": 20}),
}
LARGE = {
    "100,000 samples on 25 million cells, 200 realizations": {
        "samples": 100_000,
        "side_cells": 5000,
        "realizations": 200,
    },
    "5,000 parcels, 500 wells, 1 million cells, 200 realizations": {
        "samples": 500,
        "side_cells": 1000,
        "parcels": (100, 50),
        "realizations": 200,
    },
}


def measure(survey):
    """The seconds and peak gigabytes of one run to GeoTIFF and polygons."""
    with tempfile.TemporaryDirectory() as folder:
        path, _ = write_survey(Path(folder), **survey)
        arguments = ["run", path, "--only", "rasters,vectors", "--progress", "json"]
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, "-m", "geo_siterisk", *arguments], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        assert status == 0
        summary = json.loads((path.parent / "results/summary.json").read_bytes())
        assert summary["remediation_area_m2"]["groundwater"] > 0
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def growth():
    for name, surveys in GROWTH.items():
        before, after = (measure(survey)[0] for survey in surveys)
        yield f"ten times the {name}", f"{before:.1f}", f"{after:.1f}", f"{after / before:.1f}", 12


def large():
    for name, survey in LARGE.items():
        seconds, gigabytes = measure(survey)
        yield name, f"{seconds:.0f}", f"{gigabytes:.2f}", 4


if __name__ == "__main__":
    print_table(["case", "before, s", "after, s", "ratio", "goal: at most"], growth())
    print_table(["case", "time, s", "peak memory, GB", "goal: at most"], large())
