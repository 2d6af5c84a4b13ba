"""The package as users install it: outside the checkout, and with a small public surface."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geo_siterisk as gs

ROOT = Path(__file__).parent.parent


def call(*arguments, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(gs, name).__doc__ for name in gs.__all__)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_package(tmp_path, route):
    if route == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
        (source,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        source = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("needs git and a clone")
    target = tmp_path / "installed"
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    call(sys.executable, "-m", "pip", "install", *offline, "--target", target, source)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    where = "import geo_siterisk; print(geo_siterisk.__file__)"
    assert call(sys.executable, "-c", where, **outside).startswith(str(target))
    call(target / "bin" / "geo-siterisk", "demo", "site", **outside)
    summary = json.loads((tmp_path / "site/results/summary.json").read_bytes())
    assert summary["results"][0]["results_read"] == 56
    assert (tmp_path / "site/results/report.html").exists()
