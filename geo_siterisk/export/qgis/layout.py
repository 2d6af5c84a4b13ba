"""An A4 print layout for one result: map, title, legend, scale bar and north arrow."""

import base64
import math
import uuid
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from geo_siterisk.export.markup import element
from geo_siterisk.export.qgis.nodes import Bounds, Group, MapLayer, corners, tree_xml
from geo_siterisk.export.qgis.symbols import FONT, area, literal, rgba, symbol_xml, text_style
from geo_siterisk.plot import palette

Box = tuple[float, float, float, float]
"""Left, top, width and height in millimetres."""

_PAGE, _MAP, _PICTURE, _LABEL, _LEGEND, _SCALE_BAR = 65638, 65639, 65640, 65641, 65642, 65646
_MAP_BOX = (16.0, 30.0, 196.0, 164.0)
_SIDE, _SIDE_WIDTH = 217.0, 72.0
_TITLE_LETTERS = 84  # on one line, at full size
_SCALE_STEPS = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10)
_NORTH_ARROW = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="20" height="44" viewBox="0 0 20 44" '
    'stroke="#1a1a1a" stroke-linejoin="round"><path d="M6 11V1L14 11V1" fill="none" '
    'stroke-width="1.4"/><path d="M10 15L2 43L10 36Z" fill="#1a1a1a"/>'
    '<path d="M10 15L18 43L10 36Z" fill="#ffffff"/></svg>'
)


@dataclass(frozen=True)
class Sheet:
    """What one layout shows. A local grid has no CRS that QGIS could measure in."""

    name: str
    title: str
    subtitle: str
    footnote: str
    layers: list[MapLayer]
    bounds: Bounds
    is_local: bool


def layout_xml(sheet: Sheet) -> Element:
    """The layout, at the largest round scale that holds the site."""
    extent, scale = _extent_and_scale(sheet.bounds)
    map_id = _uuid(sheet.name, "map")
    page = _item(_PAGE, "page", (0, 0, 297, 210), background="true")
    items = [
        _map(sheet, extent),
        _label("title", sheet.title, (16, 9, 273, 9), _title_size(sheet.title), bold=True),
        _label("subtitle", sheet.subtitle, (16, 18, 273, 10), 10),
        _legend(sheet.layers, map_id),
        _north_arrow(map_id),
        _scale_bar(scale, sheet.is_local, map_id),
        _label("footnote", sheet.footnote, (_SIDE, 180, _SIDE_WIDTH, 16), 7, palette.MUTED),
    ]
    for depth, item in enumerate([page, *items]):
        item.attrib |= {"uuid": _uuid(sheet.name, item.attrib["id"]), "zValue": str(depth)}
    return element(
        "Layout",
        element("PageCollection", _paper(), page),
        *items,
        name=sheet.name,
        units="mm",
        printResolution=300,
        worldFileMap=map_id,
    )


