"""A project's layers and groups, and their XML."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from xml.etree.ElementTree import Element

from pyproj import CRS

from geo_siterisk.export.markup import element
from geo_siterisk.export.qgis.symbols import literal, options

Period = tuple[datetime, datetime]
Bounds = tuple[float, float, float, float]


@dataclass(eq=False)
class MapLayer:
    """A file's layer as the project shows it. `geometry` is None for a raster."""

    id: str
    title: str
    source: str
    style: list[Element]
    geometry: str | None = None
    checked: bool = True
    period: Period | None = None
    is_empty: bool = False
    is_in_view: bool = True
    """Whether a printed sheet shows any of it. If not, it stays out of the legend too."""
    legend_title: str | None = None

    @property
    def provider(self) -> str:
        """What QGIS reads it with."""
        return "ogr" if self.geometry else "gdal"


@dataclass(eq=False)
class Group:
    """Layers and groups, the top one first. An exclusive group shows one child at a time."""

    title: str
    children: list[MapLayer | Group]
    checked: bool = True
    expanded: bool = True
    exclusive: bool = False

    def layers(self) -> Iterator[MapLayer]:
        """Every layer within, from the top down."""
        for child in self.children:
            yield from child.layers() if isinstance(child, Group) else [child]


def tree_xml(node: MapLayer | Group, properties: dict[str, object] | None = None) -> Element:
    """A node of the Layers panel, or of a legend."""
    state = {"name": literal(node.title), "checked": f"Qt::{'C' if node.checked else 'Unc'}hecked"}
    properties = dict(properties or {})
    if isinstance(node, MapLayer) and (classes := node.style[0].findall(".//item")):
        # This leaves out line 0 of a raster's legend, "Band 1 (Gray)".
        properties["legend/node-order"] = ",".join(str(n + 1) for n in range(len(classes)))
    custom = element("customproperties", options(properties))
    if isinstance(node, MapLayer):
        link = {"id": node.id, "source": node.source, "providerKey": node.provider}
        return element("layer-tree-layer", custom, expanded=node.checked, **link, **state)
    group = element(
        "layer-tree-group", custom, *map(tree_xml, node.children), expanded=node.expanded, **state
    )
    if node.exclusive:
        shown = next((n for n, child in enumerate(node.children) if child.checked), -1)
        group.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": str(shown)}
    return group


def layer_xml(layer: MapLayer, crs: Element) -> Element:
    """A layer's definition, with its style inline."""
    return element(
        "maplayer",
        element("id", layer.id),
        element("datasource", layer.source),
        element("layername", literal(layer.title)),
        element("srs", crs),
        element("provider", layer.provider, encoding="UTF-8" if layer.geometry else None),
        layer.period
        and element("temporal", period_xml("fixedRange", layer.period), enabled=True, mode=0),
        *layer.style,
        type="vector" if layer.geometry else "raster",
        wkbType=layer.geometry,
        labelsEnabled=any(part.tag == "labeling" for part in layer.style),
    )


def period_xml(tag: str, period: Period) -> Element:
    """A span of time."""
    start, end = (f"{moment.isoformat(timespec='seconds')}Z" for moment in period)
    return element(tag, element("start", start), element("end", end))


def crs_xml(crs: CRS) -> Element:
    """A CRS. QGIS goes by its code where it knows that, and else by its WKT."""
    if crs.is_engineering:  # QGIS would report as an error that it has no way to WGS 84.
        return element("spatialrefsys")
    authority = crs.to_authority(min_confidence=100)
    return element(
        "spatialrefsys",
        element("wkt", crs.to_wkt()),
        element("authid", ":".join(authority or ())),
        element("description", crs.name),
        element("geographicflag", "false"),
        nativeFormat="Wkt",
    )


def corners(bounds: Bounds) -> dict[str, float]:
    """An extent under QGIS's names."""
    return dict(zip(("xmin", "ymin", "xmax", "ymax"), map(float, bounds), strict=True))
