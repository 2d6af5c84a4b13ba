import math

import numpy as np
import pandas as pd
import pytest

from geo_siterisk.surfaces.plume.calibration import at_wells, calibrate
from geo_siterisk.surfaces.plume.model import Plume
from geo_siterisk.surfaces.plume.parts import make_aquifer, make_source

LINE = {"shape": "line", "x": 0, "y": 0, "concentration": 5000, "flow_rate": 1}


def plume(source, velocity=0.1, dispersivity=(5, 0.8, 0.1)):
    aquifer = make_aquifer(
        flow_azimuth=90, velocity=velocity, porosity=0.3, dispersivity=dispersivity, thickness=10
    )
    return Plume(aquifer, (make_source(source, aquifer, 1),))


def survey(truth, seed, times=(1000,), limit=10.0):
    """40 wells with errors of 30 %, many of them under the reporting limit."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform((5, -35), (180, 35), (40, 2)).T
    wells = pd.concat(pd.DataFrame({"x": x, "y": y, "time_d": time}) for time in times)
    wells = wells.assign(chemical="a", top=np.nan, bottom=np.nan)
    value = at_wells(truth, wells) * rng.lognormal(0, 0.3, len(wells))
    return wells.assign(value=np.maximum(value, limit), detected=value > limit)


def fitted(guess, wells, *kinds):
    return calibrate({"a": guess}, wells, kinds).parameters.set_index("parameter")


@pytest.mark.parametrize("seed", range(3))
def test_recovers_strength_and_dispersivity_from_censored_wells(seed):
    wells = survey(plume(LINE), seed)
    assert 0.25 < wells["detected"].mean() < 0.75
    guess = plume(LINE | {"flow_rate": 0.1}, dispersivity=(1, 0.1, 0.1))
    table = fitted(guess, wells, "strength", "dispersivity")
    np.testing.assert_allclose(table["fitted"], [5, 5, 0.8], rtol=0.3)
    assert table["identified"].all()


def test_recovers_position_velocity_and_decay():
    wells = survey(plume(LINE | {"half_life": 500}), 0, times=(400, 900, 2000))
    guess = plume(LINE | {"x": -15, "y": 8, "flow_rate": 3}, velocity=0.25, dispersivity=(10, 2, 1))
    table = fitted(guess, wells, "strength", "dispersivity", "position", "velocity", "decay")[
        "fitted"
    ]
    assert math.hypot(table["x"], table["y"]) < 3
    np.testing.assert_allclose(
        table[["mass-rate", "velocity", "half-life"]], [5, 0.1, 500], rtol=0.3
    )


def test_a_non_detect_is_a_bound_and_not_a_value():
    wells = survey(plume(LINE), 0)
    useless = wells.assign(value=1e6, detected=False)
    plain, padded = (
        fitted(plume(LINE), w, "strength") for w in (wells, pd.concat([wells, useless]))
    )
    assert padded["fitted"].item() == pytest.approx(plain["fitted"].item(), rel=1e-3)
    clean = wells[wells["detected"]].assign(value=10.0, detected=False)
    contradicted = fitted(plume(LINE), pd.concat([wells, clean]), "strength")
    assert contradicted["fitted"].item() < 0.7 * plain["fitted"].item()


def test_says_what_the_wells_cannot_pin_down():
    # Seen at its own depth only, a stronger point and a faster vertical spread look alike.
    point = plume(LINE | {"shape": "point"})
    table = fitted(point, survey(point, 0), "strength", "dispersivity")
    assert list(table.index[~table["identified"]]) == ["mass-rate", "vertical-dispersivity"]