def _title_size(title: str) -> int:
    """Smaller for a long title, which would wrap. A Chinese character counts as two letters."""
    letters = len(title.encode("gb18030", "replace"))
    return max(8, min(15, 15 * _TITLE_LETTERS // letters))


def _extent_and_scale(bounds: Bounds) -> tuple[Bounds, float]:
    xmin, ymin, xmax, ymax = bounds
    width, height = (side / 1000 for side in _MAP_BOX[2:])
    least = 1.08 * max((xmax - xmin) / width, (ymax - ymin) / height)
    scale = min(step for step in _round_numbers(least, _SCALE_STEPS) if step >= least)
    x, y, across, up = (xmin + xmax) / 2, (ymin + ymax) / 2, width * scale / 2, height * scale / 2
    return (x - across, y - up, x + across, y + up), scale


def _round_numbers(near: float, steps: tuple[float, ...]) -> list[float]:
    return [step * 10.0 ** math.floor(math.log10(near)) for step in steps]


def _round_down(length: float) -> float:
    return max(step for step in _round_numbers(length, (1, 2, 5)) if step <= length * 1.000001)


def _map(sheet: Sheet, extent: Bounds) -> Element:
    layers = [
        element("Layer", layer.id, name=layer.title, source=layer.source, provider=layer.provider)
        for layer in sheet.layers
    ]
    return _item(
        _MAP,
        "map",
        _MAP_BOX,
        element("Extent", **corners(extent)),
        element("LayerSet", *layers),
        _coordinates(_round_down((extent[2] - extent[0]) / 4)),
        keepLayerSet="true",
        frame="true",
        outlineWidthM="0.25,mm",
        labelMargin="1,mm",
        mapFlags=0,
    )


def _coordinates(interval: float) -> Element:
    """Ticks on the frame, numbered on the left (upright) and below."""
    hidden, outside_ticks, frame_only = 3, 3, 3
    return element(
        "ComposerMapGrid",
        text_style(7, palette.MUTED),
        name="Coordinates",
        uuid=_uuid("", "grid"),
        show=True,
        gridStyle=frame_only,
        intervalX=interval,
        intervalY=interval,
        gridFrameStyle=outside_ticks,
        gridFrameWidth=1,
        gridFramePenThickness=0.2,
        gridFramePenColor=rgba(palette.INK),
        showAnnotation=True,
        annotationPrecision=0 if interval >= 1 else 2,
        frameAnnotationDistance=1,
        leftAnnotationPosition=1,
        leftAnnotationDirection=1,
        bottomAnnotationPosition=1,
        topAnnotationDisplay=hidden,
        rightAnnotationDisplay=hidden,
    )


def _label(
    name: str, text: str, box: Box, size: int, colour: str = palette.INK, bold: bool = False
) -> Element:
    red, green, blue = bytes.fromhex(colour[1:])
    return _item(
        _LABEL,
        name,
        box,
        _font("LabelFont", size, bold),
        element("FontColor", red=red, green=green, blue=blue, alpha=255),
        labelText=literal(text),
        htmlState=0,
        halign=1,
        valign=32,
        marginX=0,
        marginY=0,
    )


def _legend(layers: list[MapLayer], map_id: str) -> Element:
    tree = tree_xml(Group("", []))
    # Layers with one symbol come first: under a heading they would seem to belong to it.
    for layer in sorted(layers, key=_has_classes):
        tree.append(tree_xml(layer, _legend_entry(layer)))
    styles = [
        element("style", _font("styleFont", 9, True), name="subgroup", marginTop=4, alignment=1),
        element("style", _font("styleFont", 8), name="symbol", marginTop=1.2, alignment=1),
        element("style", _font("styleFont", 8), name="symbolLabel", marginLeft=2, alignment=1),
    ]
    return _item(
        _LEGEND,
        "legend",
        (_SIDE, _MAP_BOX[1] - 1, _SIDE_WIDTH, 130),
        element("styles", *styles),
        tree,
        map_uuid=map_id,
        title="",
        boxSpace=1,
        symbolWidth=7,
        symbolHeight=3.6,
        resizeToContents=True,
        rasterBorder=True,
        rasterBorderColor=rgba(palette.MUTED),
        rasterBorderWidth=0.1,
    )


def _legend_entry(layer: MapLayer) -> dict[str, object]:
    title = {"legend/title-label": layer.legend_title} if layer.legend_title else {}
    return {"legend/title-style": "subgroup" if _has_classes(layer) else "hidden", **title}


def _has_classes(layer: MapLayer) -> bool:
    return layer.style[0].get("type") != "singleSymbol"


def _north_arrow(map_id: str) -> Element:
    picture = f"base64:{base64.b64encode(_NORTH_ARROW.encode()).decode()}"
    box = (_SIDE + 1, 163, 6, 13.2)
    return _item(_PICTURE, "north arrow", box, file=picture, mode=0, resizeMode=0, mapUuid=map_id)


def _scale_bar(scale: float, is_local: bool, map_id: str) -> Element:
    segment = _round_down(scale * 0.024)
    return _item(
        _SCALE_BAR,
        "scale bar",
        (_SIDE + 11, 168, 58, 9),
        text_style(8),
        mapUuid=map_id,
        style="Single Box",
        unitType="<unknown>" if is_local else "meters",
        unitLabel="m",
        numUnitsPerSegment=segment,
        numMapUnitsPerScaleBarUnit=1,
        numSegments=2,
        numSegmentsLeft=0,
        segmentMillimeters=segment / scale * 1000,
        height=1.8,
        labelBarSpace=1.2,
        boxContentSpace=1,
        outlineWidth=0.2,
    )


def _item(kind: int, name: str, box: Box, *content: Element, **attributes: object) -> Element:
    left, top, width, height = box
    place = {"position": f"{left},{top},mm", "size": f"{width},{height},mm", "referencePoint": 0}
    look = {"visibility": 1, "frame": "false", "background": "false", "opacity": 1}
    return element("LayoutItem", *content, type=kind, id=name, **place, **(look | attributes))


def _paper() -> Element:
    return symbol_xml(area("#ffffff", 0, fill="#ffffff", edge_style="no"), 0)


def _font(tag: str, size: int, bold: bool = False) -> Element:
    return element(tag, description=f"{FONT},{size},-1,5,{75 if bold else 50},0,0,0,0,0", style="")


def _uuid(sheet: str, item: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, ascii((sheet, item)))}}}"
