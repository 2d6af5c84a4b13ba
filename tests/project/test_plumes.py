import math

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import geo_siterisk as gs
from geo_siterisk.plot.canvas import png_bytes
from geo_siterisk.plot.plumes import plume_figures
from tests.plume_sites import SITE, TARGET, aquifer, receptors, run, source, times
from tests.sites import CRS, EAST, NORTH, codes, lattice

WELLS = '[[samples]]\nfile = "wells.csv"\nmedium = "groundwater"\n'


def value_at(result, east, north, name="concentration"):
    return result.grids[name].sel(x=EAST + east, y=NORTH + north).item()


def steady(distance):
    """On the axis of a point at the water table: twice C0·Q / (4π·n·x·sqrt(Dy·Dz))."""
    return 2 * 5000 * 0.5 / (4 * math.pi * 0.25 * distance * math.sqrt(0.05 * 0.005))


def test_a_plume_is_capped_and_feeds_risks_and_contours_at_each_time(tmp_path):
    assessment = run(tmp_path, TARGET, aquifer(), source(), times(30_000, 1000))
    early, late = assessment.results
    assert (early.time_d, late.time_d, early.method) == (1000, 30_000, "plume")
    assert value_at(late, 301, 151) == pytest.approx(steady(200), rel=1e-6)
    assert late.maximum == 5000
    assert value_at(late, 301, 151, "cancer_risk") > value_at(early, 301, 151, "cancer_risk")
    assert 0 < early.area_m2 < late.area_m2
    assert (early.delineated, late.delineated) == (True, False)
    # Far downstream the steady contour is y² = 4·αy·x·ln(L/x), where steady(L) is the target.
    x = np.linspace(299, steady(1) / 100, 2000)
    beyond = np.trapezoid(2 * np.sqrt(np.abs(2 * x * np.log(x[-1] / x))), x)
    assert late.details["area_beyond_boundary_m2"] == pytest.approx(beyond, rel=0.03)


def test_the_least_project_holds_its_whole_plume(tmp_path):
    assessment = run(tmp_path, aquifer(flow_azimuth=200), source(), site=f'[site]\ncrs = "{CRS}"\n')
    (result,) = assessment.results
    assert result.delineated and result.area_m2 > 0
    assert "arrivals" not in assessment.tables
    assert list(assessment.tables["tiers"]["tier"]) == [2]
    assert {"no-site-boundary", "plume-time-assumed"} <= codes(assessment)
    centre = result.exceedance.union_all().centroid
    assert math.degrees(math.atan2(centre.x - EAST - 101, centre.y - NORTH - 151)) == pytest.approx(
        -160, abs=0.1
    )


def test_arrivals_at_points_lines_and_polygons(tmp_path):
    places = receptors(
        tmp_path,
        "water-source",
        **{"_$x^$": shapely.Point(251, 151), "Behind": shapely.Point(9, 9)},
    )
    places += receptors(
        tmp_path, "surface-water", River=shapely.LineString([(251, -900), (251, 777)])
    )
    places += receptors(tmp_path, "residential", Homes=shapely.box(251, 20, 900, 290))
    assessment = run(tmp_path, TARGET, aquifer(), source(start="2010-01-01"), times(900), places)
    arrivals = assessment.tables["arrivals"].set_index("at")
    day = arrivals.loc["River", "days"]
    assert list(arrivals.loc[["_$x^$", "Homes"], "days"]) == [day, day]
    assert day < arrivals.loc["boundary", "days"] and math.isnan(arrivals.loc["Behind", "days"])
    assert arrivals.loc["River", "date"] == str(
        (pd.Timestamp("2010-01-01") + pd.Timedelta(days=day)).date()
    )
    curve = assessment.tables["breakthrough"].query("at == 'River'")
    assert np.interp(day, curve["time_d"], curve["concentration"]) == pytest.approx(100, rel=0.01)
    grid = assessment.grids["groundwater_benzene_arrival_time"]
    assert grid.sel(x=EAST + 251, y=NORTH + 151) == pytest.approx(day, abs=1)
    figure = [figure for _, figure in plume_figures(assessment)][1]
    assert png_bytes(figure, 30)
    assert any(
        text.get_text().startswith("_$x^$") for text in figure.axes[0].get_legend().get_texts()
    )


