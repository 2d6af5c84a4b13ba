import json
import re
import sys

import nbformat
import pytest
from nbclient import NotebookClient

import geo_siterisk as gs
from tests.conftest import ROOT

FOLDER = ROOT / "notebooks"
pytestmark = pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem
)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """This very Python, whichever kernels the user has installed."""
    folder = tmp_path / "kernels/under-test"
    folder.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": folder.name, "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    return folder.name


def test_it_runs_and_draws_its_pictures(path, kernel):
    notebook = nbformat.read(path, as_version=4)
    stored = pictures(notebook)
    resources = {"metadata": {"path": str(FOLDER)}}
    NotebookClient(notebook, kernel_name=kernel, startup_timeout=300, resources=resources).execute()
    assert pictures(notebook) == stored > 0
    assert not [output for output in outputs(notebook) if "Warning" in output.get("text", "")]


def test_it_uses_the_public_api_alone(path):
    cells = nbformat.read(path, as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert re.findall(r".*geo_siterisk.*", code) == ["import geo_siterisk as gs"]
    assert set(re.findall(r"\bgs\.(\w+)", code)) <= set(gs.__all__)


def test_it_is_listed_small_and_free_of_local_paths(path):
    text = path.read_text(encoding="utf-8")
    assert f"({path.name})" in (FOLDER / "README.md").read_text(encoding="utf-8")
    assert len(text) < 300_000
    assert not re.search(r"[\s\"'](/\w+){2,}[/.]\w+\.\w+|site-packages", text)
