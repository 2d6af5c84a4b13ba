"""Where the next samples would remove the most misclassified ground."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.findings import Finding
from geo_siterisk.project.assessment import Assessment, Result
from geo_siterisk.project.fitting import Fit
from geo_siterisk.project.site_grid import SiteGrid
from geo_siterisk.surfaces import suggest_wells


def add_suggestions(assessment: Assessment, fits: dict[Result, Fit], coarse: SiteGrid) -> None:
    """Rank the project's number of new locations, on the site and off its no-drill ground."""
    count, site = assessment.project.suggest.wells, assessment.site
    if not count:
        return
    kriged = {r: fit for r, fit in fits.items() if r.method == "kriging" and r.targets}
    on_site = coarse.zone_index.to_numpy() >= 0
    allowed = on_site.copy()
    if site.no_drill is not None:
        banned = shapely.intersects_xy(site.no_drill, *coarse.grid.centres().T)
        allowed &= ~banned.reshape(allowed.shape)
    wells = pd.DataFrame()
    if kriged and allowed.any():
        wells = suggest_wells(
            [fit.surface for fit in kriged.values()],
            [np.where(on_site, coarse.by_zone(result.targets), np.nan) for result in kriged],
            coarse.grid,
            allowed,
            count,
            depths=[_middle(fit.depths(result)) for result, fit in kriged.items()],
        )
    if len(wells):
        assessment.tables["suggested_wells"] = wells
        points = gpd.points_from_xy(wells["x"], wells["y"])
        assessment.layers["suggested_wells"] = gpd.GeoDataFrame(
            wells, geometry=points, crs=site.crs
        )


def too_few_suggestions(assessment: Assessment) -> Iterator[Finding]:
    """Say why there are fewer locations than were asked for."""
    count, found = (
        assessment.project.suggest.wells,
        len(assessment.tables.get("suggested_wells", [])),
    )
    if found < count:
        yield Finding(
            "few-suggestions",
            "warning",
            f"{found} of {count} locations are suggested. A suggestion needs a kriged "
            "chemical whose line is in doubt, and ground where drilling is allowed.",
            f"需要 {count} 个建议点位，仅给出 {found} 个。建议点位要求有边界尚不确定的"
            "克里金插值结果，且有允许钻探的区域。",
        )


def _middle(depths: list[float | None]) -> float | None:
    return depths[len(depths) // 2]