def test_dates_changes_and_a_time_before_the_release(tmp_path):
    dated = source(
        start="2010-01-01",
        end='"2011/1/1"',
        changes='[{ time = 2010-01-31, flow_rate = "1 m3/d" }]',
    )
    assessment = run(
        tmp_path, TARGET, aquifer(), dated, '[plume]\ntimes = [2009-12-22, "2012-01-01"]\n'
    )
    before, after = assessment.results
    assert (before.time_d, before.area_m2, before.maximum, after.time_d) == (-10, 0, 0, 730)
    assert "before-release" in codes(assessment)
    two = source(end='"365 d"') + source(start='"30 d"', end='"365 d"')
    (same,) = run(tmp_path, TARGET, aquifer(), two, times(730)).results
    np.testing.assert_allclose(
        after.grids["concentration"], same.grids["concentration"], rtol=1e-5, atol=1e-20
    )


def test_a_source_off_the_site_is_modelled_into_it(tmp_path):
    assessment = run(tmp_path, TARGET, aquifer(), source(east=-99), times(30_000))
    assert value_at(assessment.results[0], 101, 151) == pytest.approx(steady(200), rel=1e-6)
    assert "source-off-site" in codes(assessment)
    assert assessment.tables["arrivals"]["x"].item() == EAST


def test_a_source_far_away_leaves_the_site_clean(tmp_path):
    assessment = run(tmp_path, TARGET, aquifer(), source(north=50_000), times(1000))
    assert assessment.results[0].area_m2 == 0
    assert assessment.tables["arrivals"]["days"].isna().all()


def test_still_water_gives_a_round_plume(tmp_path):
    still = aquifer(velocity='"0 m/d"', flow_azimuth=None, diffusion='"0.05 m2/d"')
    (result,) = run(tmp_path, TARGET, still, source(), times(4000)).results
    expected = 2 * 5000 * 0.5 / (4 * math.pi * 0.25 * 0.05 * 20) * math.erfc(20 / (2 * 200**0.5))
    assert [value_at(result, 81, 151), value_at(result, 113, 167)] == pytest.approx([expected] * 2)


def test_warnings_for_coarse_cells_an_open_base_and_the_wrong_depth(tmp_path):
    coarse = SITE.replace("2 m", "20 m")
    assessment = run(
        tmp_path,
        TARGET,
        aquifer(thickness='"3 m"'),
        source(),
        times(2000),
        'depth = "1 m"',
        site=coarse,
    )
    assert {"plume-narrower-than-cells", "plume-passes-base"} <= codes(assessment)
    assert "plan-view-misses-source" in codes(assessment)


def test_the_azimuth_follows_the_sites_own_grid_north(tmp_path):
    # Web Mercator's north is true north, which here is 2° off that of the UTM zone.
    x, y = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(114.2, 45)
    site = '[site]\ncrs = "EPSG:3857"\n'
    assessment = run(tmp_path, TARGET, aquifer(flow_azimuth=0), source(x=x, y=y), site=site)
    assert assessment.site.crs.to_epsg() == 32650
    centre = assessment.results[0].exceedance.to_crs(3857).union_all().centroid
    assert math.degrees(math.atan2(centre.x - x, centre.y - y)) == pytest.approx(0, abs=0.05)


def write_wells(folder, rows):
    columns = ["well", "x", "y", "date", "analyte", "result", "units"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "wells.csv", index=False)


