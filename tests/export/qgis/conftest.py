import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

QGIS_PYTHON = os.environ.get("GEO_SITERISK_QGIS_PYTHON")


def environment_for(python, home):
    """Offscreen, with a profile of its own, and as `conda activate` would leave it."""
    variables = {"PATH": os.defpath, "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen"}
    variables |= dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "TMPDIR"), str(home))
    prefix = Path(python).parent.parent
    if (prefix / "conda-meta").exists():
        variables |= {
            "QGIS_PREFIX_PATH": str(prefix),
            "PYTHONPATH": str(prefix / "share/qgis/python"),
            "PROJ_DATA": str(prefix / "share/proj"),
            "GDAL_DATA": str(prefix / "share/gdal"),
        }
    return variables


@pytest.fixture(scope="session")
def in_qgis(tmp_path_factory):
    """Run a script beside this file in real QGIS, and return its answer."""
    python = shutil.which(QGIS_PYTHON or "/usr/bin/python3")
    variables = python and environment_for(python, tmp_path_factory.mktemp("qgis_home"))
    if not python or subprocess.run([python, "-c", "import qgis.core"], env=variables).returncode:
        if QGIS_PYTHON:
            pytest.fail(f"GEO_SITERISK_QGIS_PYTHON names {QGIS_PYTHON}, which has no QGIS")
        pytest.skip("needs QGIS: install python3-qgis, or set GEO_SITERISK_QGIS_PYTHON")

    def run(script, *arguments):
        answer = tmp_path_factory.mktemp("qgis") / "answer.json"
        command = [python, Path(__file__).with_name(script), answer, *arguments]
        done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=900)
        assert answer.exists(), done.stderr
        return json.loads(answer.read_text())

    return run
