"""Land-use zones that tile the site: named, without overlaps, and without gaps."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_siterisk.core.errors import InputError, raise_all
from geo_siterisk.core.findings import name_some
from geo_siterisk.inputs.cells import as_cell
from geo_siterisk.inputs.intake import Intake, did_you_mean
from geo_siterisk.inputs.land_use import STRICTEST_FIRST, read_land_use
from geo_siterisk.inputs.outlines import polygons_of
from geo_siterisk.inputs.text import each, fold, plain, text_of, words_in
from geo_siterisk.inputs.vectors import find_field

WHOLE_SITE = "site"
DEFAULT_USE = "residential"
_NAME_FIELDS = words_in(
    "zone zonename name parcel plot 分区 地块 地块名称 地块编号 区域 名称 dkmc id layer"
)
_USE_FIELDS = words_in(
    "landuse use landusetype lu 用地类型 用地性质 用地类别 用地代码 规划用途 土地用途 用途 ydxz "
    "yddm"
)
_SLIVER_M = 0.25
"""Half the width of a gap or an overlap that is only a digitiser's error."""


def evident_fields(features: gpd.GeoDataFrame) -> tuple[str | None, str | None]:
    """The fields that evidently hold the zones' names and their land uses."""
    filled = [
        f for f in features.columns if f != features.geometry.name and _texts(features, f).any()
    ]
    by_word = {fold(field): field for field in filled}
    name = next((by_word[word] for word in _NAME_FIELDS if word in by_word), None)
    use = next((by_word[word] for word in _USE_FIELDS if word in by_word), None)
    # One letter may be a zone's name as well as a code, so only longer words tell.
    telling = (
        f for f in filled if all(len(t) > 1 and read_land_use(t) for t in _texts(features, f))
    )
    return name, use or next((f for f in telling if f != name or _are_words(features, f)), None)


def name_zones(
    path: Path,
    features: gpd.GeoDataFrame,
    fields: tuple[str | None, str | None],
    land_use: str | Mapping[str, str] | None,
    intake: Intake,
) -> gpd.GeoDataFrame:
    """zone, land_use and geometry, a row for each feature.

    `land_use` is the use where no field gives one, or a table of uses by name or by field value.
    """
    evident_name, evident_use = evident_fields(features)
    name_field = find_field(path, features, fields[0]) if fields[0] else evident_name
    use_field = find_field(path, features, fields[1]) if fields[1] else None
    use_field = use_field or (None if isinstance(land_use, str) else evident_use)
    written = _texts(features, use_field)
    names = _texts(features, name_field or use_field)
    numbered = np.array([f"zone {index + 1}" for index in features.index], object)
    names = np.where(names != "", names, WHOLE_SITE if len(features) == 1 else numbered)
    uses = _land_uses(path, names, written, land_use, intake)
    if use_field and not fields[1]:
        intake.inform(
            "land-use-field",
            f"Land uses were read from the field {use_field}. land_use_field picks another.",
            f"用地类型取自字段 {use_field}。可用 land_use_field 指定。",
            path,
        )
    zones = pd.DataFrame({"zone": names, "land_use": uses}, dtype=object)
    mixed = zones.groupby("zone")["land_use"].transform("nunique") > 1
    zones.loc[mixed, "zone"] += " (" + zones["land_use"] + ")"
    return gpd.GeoDataFrame(zones, geometry=features.geometry.to_numpy(), crs=features.crs)


