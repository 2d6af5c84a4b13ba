"""The parts of a QGIS vector style: symbols, renderers and labels. Sizes are in millimetres."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from geo_siterisk.export.markup import element, to_bytes
from geo_siterisk.plot import palette

QGIS_VERSION = "3.22.0"
"""The version whose XML this is. Later ones read it too."""
FONT = "Arial"
_LINUX_FONTS = ("Liberation Sans", "DejaVu Sans")  # QGIS warns where it finds none of the three.

AROUND_POINT, INSIDE_POLYGON, ALONG_OUTLINE = 6, 4, 2


class Symbol(NamedTuple):
    """`kind` is marker, line or fill. Each layer is a QGIS class with its options."""

    kind: str
    layers: tuple[tuple[str, dict[str, object]], ...]


class Rule(NamedTuple):
    """The features that an expression selects, as one entry of the legend."""

    label: str
    expression: str
    symbol: Symbol


def rgba(colour: str, alpha: int = 255) -> str:
    """A colour such as "#b2182b" as QGIS writes it."""
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), alpha)))


def literal(text: str) -> str:
    """Text that QGIS prints as it is. It would evaluate what stands between [% and %]."""
    return text.replace("[%", "[\u2060%").replace("$CURRENT_DATE", "$\u2060CURRENT_DATE")


def quoted(text: str) -> str:
    """Text as a constant in a filter or an expression."""
    return "'{}'".format(text.replace("'", "''"))


def marker(shape: str, size: float, colour: str, edge: str) -> Symbol:
    """A point symbol."""
    look = {"name": shape, "size": size, "color": rgba(colour), "outline_color": rgba(edge)}
    return Symbol("marker", (("SimpleMarker", look | {"outline_width": 0.25}),))


def line(colour: str, width: float, style: str = "solid") -> Symbol:
    """A line symbol."""
    look = {"line_color": rgba(colour), "line_width": width, "line_style": style}
    return Symbol("line", (("SimpleLine", look | {"joinstyle": "round", "capstyle": "flat"}),))


def area(
    edge: str,
    width: float,
    *,
    fill: str | None = None,
    alpha: int = 255,
    pattern: str = "solid",
    edge_style: str = "solid",
) -> Symbol:
    """A polygon symbol. Without `fill` it is an outline."""
    look: dict[str, object] = {
        "color": rgba(fill or edge, alpha),
        "style": pattern if fill else "no",
        "outline_color": rgba(edge),
        "outline_width": width,
        "outline_style": edge_style,
        "joinstyle": "round",
    }
    return Symbol("fill", (("SimpleFill", look),))


def single(symbol: Symbol) -> Element:
    """A renderer with one symbol for every feature."""
    return element("renderer-v2", element("symbols", symbol_xml(symbol, 0)), type="singleSymbol")


def by_rules(rules: Sequence[Rule]) -> Element:
    """A renderer with a symbol per rule. The first rule's features are drawn on top."""
    entries = [
        element("rule", key=f"rule{n}", label=literal(rule.label), filter=rule.expression, symbol=n)
        for n, rule in enumerate(rules)
    ]
    symbols = [symbol_xml(rule.symbol, n, level=len(rules) - n) for n, rule in enumerate(rules)]
    return element(
        "renderer-v2",
        element("rules", *entries, key="rules"),
        element("symbols", *symbols),
        type="RuleRenderer",
    )


def text_style(size: float, colour: str = palette.INK, **more: object) -> Element:
    """A font, with its size in points."""
    attributes = {"fontFamily": FONT, "fontSize": size, "fontSizeUnit": "Point", "fontWeight": 50}
    attributes |= {"textColor": rgba(colour), "textOpacity": 1, "multilineHeight": 1} | more
    families = [element("family", name=name) for name in (FONT, *_LINUX_FONTS)]
    return element("text-style", element("families", *families), **attributes)


def labels(
    expression: str,
    size: float,
    colour: str = palette.INK,
    *,
    placement: int = AROUND_POINT,
    priority: int = 5,
    bold: bool = False,
) -> Element:
    """The settings of labels with a white halo."""
    weight = {"fontWeight": 75, "namedStyle": "Bold"} if bold else {}
    font = text_style(size, colour, fieldName=expression, isExpression=True, **weight)
    halo = {"bufferDraw": True, "bufferSize": 0.6, "bufferSizeUnits": "MM", "bufferOpacity": 1}
    font.append(element("text-buffer", bufferColor=rgba("#ffffff"), bufferJoinStyle=128, **halo))
    position = {"dist": 0.3, "distUnits": "MM", "offsetType": 1, "polygonPlacementFlags": 2}
    position["placementFlags"] = 6  # above or below a line
    return element(
        "settings",
        font,
        element("text-format", multilineAlign=3),
        element("placement", placement=placement, priority=priority, **position),
        element("rendering", drawLabels=True, obstacle=placement == AROUND_POINT, obstacleFactor=1),
    )


def labelled(settings: Element) -> Element:
    """One kind of label for every feature."""
    return element("labeling", settings, type="simple")


def labelled_by_rules(settings: dict[str, Element]) -> Element:
    """A kind of label for each expression."""
    rules = [
        element("rule", entry, key=f"label{n}", filter=expression)
        for n, (expression, entry) in enumerate(settings.items())
    ]
    return element("labeling", element("rules", *rules, key="labels"), type="rule-based")


def style_file(parts: Sequence[Element]) -> bytes:
    """A .qml document."""
    has_labels = any(part.tag == "labeling" for part in parts)
    categories = "Symbology|Labeling"
    root = element(
        "qgis", *parts, version=QGIS_VERSION, styleCategories=categories, labelsEnabled=has_labels
    )
    return to_bytes(root)


def options(values: dict[str, object]) -> Element:
    """A map of settings."""
    entries = [element("Option", type="QString", name=k, value=v) for k, v in values.items()]
    return element("Option", *entries, type="Map")


def symbol_xml(symbol: Symbol, name: int, level: int = 0) -> Element:
    """A symbol. Those of a higher level are drawn later."""
    layers = [
        element("layer", options(look), **{"class": kind, "pass": level, "enabled": True})
        for kind, look in symbol.layers
    ]
    return element("symbol", *layers, type=symbol.kind, name=name, alpha=1, clip_to_extent=True)
