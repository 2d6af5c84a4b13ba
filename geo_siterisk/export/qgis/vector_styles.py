"""How each vector layer looks in QGIS."""

from xml.etree.ElementTree import Element

from geo_siterisk.export.qgis.symbols import (
    ALONG_OUTLINE,
    INSIDE_POLYGON,
    Rule,
    Symbol,
    area,
    by_rules,
    labelled,
    labelled_by_rules,
    labels,
    line,
    marker,
    quoted,
    single,
)
from geo_siterisk.export.vectors import Layer
from geo_siterisk.plot import palette
from geo_siterisk.plot.words import Words, sentence_case

_WHITE = "#ffffff"
_TITLES = {
    "remediation": ("Remediation area", "修复范围"),
    "exceedance": ("Over the target", "超标范围"),
    "footprint": ("Footprint of all depths and times", "各深度与时段的总范围"),
    "open_contour": ("Edge that no clean sample bounds", "无达标点位控制的边界"),
    "samples": ("Samples", "采样点"),
    "zones": ("Zones", "分区"),
    "boundary": ("Site boundary", "地块边界"),
    "suggested_wells": ("Suggested wells", "建议补充点位"),
    "tier_classes": ("Tier classes", "风险分级"),
    "sources": ("Sources", "污染源"),
    "receptors": ("Receptors", "敏感受体"),
}
_SYMBOLS = {
    "remediation": area(palette.REMEDIATION, 0.7),
    "exceedance": area(palette.EXCEEDS, 0.3, fill=palette.EXCEEDS, alpha=110, pattern="b_diagonal"),
    "footprint": area(palette.REMEDIATION, 0.4, fill=palette.REMEDIATION, alpha=60),
    "open_contour": line(palette.OPEN_CONTOUR, 0.8, "dot"),
    "boundary": area(palette.BOUNDARY, 0.45),
}
_POINTS = {
    "suggested_wells": ("star", 5.0, palette.SUGGESTED),
    "sources": ("diamond", 3.6, palette.SOURCE),
    "receptors": ("square", 2.6, palette.RECEPTOR),
}
_DASHES = ("solid", "dash", "dot", "dash dot", "dash dot dot")
_LABEL_FIELDS = {"suggested_wells": "rank", "receptors": "name"}


def title_of(layer: Layer, words: Words) -> str:
    """The layer's name in a legend."""
    return words(*_TITLES[layer.topic]) if layer.topic in _TITLES else layer.name


def vector_style(layer: Layer, words: Words) -> list[Element]:
    """A layer's renderer, and its labels if it has any."""
    if layer.topic == "samples":
        return _samples(layer, words)
    if layer.topic == "zones":
        return [_by_value(layer, "land_use", palette.LAND_USES, words), _zone_names()]
    if layer.topic == "tier_classes":
        return [_by_value(layer, "class", palette.TIER_CLASSES, words)]
    parts = [single(_SYMBOLS.get(layer.topic) or _feature_symbol(layer))]
    if layer.topic in _LABEL_FIELDS:
        field = _LABEL_FIELDS[layer.topic]
        parts.append(labelled(labels(f'"{field}"', 8, priority=9, bold=True)))
    return parts


def zone_outlines() -> list[Element]:
    """Zones as they are drawn over a raster."""
    return [single(area(palette.ZONE, 0.2)), _zone_names()]


def step_outline(position: int, text: str) -> list[Element]:
    """One of several times' or depths' outlines, told apart by its dashes and a text along it."""
    dashes = _DASHES[position % len(_DASHES)]
    return [
        single(area(palette.REMEDIATION, 0.45 if position else 0.7, edge_style=dashes)),
        labelled(labels(quoted(text), 8, palette.REMEDIATION, placement=ALONG_OUTLINE, bold=True)),
    ]


def _zone_names() -> Element:
    return labelled(labels('"zone"', 11, palette.ZONE, placement=INSIDE_POLYGON, bold=True))


def _samples(layer: Layer, words: Words) -> list[Element]:
    exceeds, others = 'coalesce("exceeds", 0)', 'NOT coalesce("exceeds", 0)'
    absent, high_limit = f'NOT "detected" AND {others}', 'coalesce("value" > "target", 0)'
    rules = [
        Rule(
            words("Over the target", "超标"),
            exceeds,
            marker("equilateral_triangle", 3.8, palette.EXCEEDS, _WHITE),
        ),
        Rule(
            words("Detected", "检出"),
            f'"detected" AND {others}',
            marker("circle", 1.9, palette.DETECT, _WHITE),
        ),
        Rule(
            words("Not detected", "未检出"),
            f"{absent} AND NOT {high_limit}",
            marker("circle", 1.7, palette.NON_DETECT, palette.INK),
        ),
    ]
    samples = layer.features
    if (~samples["detected"] & (samples["value"] > samples["target"])).any():
        rules.append(
            Rule(
                words("Not detected, limit over the target", "未检出，检出限高于目标值"),
                f"{absent} AND {high_limit}",
                marker("square", 2.0, palette.FAINT, palette.INK),
            )
        )
    text = 'concat("location", char(10), "label")'
    kinds = {
        rules[0].expression: labels(text, 7, priority=10, bold=True),
        rules[1].expression: labels(text, 6.5, priority=6),
        absent: labels(text, 6, palette.MUTED, priority=2),
    }
    return [by_rules(rules), labelled_by_rules(kinds)]


def _by_value(layer: Layer, field: str, colours: dict[str, str], words: Words) -> Element:
    present = set(layer.features[field]) or set(colours)
    rules = [
        Rule(
            sentence_case(words.term(value)),
            f"\"{field}\" = '{value}'",
            area(palette.ZONE, 0.2, fill=colour),
        )
        for value, colour in colours.items()
        if value in present
    ]
    return by_rules(rules)


def _feature_symbol(layer: Layer) -> Symbol:
    """For layers that may hold points, lines or areas."""
    shape, size, colour = _POINTS.get(layer.topic, ("circle", 2.0, palette.MUTED))
    if layer.geometry_type.endswith("Point"):
        return marker(shape, size, colour, palette.INK)
    if layer.geometry_type.endswith("LineString"):
        return line(colour, 0.8)
    return area(colour, 0.5, fill=colour, alpha=70)
