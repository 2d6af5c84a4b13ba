import math

import numpy as np
import pytest
import shapely

from geo_siterisk.zoning import sample_patches, thiessen_cells, unbounded_stretches

SITE = shapely.box(0, 0, 100, 100)


def test_a_regular_survey_far_from_the_origin_gets_square_cells():
    corner = np.array([38_522_000.1, 3_388_000.7])
    xy = corner + 10 + 20 * np.indices((5, 5)).reshape(2, -1).T
    site = shapely.box(*corner, *corner + 100)
    cells = thiessen_cells(xy, site)
    assert shapely.area(shapely.intersection(cells, site)) == pytest.approx(400)
    assert shapely.contains_xy(cells, *xy.T).all()


@pytest.mark.parametrize("count", [1, 2, 4])
def test_samples_in_one_line_share_the_site(count):
    xy = np.column_stack([(np.arange(count) + 0.5) * 100 / count, np.full(count, 50)])
    cells = shapely.intersection(thiessen_cells(xy, SITE), SITE)
    assert shapely.area(cells) == pytest.approx(10_000 / count)


def test_a_patch_reaches_half_way_to_the_nearest_clean_sample():
    xy = np.array([[50.0, 50], [70, 50], [10, 10]])
    patch = sample_patches(xy[:1], thiessen_cells(xy, SITE)[:1], xy[1:])[0]
    assert patch.area == pytest.approx(math.pi * 10**2, rel=0.002)


def test_the_side_without_clean_samples_is_unbounded():
    xy = np.array([[50.0, 50], [10, 50], [50, 10], [50, 90]])
    ground = shapely.Point(50, 50).buffer(10)
    lines = unbounded_stretches(ground, xy, np.array([False, True, True, True]), SITE.boundary)
    assert shapely.length(lines).sum() == pytest.approx(math.pi * 10, rel=0.01)
    assert shapely.total_bounds(lines)[0] == pytest.approx(50)
