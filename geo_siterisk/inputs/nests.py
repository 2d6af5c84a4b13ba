"""The nested-wells rule: a plan map shows the worst depth."""

import geopandas as gpd
import numpy as np
import shapely

SAME_POINT_M = 0.001


def merge_nearby(
    samples: gpd.GeoDataFrame, within_m: float
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Let samples within `within_m` of a higher one give way to it.

    The samples are of one chemical and layer, and all have coordinates. A detect beats a
    non-detect, and among non-detects the lowest limit says most. A sample that gave way
    displaces no other, so a line of close wells never collapses into one.

    Returns the samples kept, and those that gave way with the column `merged_into`.
    """
    points = samples.geometry.to_numpy()
    detected = samples["detected"].to_numpy(bool)
    values = samples["value"].to_numpy(float)
    x, y = shapely.get_coordinates(points).T
    names = samples["location"].to_numpy(str)
    order = np.lexsort((names, y, x, np.where(detected, -values, values), ~detected))
    tree = shapely.STRtree(points)
    reach = max(within_m, SAME_POINT_M)
    # Thousands of samples at one point would make millions of pairs, so ask one at a time.
    nearest_other = tree.query_nearest(points, reach, exclusive=True, all_matches=False)[0]
    crowded = np.isin(np.arange(len(points)), nearest_other)
    crowded |= samples.assign(x=x, y=y).duplicated(["x", "y"], keep=False).to_numpy()
    winner = np.where(crowded, -1, np.arange(len(points)))
    for index in order[crowded[order]]:
        if winner[index] < 0:
            near = tree.query(points[index], "dwithin", reach)
            winner[near[winner[near] < 0]] = index
    kept = winner == np.arange(len(points))
    return samples[kept], samples[~kept].assign(merged_into=names[winner[~kept]])