def test_flow_and_velocity_from_water_levels(tmp_path):
    rows = []
    for number, (x, y) in enumerate(lattice(3, 3)):
        well = (f"W{number}", EAST + x, NORTH + y, "2020-05-20")
        rows += [(*well, "GW", 30 + 0.005 * y, "Level"), (*well, "toluene", "<1", "ug/L")]
    write_wells(tmp_path, rows)
    flow = aquifer(flow_azimuth=None, velocity=None, hydraulic_conductivity='"5 m/d"')
    assessment = run(tmp_path, TARGET, WELLS, flow, source(), times(30_000))
    plume = next(result for result in assessment.results if result.method == "plume")
    assert value_at(plume, 101, 51) == pytest.approx(steady(100), rel=1e-5)
    assert "flow-disagrees" in codes(run(tmp_path, TARGET, WELLS, aquifer(), source()))


def test_the_water_levels_of_a_real_site(shared, tmp_path):
    folder = shared("data/gwsdat_basic")
    files = [(folder / f"BasicExample_Well{part}.csv") for part in ("Data", "Coords")]
    samples = (
        WELLS.replace("wells.csv", files[0].as_posix()) + f'locations = "{files[1].as_posix()}"\n'
    )
    settings = 'chemicals = ["benzene"]\n[surface]\nrealizations = 0\n[tiers]\n'
    flow = run(tmp_path, samples, settings, site='[site]\ncrs = "local"\n').tables["flow"].iloc[-1]
    # The same plane, by one regression with a dummy for each date.
    levels = pd.read_csv(files[0]).query("Constituent == 'GW'").merge(pd.read_csv(files[1]))
    terms = pd.get_dummies(levels["SampleDate"]).assign(x=levels["XCoord"], y=levels["YCoord"])
    east, north = np.linalg.lstsq(terms.astype(float), levels["Result"].astype(float))[0][-2:]
    assert flow["gradient"] == pytest.approx(math.hypot(east, north))
    assert flow["azimuth"] == pytest.approx(math.degrees(math.atan2(-east, -north)) % 360)


def test_calibration_recovers_a_patch_from_noisy_censored_wells(tmp_path):
    rng = np.random.default_rng(4)
    truth = gs.wexler_plume(
        {"shape": "patch", "x": 101, "y": 151, "width": 20, "height": 4, "concentration": 8000},
        gs.Grid.from_bounds((104, 90, 400, 210), 2),
        [1000, 2000],
        flow_azimuth=90,
        velocity=0.1,
        porosity=0.25,
        dispersivity=[8, 1, 0.05],
    )
    rows = []
    for number in range(36):
        well = truth[:, rng.integers(truth.sizes["y"]), rng.integers(truth.sizes["x"])]
        for date, value in zip(
            ["2012-09-27", "2015-06-24"], well.values * rng.lognormal(0, 0.2, 2), strict=True
        ):
            place = (f"W{number}", EAST + well.x.item(), NORTH + well.y.item())
            rows.append((*place, date, "benzene", value if value > 20 else "<20", "ug/L"))
    write_wells(tmp_path, rows)
    patch = {"shape": '"patch"', "width": '"20 m"', "height": '"4 m"', "flow_rate": None}
    guess = source(start="2010-01-01", concentration='"1 mg/L"', **patch)
    parts = TARGET, WELLS, aquifer(), guess
    assert "plume-misfit" in codes(run(tmp_path, *parts))
    assessment = run(tmp_path, *parts, "[plume]\ncalibrate = true\n")
    table = assessment.tables["calibration"]
    np.testing.assert_allclose(table["fitted"][:3], [8000, 8, 1], rtol=0.25)
    assert assessment.results[0].time_d == 2000
    assert assessment.results[0].maximum == pytest.approx(table["fitted"][0])
    assert len(assessment.tables["calibration_fit"]) == 72
    assert "plume-misfit" not in codes(assessment)
    assert "measured" in list(plume_figures(assessment))[-1][0]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([source()], "(?s)4 problems.*porosity.*velocity.*flow_azimuth.*dispersivity"),
        ([aquifer(velocity='"0 m/d"'), source()], "velocity is zero.*Add a diffusion"),
        ([aquifer(boundaries='"both"'), source()], "Add the thickness"),
        ([aquifer(), source(flow_rate=None)], "source 1: a point needs a flow_rate"),
        ([aquifer(), source(concentration=5)], "concentration needs a unit"),
        ([aquifer(), source(), times(-5)], "before the release began"),
        ([aquifer(), source(), "[plume]\ntimes = [2020-01-01]"], "start as a date"),
        ([aquifer(), source(), "[plume]\ncalibrate = true"], "needs 3 groundwater detects"),
        ([aquifer(), source(), '[tiers]\nshare_basis = "section"'], "thickness"),
        ([aquifer(), source(), '[tiers.limit]\nbenzen = "1 mg/L"'], "Did you mean 'benzene'"),
    ],
)
def test_bad_projects(tmp_path, parts, message):
    with pytest.raises(gs.SiteRiskError, match=message):
        run(tmp_path, *parts)


