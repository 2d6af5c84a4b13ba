"""The outlines as an R12 DXF, which CAD programs and total stations read.

GDAL's writer is not used: it turns polygons into hatches, and older versions declare inches.
"""

from collections.abc import Iterator

from pyproj import CRS

from geo_siterisk.export.survey.outlines import Outline

Group = tuple[int, object]

_RED, _INK = 1, 7


def dxf_text(outlines: list[Outline], crs: CRS, bounds: tuple[float, float, float, float]) -> str:
    """Closed polylines in metres, on a layer per step, with their corners' names on another."""
    xmin, ymin, xmax, ymax = bounds
    text_height = max(xmax - xmin, ymax - ymin) / 400
    layers = {_layer(o): _RED for o in outlines} | {_marks(o): _INK for o in outlines}
    header: list[Group] = [(9, "$ACADVER"), (1, "AC1009")]
    header += [(9, "$EXTMIN"), *_point(xmin, ymin), (9, "$EXTMAX"), *_point(xmax, ymax)]
    entities = [group for outline in outlines for group in _entities(outline, text_height)]
    groups: list[Group] = [
        (999, f"x is the easting and y the northing, in metres: {crs.name[:150]!a}"),
        *_section("HEADER", header),
        *_section("TABLES", list(_tables(layers))),
        *_section("ENTITIES", entities),
        (0, "EOF"),
    ]
    return "".join(f"{code:>3}\r\n{value}\r\n" for code, value in groups)


def _section(name: str, groups: list[Group]) -> list[Group]:
    return [(0, "SECTION"), (2, name), *groups, (0, "ENDSEC")]


def _tables(layers: dict[str, int]) -> Iterator[Group]:
    yield from [(0, "TABLE"), (2, "LTYPE"), (70, 1), (0, "LTYPE"), (2, "CONTINUOUS"), (70, 0)]
    yield from [(3, "Solid line"), (72, 65), (73, 0), (40, 0.0), (0, "ENDTAB")]
    yield from [(0, "TABLE"), (2, "LAYER"), (70, len(layers))]
    for name, colour in layers.items():
        yield from [(0, "LAYER"), (2, name), (70, 0), (62, colour), (6, "CONTINUOUS")]
    yield (0, "ENDTAB")


def _entities(outline: Outline, text_height: float) -> Iterator[Group]:
    layer, marks = (8, _layer(outline)), (8, _marks(outline))
    for names, corners in outline.rings():
        yield from [(0, "POLYLINE"), layer, (66, 1), *_point(0, 0), (70, 1)]
        for x, y in corners:
            yield from [(0, "VERTEX"), layer, *_point(x, y)]
        yield from [(0, "SEQEND"), layer]
        for name, (x, y) in zip(names, corners, strict=True):
            yield from [(0, "POINT"), marks, *_point(x, y)]
            yield from [(0, "TEXT"), marks, *_point(x, y), (40, f"{text_height:.3g}"), (1, name)]


def _point(x: float, y: float) -> list[Group]:
    return [(10, f"{x:.3f}"), (20, f"{y:.3f}"), (30, 0.0)]


def _layer(outline: Outline) -> str:
    return outline.layer.replace("+", "").upper()


def _marks(outline: Outline) -> str:
    return f"{_layer(outline)}_PTS"
