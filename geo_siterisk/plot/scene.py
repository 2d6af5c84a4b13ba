"""Pick from an assessment what one map shows."""

from __future__ import annotations

from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.variables import VARIABLES
from geo_siterisk.project.assessment import Assessment, Result

REMEDIATION = "remediation"
"""The one map without a grid: all remediation areas over the land uses."""

_NO_FEATURES = gpd.GeoDataFrame(geometry=[])
_OF_ONE_RESULT = ("concentration", "probability", "tier_score")


@dataclass(frozen=True, eq=False)
class Scene:
    """One variable, of one result or of the whole site."""

    assessment: Assessment
    result: Result | None
    variable: str
    array: xr.DataArray | None = None
    medium: str | None = None
    """None where the map covers all media."""
    chemical: str | None = None
    _features: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)

    def features(self, name: str) -> gpd.GeoDataFrame:
        """The features of a layer that belong on this map, maybe none."""
        if name not in self._features:
            self._features[name] = self._select(self.assessment.layers.get(name))
        return self._features[name]

    def _select(self, layer: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
        if layer is None:
            return _NO_FEATURES
        keep = shapely.get_num_coordinates(layer.geometry.to_numpy()) > 0
        name_of_result = self.result.name if self.result else None
        wanted = {"result": name_of_result, "medium": self.medium, "chemical": self.chemical}
        for column, value in wanted.items():
            if value is not None and column in layer:
                keep &= layer[column].fillna(value).to_numpy() == value
        return layer[keep]

    def samples(self) -> pd.DataFrame:
        """location, value, x, y and state, worst first. A site-wide map has a location's worst."""
        rows = self.features("samples") if self.result is None else self.result.samples
        if rows.empty:
            return pd.DataFrame({name: [] for name in ("location", "value", "x", "y", "state")})
        rows = rows[~(rows.geometry.isna() | rows.geometry.is_empty)]
        detected = rows["detected"].to_numpy(bool)
        exceeds = rows["exceeds"].fillna(False).to_numpy(bool) & detected
        value, target = (
            rows[name].to_numpy(float, na_value=np.nan) for name in ("value", "target")
        )
        states = np.select([exceeds, detected, value > target], [0, 1, 2], 3)
        table = pd.DataFrame(
            {
                "location": rows["location"].astype(str).to_numpy(),
                "value": value,
                "x": rows.geometry.x.to_numpy(),
                "y": rows.geometry.y.to_numpy(),
                "state": states,
            }
        )
        table = table.sort_values(["state", "value"], ascending=[True, False], kind="stable")
        table["state"] = np.array(["exceeds", "detect", "unclear", "non-detect"])[table["state"]]
        return table.drop_duplicates(["x", "y"])

    def results(self) -> list[Result]:
        """The mapped results behind this map."""
        return [
            result
            for result in ([self.result] if self.result else mapped_results(self.assessment))
            if self.medium in (None, result.medium) and self.chemical in (None, result.chemical)
        ]

    def ground(self) -> shapely.Geometry:
        """The boundary, with the samples, sources and receptors that lie near it."""
        boundary = self.assessment.site.boundary
        assert boundary is not None
        west, south, east, north = boundary.bounds
        reach = max(east - west, north - south) / 2
        near = (west - reach, south - reach, east + reach, north + reach)
        parts = [shapely.points(self.samples()[["x", "y"]].to_numpy(float))]
        for name in ("sources", "receptors"):
            # The nearest point of a river is enough to show where it is.
            lines = shapely.shortest_line(self.features(name).geometry.to_numpy(), boundary)
            parts.append(shapely.get_point(lines, 0))
        xy = shapely.get_coordinates(np.concatenate(parts))
        xy = xy[np.all((xy >= near[:2]) & (xy <= near[2:]), axis=1)]
        return shapely.multipoints(np.vstack([shapely.get_coordinates(boundary), xy])).convex_hull


def choose_scene(assessment: Assessment, result: Result | str | None, variable: str) -> Scene:
    """Resolve `plot_map`'s arguments, or say which there are to choose from."""
    if assessment.grid is None or assessment.site.boundary is None:
        raise SiteRiskError("This site has no coordinates, so it has no map.")
    if isinstance(result, str):
        result = _find_result(assessment, result)
    if variable == REMEDIATION:
        return (
            _scene_of(assessment, result, variable) if result else Scene(assessment, None, variable)
        )
    if result is None:
        having = [r for r in mapped_results(assessment) if r.grids and variable in r.grids]
        key = _site_wide_key(assessment, variable)
        if key and not (variable in _OF_ONE_RESULT and key != variable and len(having) == 1):
            return _site_wide_scene(assessment, key)
        result = ranked(having)[0] if having else None
    if result is not None and result.grids is not None and variable in result.grids:
        return _scene_of(assessment, result, variable)
    known = [REMEDIATION, *([] if result else assessment.grids)]
    for other in [result] if result else mapped_results(assessment):
        known += [str(name) for name in other.grids or () if name in VARIABLES]
    raise SiteRiskError(
        f"There is no map of '{variable}'{f' for {result.name}' if result else ''}. "
        f"Choose a variable from {', '.join(dict.fromkeys(known))}."
    )


def mapped_results(assessment: Assessment) -> list[Result]:
    """The results that have grids."""
    return [result for result in assessment.results if result.grids is not None]


def ranked(results: list[Result]) -> list[Result]:
    """Largest area first, then nearest to its target."""
    return sorted(results, key=lambda result: (-(result.area_m2 or 0), -_times_target(result)))


def _times_target(result: Result) -> float:
    """The highest value over the lowest target, or 0 where either is missing."""
    target = min(result.targets.values(), default=0.0)
    return result.maximum / target if result.maximum and target > 0 else 0.0


def exceeded_targets(result: Result) -> dict[str, float]:
    """The targets of the zones that hold an exceedance, or of all zones where none does."""
    zones = set(result.samples.loc[result.samples["exceeds"], "zone"])
    if result.exceedance is not None:
        zones.update(result.exceedance["zone"])
    return {zone: t for zone, t in result.targets.items() if zone in zones} or result.targets


def _scene_of(assessment: Assessment, result: Result, variable: str) -> Scene:
    # Where nothing was detected the grid is all zeros, which is no estimate and gets no colour.
    array = result.grids.get(variable) if result.grids and result.method != "undetected" else None
    return Scene(assessment, result, variable, array, result.medium, result.chemical)


def _site_wide_key(assessment: Assessment, variable: str) -> str | None:
    if variable in assessment.grids:
        return variable
    return next((key for key, grid in assessment.grids.items() if grid.name == variable), None)


def _site_wide_scene(assessment: Assessment, key: str) -> Scene:
    array = assessment.grids[key]
    media = sorted({result.medium for result in assessment.results}, key=len, reverse=True)
    medium = next((medium for medium in media if key.startswith(f"{medium}_")), None)
    return Scene(assessment, None, str(array.name), array, medium, array.attrs.get("chemical"))


def _find_result(assessment: Assessment, name: str) -> Result:
    wanted = name.strip().casefold()
    for key in ("name", "chemical"):
        found = [r for r in assessment.results if getattr(r, key).casefold() == wanted]
        if len(found) == 1:
            return found[0]
    names = ", ".join(result.name for result in found or assessment.results)
    raise SiteRiskError(f"'{name}' does not name one result. Choose from {names}.")
