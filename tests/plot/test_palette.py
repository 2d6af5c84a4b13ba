import subprocess
import sys
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

from geo_siterisk.core.variables import VARIABLES
from geo_siterisk.plot import palette

# Machado, Oliveira and Fernandes (2009), full severity, on linear RGB.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
magnitudes = st.floats(-12, 12).map(lambda power: 10**power)


def lab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    seen = np.clip(VISION[vision] @ linear, 0, 1)
    to_xyz = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]
    x, y, z = np.cbrt(np.maximum(to_xyz @ seen, 0.0089))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_colour_blind_readers_can_tell_over_from_under(vision):
    classes = palette.classes_for("concentration", 0.01, 1e8, 100)
    split = classes.breaks.index(100) + 1
    colours = [lab(colour, vision) for colour in classes.colours]
    under, over = colours[:split], colours[split:]
    assert min(np.linalg.norm(cool - warm) for cool in under for warm in over) > 20
    for side in (under, over):
        assert all(lighter[0] > darker[0] + 3 for lighter, darker in pairwise(side))
    tiers = [lab(colour, vision) for colour in palette.TIER_CLASSES.values()]
    assert all(np.linalg.norm(a - b) > 20 for a, b in combinations(tiers, 2))


def test_the_scale_is_in_decades_and_broken_at_the_target():
    classes = palette.classes_for("concentration", 0.1, 371_000, 118)
    assert classes.breaks == (1, 10, 118, 1000, 10_000, 100_000)


@given(st.sampled_from(list(VARIABLES)), magnitudes, magnitudes, st.none() | magnitudes)
def test_any_range_gets_ascending_breaks_and_distinct_colours(variable, one, other, target):
    breaks, colours = palette.classes_for(variable, min(one, other), max(one, other), target)
    assert breaks and all(low < high for low, high in pairwise(breaks))
    assert len(set(colours)) == len(colours) == len(breaks) + 1
    if variable == "concentration" and target:
        assert target in breaks


@pytest.mark.parametrize("variable", VARIABLES)
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_blank_grid_still_gets_a_scale(variable, value):
    breaks, colours = palette.classes_for(variable, value, value)
    assert np.isfinite(breaks).all() and len(colours) == len(breaks) + 1


def test_the_palette_needs_no_matplotlib():
    code = "import sys, geo_siterisk.plot.palette; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