def test_a_wrong_flow_direction_shows_in_the_fit(tmp_path):
    x, y = np.mgrid[-20:21:10, 10:91:20].reshape(2, -1)
    northward = 3000 * np.exp(-y / 40 - x**2 / 100) + 1
    rows = zip(range(x.size), EAST + 101 + x, NORTH + 151 + y, northward, strict=True)
    write_wells(
        tmp_path, [(f"W{i}", e, n, "2020-05-20", "benzene", c, "ug/L") for i, e, n, c in rows]
    )
    found = codes(run(tmp_path, TARGET, WELLS, aquifer(), source(), "[plume]\ncalibrate = true\n"))
    assert {"implausible-dispersivity", "sampling-time-assumed"} <= found


def test_a_screen_is_compared_at_its_own_depth(tmp_path):
    well = f"W1,{EAST + 301},{NORTH + 151},2020-05-20"
    header = "well,x,y,date,top (m),bottom (m),benzene (ug/L)"
    (tmp_path / "wells.csv").write_text(f"{header}\n{well},15,15,300\n")
    settings = '[parameters]\ngroundwater_depth = "10 m"\n[plume]\nsampled = "30000 d"\n'
    fit = run(tmp_path, TARGET, WELLS, aquifer(), source(), settings).tables["calibration_fit"]
    gamma = math.hypot(200, 5 * math.sqrt(5 / 0.05))
    assert fit["modelled"].item() == pytest.approx(steady(gamma) * math.exp((200 - gamma) / 10))


def test_a_source_under_the_target_condemns_nothing_beside_a_strong_one(tmp_path):
    weak = source(north=251, concentration='"50 ug/L"', flow_rate='"50 m3/d"')
    well = receptors(tmp_path, "water-source", Well=shapely.Point(111, 251))
    well += receptors(tmp_path, "other", Well=shapely.Point(111, 51))
    assessment = run(tmp_path, TARGET, aquifer(), weak, source(north=51), times(1000), well)
    (result,) = assessment.results
    assert (value_at(result, 103, 251), result.maximum) == (50, 5000)
    assert result.exceedance.total_bounds[3] < NORTH + 100
    days = assessment.tables["arrivals"].set_index("at")["days"]
    assert math.isnan(days["Well"]) and days["Well (2)"] < 100


def test_a_source_that_was_cleaned_up_stops_exceeding(tmp_path):
    cleaned = source(changes='[{ time = "100 d", concentration = "50 ug/L" }]')
    (result,) = run(tmp_path, TARGET, aquifer(), cleaned, times(30_000)).results
    assert (result.maximum, result.area_m2) == (50, 0)


@pytest.mark.parametrize("year", ["2010", '"2010年"'])
def test_a_year_is_not_taken_as_a_length_of_time(tmp_path, year):
    with pytest.raises(gs.SiteRiskError, match="Write a whole date, as in 2010-01-01"):
        run(tmp_path, TARGET, aquifer(), source(start=year))