def tile(
    zones: gpd.GeoDataFrame, boundary: shapely.Geometry | None, path: Path, intake: Intake
) -> tuple[gpd.GeoDataFrame, shapely.Geometry]:
    """Zones in a metric CRS, cut to tile the boundary, which by default is their union."""
    zones = zones.set_geometry(
        polygons_of(shapely.make_valid(zones.geometry.to_numpy())), crs=zones.crs
    )
    if zones["zone"].duplicated().any():
        zones = zones.dissolve("zone", as_index=False, sort=False)[zones.columns]
    shapes = _without_overlaps(zones, path, intake)
    covered = shapely.union_all(shapes)
    if boundary is None:
        boundary = _union_without_slivers(covered, path, intake)
    else:
        shapely.prepare(boundary)
        cut = ~shapely.contains(boundary, shapes)
        shapes[cut] = polygons_of(shapely.intersection(shapes[cut], boundary))
    if not (shapely.area(shapes) > 0).any():
        raise InputError(path, None, "no zone lies within the boundary", "Check the CRS of both")
    gap = _absorb_slivers(shapes, polygons_of([boundary.difference(covered)])[0])
    zones = zones.set_geometry(list(shapes), crs=zones.crs)
    if gone := name_some(zones.loc[zones.area == 0, "zone"]):
        intake.warn(
            "zone-left-out",
            f"These zones lie outside the boundary or under stricter ones: {gone}.",
            f"以下分区位于边界之外或被更严格的分区覆盖：{gone}。",
            path,
        )
    return _with_gap(zones[zones.area > 0], gap, path, intake), boundary


def zone_of(points: gpd.GeoSeries, zones: gpd.GeoDataFrame) -> np.ndarray:
    """Each point's zone, or None. On a shared edge the stricter one."""
    shapes = points.to_numpy()
    codes, _ = pd.factorize(shapely.get_x(shapes) + 1j * shapely.get_y(shapes))
    seen, first = np.unique(codes, return_index=True)
    point, zone = zones.sindex.query(shapes[first], "dwithin", distance=1e-6)
    rank = each(zones["land_use"], STRICTEST_FIRST.index, int)
    order = np.lexsort((zone, rank[zone]))[::-1]
    found = np.full(len(seen), None, object)
    found[point[order]] = zones["zone"].to_numpy(object)[zone[order]]
    return found[np.searchsorted(seen, codes)]


def _texts(features: gpd.GeoDataFrame, field: str | None) -> np.ndarray:
    cells = features[field] if field else [""] * len(features)
    return each(cells, lambda cell: text_of(as_cell(cell)))


def _are_words(features: gpd.GeoDataFrame, field: str) -> bool:
    return not any(any(map(str.isdigit, text)) for text in _texts(features, field))


def _land_uses(
    path: Path,
    names: np.ndarray,
    written: np.ndarray,
    land_use: str | Mapping[str, str] | None,
    intake: Intake,
) -> list[str]:
    table = {plain(k): v for k, v in land_use.items()} if isinstance(land_use, Mapping) else {}
    usual = land_use if isinstance(land_use, str) else None
    known = [*dict.fromkeys([*names, *written[written != ""]])]
    errors = [
        InputError(
            path,
            None,
            f"no zone is called '{key}'",
            did_you_mean(key, known, "Correct [zones] land_use"),
        )
        for key in table.keys() - set(map(plain, known))
    ]
    read = each(written, lambda text: table.get(plain(text)) or read_land_use(text))
    uses = [table.get(plain(name)) or use for name, use in zip(names, read, strict=True)]
    for text in dict.fromkeys(t for t, use in zip(written, uses, strict=True) if t and not use):
        fix = f'Say what it is under [zones], as in land_use = {{ "{text}" = "residential" }}'
        if len(text.split()) == 1 and "-" not in text:  # "Non-residential" is no misspelling.
            fix = did_you_mean(text, list(STRICTEST_FIRST), fix)
        errors.append(InputError(path, None, f"'{text}' is not a known land use", fix))
    raise_all([*errors[:12]])
    if not usual and (blank := name_some(n for n, use in zip(names, uses, strict=True) if not use)):
        intake.warn(
            "no-land-use",
            f"These zones have no land use, and were taken as residential: {blank}.",
            f"以下分区未给出用地类型，已按居住用地处理：{blank}。",
            path,
        )
    return [use or usual or DEFAULT_USE for use in uses]


def _is_sliver(shapes: np.ndarray) -> np.ndarray:
    return shapely.is_empty(shapely.buffer(shapes, -_SLIVER_M))


