"""project.qgz: the outputs as styled layers, with relative paths and print layouts."""

from __future__ import annotations

import zipfile
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from pyproj import CRS

from geo_siterisk.core.version import VERSION
from geo_siterisk.export.markup import element, to_bytes
from geo_siterisk.export.qgis.contents import Contents
from geo_siterisk.export.qgis.layout import Sheet, layout_xml
from geo_siterisk.export.qgis.nodes import Bounds, corners, crs_xml, layer_xml, period_xml, tree_xml
from geo_siterisk.export.qgis.symbols import QGIS_VERSION
from geo_siterisk.plot.words import Words, number, sentence_case, unit_text

if TYPE_CHECKING:
    from geo_siterisk.project.assessment import Result

_SOURCE_TIMESTAMPS = "xxx"  # QGIS's code for frames that follow the layers' own periods


def write_project(contents: Contents, crs: CRS, folder: Path) -> None:
    """Write the project. It opens on the site, with the largest exceedance showing."""
    system, view = crs_xml(crs), corners(_with_margin(contents.bounds))
    name = contents.assessment.site.name
    layouts = [layout_xml(sheet) for sheet in _sheets(contents, crs)]
    canvas = element(
        "mapcanvas",
        element("units", "meters"),
        element("extent", *(element(edge, repr(value)) for edge, value in view.items())),
        element("destinationsrs", system),
        name="theMapCanvas",
    )
    root = element(
        "qgis",
        element("title", name),
        element("projectCrs", system),
        tree_xml(contents.tree),
        canvas,
        element("projectlayers", *(layer_xml(layer, system) for layer in contents.tree.layers())),
        _properties(),
        element("Layouts", *layouts),
        element("ProjectViewSettings", element("DefaultViewExtent", system, **view)),
        _time_settings(contents),
        version=QGIS_VERSION,
        projectname=name,
    )
    with zipfile.ZipFile(folder / "project.qgz", "w") as archive:
        entry = zipfile.ZipInfo("project.qgs")  # Its fixed date keeps reruns identical.
        entry.external_attr = 0o644 << 16
        archive.writestr(entry, to_bytes(root), zipfile.ZIP_DEFLATED)


def _with_margin(bounds: Bounds) -> Bounds:
    xmin, ymin, xmax, ymax = bounds
    margin = 0.05 * max(xmax - xmin, ymax - ymin)
    return xmin - margin, ymin - margin, xmax + margin, ymax + margin


def _properties() -> Element:
    return element(
        "properties",
        element("Paths", element("Absolute", "false", type="bool")),
        element("SpatialRefSys", element("ProjectionsEnabled", "1", type="int")),
        # On the plane, QGIS measures the same areas as the summary reports.
        element("Measure", element("Ellipsoid", "NONE", type="QString")),
        element(
            "Measurement",
            element("DistanceUnits", "meters", type="QString"),
            element("AreaUnits", "m2", type="QString"),
        ),
    )


def _time_settings(contents: Contents) -> Element | None:
    if not contents.periods:
        return None
    whole = min(contents.periods.values())[0], max(contents.periods.values())[1]
    return element(
        "ProjectTimeSettings",
        period_xml("TemporalRange", whole),
        timeStepUnit=_SOURCE_TIMESTAMPS,
        timeStep=1,
        frameRate=1,
    )


def _sheets(contents: Contents, crs: CRS) -> list[Sheet]:
    words, site = contents.words, contents.assessment.site.name
    digits = len(str(len(contents.results)))
    return [
        Sheet(
            name=f"{position:0{digits}}. {sentence_case(words.result(result))}",
            title=f"{site}{words(': ', '：')}{words.result(result)}",
            subtitle=_verdict(result, words),
            footnote=_footnote(result, crs, words),
            layers=contents.sheet(result),
            bounds=contents.bounds,
            is_local=crs.is_engineering,
        )
        for position, result in enumerate(contents.results, start=1)
    ]


def _verdict(result: Result, words: Words) -> str:
    if result.grids is None:
        return words("Not mapped: see the findings.", "未成图，原因见问题清单。")
    if result.area_m2 is None or not result.targets:
        return words("No target applies.", "无适用的目标值。")
    ends = dict.fromkeys(number(end(result.targets.values())) for end in (min, max))
    target = f"{'–'.join(ends)} {unit_text(result.unit)}"
    area = words.area(result.area_m2, result.delineated)
    text = words(f"Area over the target of {target}: {area}", f"超过目标值 {target} 的面积：{area}")
    if result.area_p05_m2 is not None and result.area_p95_m2:
        span = f"{number(result.area_p05_m2)}–{number(result.area_p95_m2)} m²"
        text += words(f" (5–95% range: {span})", f"（5%–95% 区间：{span}）")
    return text


def _footnote(result: Result, crs: CRS, words: Words) -> str:
    system = words("Local site grid", "地块独立坐标系") if crs.is_engineering else crs.name
    lines = [system, words("Coordinates in metres; grid north.", "坐标单位为米，指北针为坐标北。")]
    method = [sentence_case(words.term(result.method))] if result.method else []
    return "\n".join([*lines, words(", ", "，").join([*method, f"geo-siterisk {VERSION}"])])
