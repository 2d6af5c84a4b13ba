import numpy as np
import pytest
from scipy.special import ndtr

import geo_siterisk as gs
from geo_siterisk.surfaces import suggest_wells
from tests import sites
from tests.surfaces.fields import GRID, fit, ordinary_kriging, plume

ANYWHERE = np.ones(GRID.shape, bool)


def test_the_expected_gain_matches_drilling_many_times():
    xy, values, _ = plume(20)
    model = gs.Variogram("exponential", 10, 100)
    surface = fit(xy, values, variogram=model)
    well = suggest_wells([surface], [100], GRID, ANYWHERE, 1).iloc[0]
    estimate, errors = ordinary_kriging(xy, np.log(values), GRID.centres(), model)
    drilled = np.ravel_multi_index(GRID.cell_at(well.x, well.y), GRID.shape)
    moves = errors[drilled] / np.sqrt(errors[drilled, drilled])
    margin, variance = estimate - np.log(100), errors.diagonal()
    results = np.random.default_rng(0).standard_normal((4000, 1))
    after = ndtr(-np.abs(margin + results * moves) / np.sqrt((variance - moves**2).clip(1e-12)))
    removed = ndtr(-np.abs(margin) / np.sqrt(variance)).sum() - after.sum(axis=1).mean()
    assert well.expected_gain_m2 == pytest.approx(removed * 100, rel=0.05)


def test_wells_go_to_the_unsampled_edge_keep_apart_and_stay_where_allowed():
    xy = sites.lattice(10, 8)
    xy = xy[(xy[:, 0] < 230) | (xy[:, 0] > 360)]
    surface = fit(xy, sites.mound(xy).clip(0.5), sites.mound(xy) > 0.5)
    wells = suggest_wells([surface], [100], GRID, ANYWHERE, 3)
    assert wells["rank"].tolist() == [1, 2, 3]
    assert 230 < wells.x[0] < 320
    assert np.hypot(wells.x[0] - wells.x[1], wells.y[0] - wells.y[1]) > 20
    assert (suggest_wells([surface], [100], GRID, ANYWHERE & (GRID.x < 200), 3).x < 200).all()


def test_nothing_is_suggested_without_doubt_or_room():
    surface = fit(*plume())
    assert suggest_wells([surface], [1e30], GRID, ANYWHERE, 3).empty
    assert suggest_wells([surface], [100], GRID, ~ANYWHERE, 3).empty
    with pytest.raises(gs.SiteRiskError, match="needs kriging"):
        suggest_wells([fit(*plume(), method="idw")], [100], GRID, ANYWHERE, 3)


def test_a_large_survey_gets_suggestions_on_its_line():
    xy, values, _ = plume(3100)
    surface = fit(xy, values, variogram=gs.Variogram("exponential", 10, 100), neighbours=8)
    wells = suggest_wells([surface], [100], GRID, ANYWHERE, 2)
    assert np.hypot(wells.x - 200, wells.y - 150).tolist() == pytest.approx([80, 80], abs=10)