def _without_overlaps(zones: gpd.GeoDataFrame, path: Path, intake: Intake) -> np.ndarray:
    """The stricter use keeps what two zones share. Of equal uses, the smaller zone does."""
    shapes, names = zones.geometry.to_numpy().copy(), zones["zone"].to_numpy(str)
    strictness = each(zones["land_use"], STRICTEST_FIRST.index, int)
    rank = np.argsort(np.lexsort((names, shapely.area(shapes).round(1), strictness)))
    loser, winner = shapely.STRtree(shapes).query(shapes, "intersects")
    loser, winner = loser[rank[loser] > rank[winner]], winner[rank[loser] > rank[winner]]
    shared = shapely.intersection(shapes[loser], shapes[winner])
    overlap = shapely.area(shared) > 0
    loser, winner, shared = loser[overlap], winner[overlap], shared[overlap]
    cut = shapes.copy()
    for index in np.unique(loser):
        cut[index] = shapes[index].difference(shapely.union_all(shapes[winner[loser == index]]))
    real = ~_is_sliver(shared)
    if real.any():
        area = shapely.union_all(shared[real]).area
        pairs = name_some(
            f"{names[w]} > {names[lost]}" for w, lost in zip(winner[real], loser[real], strict=True)
        )
        intake.warn(
            "zones-overlap",
            f"Zones overlap by {area:,.0f} m², which counts once, under the stricter use: {pairs}.",
            f"分区重叠 {area:,.0f} m²，按较严格的用地类型计算一次：{pairs}。",
            path,
        )
    return polygons_of(cut)


def _union_without_slivers(
    covered: shapely.Geometry, path: Path, intake: Intake
) -> shapely.Geometry:
    """Cracks between zones would otherwise count as the site's edge."""
    closed = covered.buffer(_SLIVER_M, join_style="mitre").buffer(-_SLIVER_M, join_style="mitre")
    cracks = shapely.get_parts(polygons_of([closed.difference(covered)]))
    cracks = cracks[(shapely.area(cracks) > 1e-4 * _SLIVER_M) & _is_sliver(cracks)]
    holes = _holes(covered)
    cracks = [*cracks, *holes[_is_sliver(holes)]]
    boundary = shapely.union_all([covered, *cracks]) if cracks else covered
    if area := shapely.area(_holes(boundary)).sum().round():
        intake.warn(
            "zones-have-holes",
            f"The zones enclose {area:,.0f} m² that none of them covers, which is not assessed. "
            "Give [site] boundary to include it.",
            f"分区之间有 {area:,.0f} m² 空洞，未参与评估。给出 [site] boundary 即可纳入。",
            path,
        )
    return boundary


def _holes(area: shapely.Geometry) -> np.ndarray:
    rings = [ring for part in shapely.get_parts(area) for ring in part.interiors]
    return np.array([shapely.Polygon(ring) for ring in rings], object)


def _absorb_slivers(shapes: np.ndarray, gaps: shapely.Geometry) -> shapely.Geometry:
    """Give each sliver to the nearest zone, in place, and return the gaps that are real."""
    parts = shapely.get_parts(gaps)
    parts = parts[shapely.area(parts) > 0]
    thin = _is_sliver(parts)
    sliver, zone = shapely.STRtree(shapes).query_nearest(parts[thin], all_matches=False)
    for index in np.unique(zone):
        shapes[index] = shapely.union_all([shapes[index], *parts[thin][sliver[zone == index]]])
    return shapely.union_all(parts[~thin])


def _with_gap(
    zones: gpd.GeoDataFrame, gap: shapely.Geometry, path: Path, intake: Intake
) -> gpd.GeoDataFrame:
    if gap.is_empty:
        return zones.reset_index(drop=True)
    name = "unzoned"
    while name in set(zones["zone"]):
        name += "*"
    intake.warn(
        "zones-leave-gap",
        f"No zone covers {gap.area:,.0f} m² of the site. It is the zone '{name}', and residential.",
        f"地块内有 {gap.area:,.0f} m² 未被分区覆盖，已设为居住用地分区“{name}”。",
        path,
    )
    extra = gpd.GeoDataFrame(
        {"zone": [name], "land_use": DEFAULT_USE}, geometry=[gap], crs=zones.crs
    )
    return pd.concat([zones, extra], ignore_index=True)
