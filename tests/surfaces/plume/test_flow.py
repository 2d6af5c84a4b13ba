import numpy as np
import pandas as pd
import pytest

from geo_siterisk.surfaces.plume.flow import fit_flow

WELLS = pd.DataFrame({"location": list("ABCD"), "x": [0, 100, 0, 80.0], "y": [0, 0, 100, 90.0]})


def levels(wells, date, rise=0.0):
    # Falls 3 m/km to the east and 4 m/km to the south.
    level = 50 + rise - 0.003 * wells["x"] + 0.004 * wells["y"]
    return wells.assign(date=pd.to_datetime(date), level_m=level)


def test_a_seasonal_rise_is_not_taken_for_a_gradient():
    rounds = [levels(WELLS, "2020-01-01"), levels(WELLS[1:], "2020-07-01", rise=2)]
    table = fit_flow(pd.concat(rounds, ignore_index=True))
    assert list(table["basis"]) == ["round", "round", "all-rounds"]
    np.testing.assert_allclose(table["azimuth"], 143.130102)
    np.testing.assert_allclose(table["gradient"], 0.005)


@pytest.mark.parametrize(
    ("dates", "basis"),
    [
        ([None] * 4, "all-rounds"),
        (["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-04"], "all-rounds"),
        (["2020-01-01", "2020-02-01", "2020-03-01", "2020-04-01"], "well-means"),
    ],
)
def test_wells_measured_on_different_days(dates, basis):
    overall = fit_flow(levels(WELLS, dates)).iloc[-1]
    assert (overall["basis"], overall["gradient"]) == (basis, pytest.approx(0.005))


def test_no_plane_from_two_wells_a_row_or_still_water():
    assert fit_flow(levels(WELLS[:2], "2020-01-01")).empty
    assert fit_flow(levels(WELLS.assign(y=WELLS["x"]), "2020-01-01")).empty
    assert fit_flow(levels(WELLS, "2020-01-01").assign(level_m=7.1)).empty
