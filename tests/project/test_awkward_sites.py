"""Ordinary sites whose zones, files or samples do not line up neatly."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

from geo_siterisk.project.explanation import explain_cell
from tests.sites import EAST, NORTH, assess, benzene, codes, lattice, mound, wells

XY = lattice(6, 5)
PLUME = wells(XY, benzene=mound(XY))
IDW = 'method = "idw"'
SECOND_FILE = '[[samples]]\nfile = "more.csv"\nmedium = "groundwater"\nunits = "ug/L"\n'


def test_a_small_parcel_in_a_wide_network_of_wells_keeps_its_area(tmp_path):
    parcel = {"A": ("residential", (190, 140, 210, 160))}
    assert assess(tmp_path, PLUME, benzene(), zones=parcel).results[0].area_m2 == 400


def test_a_sample_on_the_boundary_lies_in_the_contour_that_reaches_it(tmp_path):
    xy = np.vstack([XY, [[0, 150]]])
    found = assess(tmp_path, wells(xy, benzene=mound(xy, (0, 150))), benzene(), cell="10 m")
    assert found.results[0].area_m2 == pytest.approx(math.pi * 80**2 / 2, rel=0.1)
    assert "sample-patch" not in codes(found)


def test_a_limit_that_is_clean_in_its_own_zone_condemns_no_stricter_zone(tmp_path):
    table = wells(np.array([[20, 150], [190, 280], [205, 100]]), benzene=[150, 50, 0])
    table.loc[2, "benzene"] = "<900"
    targets = '[targets.groundwater]\nbenzene = { A = "100 ug/L", B = "1 mg/L" }\n'
    found = assess(tmp_path, table, f"{targets}[surface]\n{IDW}", cell="10 m")
    assert found.results[0].exceedance.total_bounds[2] < EAST + 150


def test_no_chance_is_mapped_where_the_exceeding_chemical_has_none(tmp_path):
    found = assess(tmp_path, PLUME.assign(toluene="<1"), benzene(200, surface=IDW), cell="20 m")
    assert found.results[0].area_m2 > 0
    assert "groundwater_probability" not in found.grids


@pytest.mark.parametrize(("value", "exceeds"), [(5000, True), (50, False)])
def test_an_exceedance_without_coordinates_makes_the_total_a_lower_bound(tmp_path, value, exceeds):
    pd.DataFrame({"well": ["Q1"], "benzene": [value]}).to_csv(tmp_path / "more.csv", index=False)
    found = assess(tmp_path, PLUME, benzene() + SECOND_FILE, cell="20 m")
    assert ("exceedance-without-coordinates" in codes(found)) == exceeds
    assert found.tables["totals"]["delineated"][0] != exceeds


def test_an_unknown_chemical_is_one_however_each_file_spells_it(tmp_path):
    table = PLUME.rename(columns={"benzene": "Compound X (ug/L)"})
    table[20:].rename(columns=str.upper).to_csv(tmp_path / "more.csv", index=False)
    (result,) = assess(tmp_path, table[:20], SECOND_FILE, cell="20 m").results
    assert (result.chemical, result.locations) == ("Compound X", 30)


def test_a_zone_smaller_than_a_cell_has_its_area_and_no_range_of_zero(tmp_path):
    zones = {"A": ("industrial", (0, 0, 400, 300)), "B": ("residential", (201, 151, 203, 153))}
    areas = assess(tmp_path, PLUME, benzene(20), zones=zones, cell="10 m").tables["areas"]
    assert areas["area_m2"][1] == 4
    assert areas["area_p95_m2"].isna().tolist() == [False, True]


def test_a_nest_of_wells_outside_a_modelled_plume_gets_one_patch(tmp_path):
    nest = np.array([[100, 50], [100, 50], [100, 90], [300, 250]])
    table = wells(nest, benzene=[5, 700, 1, 0]).replace("<0.5", "<5000")
    plume = (
        '[aquifer]\nflow_azimuth = 90\nvelocity = "0.1 m/d"\nporosity = 0.3\n'
        'dispersivity = ["10 m", "1 m", "0.1 m"]\n[plume]\ntimes = ["100 d"]\n'
        f'[[sources]]\nchemical = "benzene"\nshape = "point"\nx = {EAST + 50}\ny = {NORTH + 250}\n'
        'concentration = "10 mg/L"\nflow_rate = "1 m3/d"\n'
    )
    found = assess(tmp_path, table, benzene() + plume, cell="10 m")
    patches = found.layers["exceedance"].query("basis == 'sample'")
    assert patches["area_m2"].tolist() == pytest.approx([math.pi * 20**2], rel=0.005)
    assert "limit-over-target" in codes(found)
    (shown,) = explain_cell(found, shapely.Point(EAST + 55, NORTH + 245))
    assert {"plume", "tier"} <= set(shown.rows["step"])
    assert shown.rows.set_index("name")["value"]["sources 1 y"] == "3388250"


@pytest.mark.parametrize(
    ("point", "zone", "centre"),
    [
        ((100, 100), "A", (105, 95)),  # On a corner of four cells, as GDAL reads it.
        ((206, 52), "A", (205, 55)),  # The centre lies on the border of the zones.
        ((402, 52), "B", (395, 55)),  # The point's own cell is nodata.
    ],
)
def test_explain_names_the_cell_and_zone_that_the_rasters_use(offset_site, point, zone, centre):
    (shown,) = explain_cell(offset_site, shapely.Point(np.add(point, (EAST, NORTH))))
    x, y = np.add(centre, (EAST, NORTH))
    assert shown.title.endswith(f"in zone {zone}, cell {x:.0f},{y:.0f}")
    cell = offset_site.results[0].grids.sel(x=x, y=y)
    alike = offset_site.results[0].grids.sel(x=EAST + {"A": 5, "B": 395}[zone], y=y)
    assert float(cell["cancer_risk"]) == pytest.approx(float(alike["cancer_risk"]))


@pytest.fixture(scope="module")
def offset_site(tmp_path_factory):
    zones = {"A": ("residential", (0, 0, 205, 300)), "B": ("industrial", (205, 0, 403, 300))}
    folder = tmp_path_factory.mktemp("offset")
    return assess(folder, PLUME.assign(benzene="250"), benzene(), zones=zones, cell="10 m")
