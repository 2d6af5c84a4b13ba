import pytest

import geo_siterisk as gs
from geo_siterisk.export.samples import copy_sample, sample_names
from tests import sites

WELLS = ["=1+1", "<script>alert(1)</script>", "#REF!", "监测井一号"]
ZONES = {
    "西区<i>": ("residential", (0, 0, 200, 300)),
    "{{7*7}}": ("industrial", (200, 0, 400, 300)),
}
SETTINGS = """
[targets.groundwater]
benzene = "100 ug/L"
[surface]
realizations = 20
[suggest]
wells = 2
[tiers]
[risk]
sensitivity = true
[parameters]
hydraulic_conductivity = "1e-3 m/s"
body_weight = { distribution = "normal", mean = "60 kg", sd = "8 kg" }
[aquifer]
thickness = "5 m"
porosity = 0.3
"""


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    """A site with every option on, awkward names, an open contour, and lead."""
    xy = sites.lattice()
    plume = sites.mound(xy, centre=(200, 40), radius=110)
    table = sites.wells(xy, benzene=plume, lead=plume / 1e4 + 1, **{"@blend<b>": plume})
    table.loc[plume.argsort()[-4:], "well"] = WELLS
    folder = tmp_path_factory.mktemp("full")
    return sites.assess(folder, table, SETTINGS, zones=ZONES, cell="10 m")


@pytest.fixture(scope="session")
def outputs(full, tmp_path_factory):
    """The folder of its maps, report and workbook in English."""
    out = tmp_path_factory.mktemp("written") / "out"
    gs.write_outputs(full, out, only=["map", "report", "workbook"])
    return out


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """Each bundled site, with few realizations."""
    found = {}
    for name in sample_names():
        project = gs.load_project(copy_sample(name, tmp_path_factory.mktemp(name) / "site"))
        quick = project.surface.model_copy(update={"realizations": 4, "non_detects": "half"})
        found[name] = gs.run(project.model_copy(update={"surface": quick}))
    return found
