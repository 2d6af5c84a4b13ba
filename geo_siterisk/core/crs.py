"""Coordinate reference systems, including a site's own grid."""

import math
from functools import lru_cache
from typing import Any

from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from geo_siterisk.core.errors import SiteRiskError

LOCAL_CRS = CRS.from_wkt(
    'LOCAL_CS["Local site grid",LOCAL_DATUM["Site datum",32767],UNIT["metre",1],'
    'AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
)


def parse_crs(crs: Any) -> CRS:
    """Read "local", or anything that pyproj reads."""
    if isinstance(crs, str) and crs.strip().casefold() == "local":
        return LOCAL_CRS
    try:
        parsed = CRS.from_user_input(crs)
    except CRSError:
        raise SiteRiskError(
            f"'{crs}' is not a known CRS. Give a code such as \"EPSG:4547\", "
            'or "local" for a site grid.'
        ) from None
    if not (parsed.is_projected or parsed.is_geographic or parsed.is_engineering):
        raise SiteRiskError(
            f"'{crs}' is {parsed.name}, which is no map's CRS. Give a projected one."
        )
    return parsed


def crs_name(crs: CRS) -> str:
    """The shortest text that `parse_crs` turns back into this CRS."""
    if crs.is_engineering:
        return "local"
    authority = crs.to_authority()
    return ":".join(authority) if authority else crs.to_wkt()


def require_metres(crs: CRS | None, what: str) -> None:
    """Refuse a CRS whose distances are not metres. No CRS at all passes for metres."""
    if crs is not None and (crs.is_geographic or crs.axis_info[0].unit_conversion_factor != 1):
        raise SiteRiskError(
            f"The CRS of {what}, {crs.name}, is not in metres. "
            "Reproject first, for example with to_crs(estimate_utm_crs())."
        )


@lru_cache(maxsize=32)
def to_degrees(crs: CRS) -> Transformer:
    """From (x, y) to longitude and latitude. Finding the way is slow, so it is kept."""
    return Transformer.from_crs(crs, 4326, always_xy=True)


def scale_error(crs: CRS, x: float, y: float) -> float:
    """By what share a projected CRS's distances are wrong at a point, in the worse direction."""
    step = 100.0
    longitudes, latitudes = to_degrees(crs).transform([x + step, x, x], [y, y, y + step])
    ground = Geod(ellps="WGS84").line_lengths(longitudes, latitudes)
    metres = step * crs.axis_info[0].unit_conversion_factor
    return max(abs(metres / length - 1) if length > 0 else math.inf for length in ground)
