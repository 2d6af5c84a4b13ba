"""The outlines as KML, for a phone or Google Earth."""

from xml.etree.ElementTree import Element

from pyproj import CRS, Transformer

from geo_siterisk.core.types import Array
from geo_siterisk.export.markup import element, to_bytes
from geo_siterisk.export.survey.outlines import Outline
from geo_siterisk.plot import palette

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'


def kml_bytes(outlines: list[Outline], crs: CRS, site_name: str) -> bytes:
    """A folder per step, with its polygons and, switched off at first, their corners."""
    to_wgs84 = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    folders: dict[str, Element] = {}
    for outline in outlines:
        folder = folders.setdefault(
            outline.layer, element("Folder", element("name", outline.layer))
        )
        folder.extend(_placemarks(outline, to_wgs84))
    caution = (
        "For finding your way only: the shift to WGS 84 is approximate, and on an old datum such "
        "as Beijing 1954 it can be wrong by 100 m. Stake out from corners.csv."
    )
    document = element(
        "Document",
        # Viewers read a name as HTML, and so would act on a tag in it.
        element("name", site_name.replace("<", "‹").replace(">", "›")),
        element("description", caution),
        _style(),
        *folders.values(),
    )
    return _DECLARATION + to_bytes(element("kml", document, xmlns="http://www.opengis.net/kml/2.2"))


def _style() -> Element:
    blue_green_red = bytes.fromhex(palette.REMEDIATION[1:])[::-1].hex()
    return element(
        "Style",
        element("LineStyle", element("color", f"ff{blue_green_red}"), element("width", "2")),
        element("PolyStyle", element("color", f"40{blue_green_red}")),
        id="area",
    )


def _placemarks(outline: Outline, to_wgs84: Transformer) -> list[Element]:
    polygon, points = element("Polygon"), []
    for names, corners in outline.rings():
        places = _places(corners, to_wgs84)
        # KML wants its outer ring anticlockwise.
        ring = element("LinearRing", element("coordinates", " ".join([places[0], *places[::-1]])))
        polygon.append(element("innerBoundaryIs" if len(polygon) else "outerBoundaryIs", ring))
        points += [_corner(name, place) for name, place in zip(names, places, strict=True)]
    note = "" if outline.delineated else " The contamination may go on beyond this outline."
    area = element(
        "Placemark",
        element("name", outline.name),
        element("description", f"{outline.polygon.area:,.0f} m² as staked.{note}"),
        element("styleUrl", "#area"),
        polygon,
    )
    return [area, *points]


def _corner(name: str, place: str) -> Element:
    point = element("Point", element("coordinates", place))
    return element("Placemark", element("name", name), element("visibility", "0"), point)


def _places(corners: Array, to_wgs84: Transformer) -> list[str]:
    longitudes, latitudes = to_wgs84.transform(corners[:, 0], corners[:, 1])
    return [f"{lon:.9f},{lat:.9f}" for lon, lat in zip(longitudes, latitudes, strict=True)]
