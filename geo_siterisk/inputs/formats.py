"""Vector files, read so that none can lead to another file or to a network.

GDAL picks its driver by a file's content, and several drivers follow links. So only formats
that hold their own data are accepted, each file's content must fit its extension, and GDAL
gets a private copy with no other file beside it.
"""

import re
import sqlite3
import tempfile
import warnings
import zipfile
import zlib
from contextlib import closing
from pathlib import Path, PurePosixPath

import geopandas as gpd
import numpy as np
import pyogrio
import pyogrio.errors
import shapely

from geo_siterisk.core.errors import InputError
from geo_siterisk.inputs.geotext import read_geojson, read_wkt
from geo_siterisk.inputs.intake import Intake, damaged, decode
from geo_siterisk.inputs.options import LayerOptions
from geo_siterisk.inputs.text import guess_encoding, plain

_SIGNATURES = {
    ".shp": rb"\x00\x00\x27\x0a",
    ".gpkg": rb"SQLite format 3\x00",
    ".fgb": rb"fgb\x03fgb",
    ".kml": rb"(?s).{0,2000}?<(?:\w+:)?kml[\s>]",
    ".gml": rb"(?s).{0,2000}?opengis\.net/gml",
    ".dxf": rb"(?s)(?:\xef\xbb\xbf)?\s*(?:999\s.{0,2000}?)?0\s+SECTION|AutoCAD Binary DXF",
    ".mif": rb"(?i)(?:\xef\xbb\xbf)?\s*version\s",
    ".tab": rb"(?is)!table.{0,400}?definition table.{0,200}?type native",
}
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".mif": (".mid",),
    ".tab": (".dat", ".map", ".id"),
    ".gpkg": (".gpkg-wal",),  # edits that an open QGIS has not yet folded in
}
_TEXT_FORMATS = {".geojson": read_geojson, ".json": read_geojson, ".wkt": read_wkt}
_ARCHIVES = (".zip", ".kmz")
_LINK = re.compile(
    rb"<(?:\w+:)?(?:OGRVRTDataSource|OGRWFSDataSource|WFS_Capabilities|NetworkLink)\b"
    rb"|gdal_streamed_alg|IsSeamless|<!ENTITY|(?i:open table)"
)
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError)
_FORMATS = "Save it as a GeoPackage, shapefile, GeoJSON, KML or DXF"
Layers = dict[str, gpd.GeoDataFrame]


def is_vector_file(path: Path) -> bool:
    """Whether a file's extension is that of a map, not of a table."""
    formats = (*_SIGNATURES, *_TEXT_FORMATS, *_ARCHIVES, ".gdb", ".vrt")
    return path.suffix.lower() in formats and (path.suffix.lower() != ".tab" or _is_mapinfo(path))


def _is_mapinfo(path: Path) -> bool:
    return any(path.with_suffix(suffix).exists() for suffix in (".map", ".MAP"))


def read_layers(path: Path, options: LayerOptions, intake: Intake) -> Layers:
    """Every layer of a file or an archive, by name."""
    suffix = path.suffix.lower()
    if suffix == ".gdb" and path.is_dir():
        tables = {
            part.name: intake.read_bytes(part) for part in sorted(path.glob("a0*.gdbtabl[ex]"))
        }
        return _through_gdal(path, {f"layer.gdb/{name}": tables[name] for name in tables}, intake)
    parts = {path.name: intake.read_bytes(path)}
    if suffix in _ARCHIVES:
        parts = _unpack(path, parts[path.name], intake)
    elif suffix in _COMPANIONS:
        names = {path.stem.lower() + ending for ending in _COMPANIONS[suffix]}
        beside = [other for other in path.parent.iterdir() if other.name.lower() in names]
        parts |= {other.name: intake.read_bytes(other) for other in beside}
    mains = [n for n in parts if PurePosixPath(n).suffix.lower() in (*_SIGNATURES, *_TEXT_FORMATS)]
    if not mains:
        cause = "it is not in a vector format that holds its own data"
        raise InputError(path, None, cause, _FORMATS)
    layers: Layers = {}
    for main in map(PurePosixPath, mains):
        found = _read_dataset(path, main, parts, options, intake)
        layers |= {main.stem if name == "layer" else name: found[name] for name in found}
    return layers


def _unpack(path: Path, raw: bytes, intake: Intake) -> dict[str, bytes]:
    archive = intake.open_archive(path, raw)
    endings = (*_SIGNATURES, *_TEXT_FORMATS, *(e for group in _COMPANIONS.values() for e in group))
    parts = {}
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & 0x800:  # Then the name is in the code page of whoever zipped it.
            name = decode(path, name.encode("cp437", "replace"))
        if name.lower().endswith(endings) and not PurePosixPath(name).name.startswith("._"):
            try:
                parts[name] = archive.read(member)
            except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
                raise damaged(path, error) from None
    return parts


def _read_dataset(
    path: Path, main: PurePosixPath, parts: dict[str, bytes], options: LayerOptions, intake: Intake
) -> Layers:
    suffix, raw = main.suffix.lower(), parts[str(main)]
    if suffix in _TEXT_FORMATS:
        features = _TEXT_FORMATS[suffix](path, decode(path, raw, options.encoding))
        intake.limits.require("rows", len(features), str(path), "Clip it to the site")
        return {"layer": features}
    if _LINK.search(raw if suffix in (".kml", ".gml", ".tab") else raw[:4096]):
        raise _linked(path)
    if not re.match(_SIGNATURES[suffix], raw):
        raise InputError(path, None, f"its content is not that of a {suffix} file", _FORMATS)
    by_name = {name.lower(): content for name, content in parts.items()}
    if suffix == ".gml":  # GDAL would fetch the schema that a WFS's answer names.
        raw = re.sub(rb"""[\w:]*schemaLocation\s*=\s*(?:"[^"]*"|'[^']*')""", b"", raw, flags=re.I)
    files = {f"layer{suffix}": raw}
    for ending in _COMPANIONS.get(suffix, ()):
        if (content := by_name.get(str(main.with_suffix(ending)).lower())) is not None:
            files[f"layer{ending}"] = content
    if suffix == ".shp" and "layer.shx" not in files:
        raise InputError(path, None, "its .shx file is missing", "Copy all of a shapefile's parts")
    encoding = options.encoding or (_dbf_encoding(files) if suffix == ".shp" else None)
    return _through_gdal(path, files, intake, encoding, options.layer)


def _dbf_encoding(files: dict[str, bytes]) -> str | None:
    """The evident encoding, unless a .cpg names one that fits the text."""
    table = files.get("layer.dbf", b"")
    header_end = int.from_bytes(table[8:10], "little")
    names = [table[at : at + 11].split(b"\0")[0] for at in range(32, header_end - 1, 32)]
    # A field's width may have cut its last character in two.
    text = b" ".join([*names, table[header_end:].replace(b"\0", b" ")])
    is_utf8 = len(text.decode("utf-8", "ignore").encode()) > len(text) - _high_bytes(text) / 8
    declared = files.get("layer.cpg", b"").strip().upper()
    if not _high_bytes(text) or (declared and (is_utf8 or b"UTF" not in declared)):
        return None
    return "UTF-8" if is_utf8 else guess_encoding(text).upper()


def _high_bytes(text: bytes) -> int:
    return int((np.frombuffer(text, np.uint8) > 127).sum())


def _through_gdal(
    path: Path,
    files: dict[str, bytes],
    intake: Intake,
    encoding: str | None = None,
    layer: str | None = None,
) -> Layers:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, content in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        copy = Path(folder, next(iter(files), "layer.gdb").split("/")[0])
        try:
            if copy.suffix == ".gpkg":
                _refuse_virtual_tables(path, copy)
            return _read_all(path, copy, intake, encoding, layer)
        except (*_GDAL_ERRORS, sqlite3.Error, LookupError, shapely.errors.ShapelyError) as error:
            raise damaged(path, str(error).replace(str(copy), path.name)) from None


def _read_all(
    path: Path, copy: Path, intake: Intake, encoding: str | None, wanted: str | None
) -> Layers:
    names = [name for name, geometry_type in pyogrio.list_layers(copy) if geometry_type]
    layers = {}
    for name in [name for name in names if plain(name) == plain(wanted or "")] or names:
        count = pyogrio.read_info(copy, layer=name, encoding=encoding)["features"]
        intake.limits.require("rows", count, str(path), "Clip it to the site")
        layers[name] = pyogrio.read_dataframe(
            copy, layer=name, encoding=encoding, on_invalid="fix", use_arrow=False
        )
    for layer in layers.values():
        # A site grid, or a program's word for "not known", says nothing of the place.
        if layer.crs and (layer.crs.is_engineering or layer.crs.name.startswith("Undefined")):
            layer.set_crs(None, allow_override=True, inplace=True)
    if copy.suffix == ".dxf" and wanted:  # To GDAL a drawing's layers are a field.
        return dict(iter(layers["entities"].groupby("Layer")))
    return layers


def _refuse_virtual_tables(path: Path, copy: Path) -> None:
    with closing(sqlite3.connect(copy)) as database:
        statements = [sql or "" for (sql,) in database.execute("SELECT sql FROM sqlite_master")]
    if any(re.search(r"(?i)Virtual(?:OGR|Shape|Text)|ogr_geocode", sql) for sql in statements):
        raise _linked(path)


def _linked(path: Path) -> InputError:
    cause = "it links to data elsewhere, and only local files are read"
    return InputError(path, None, cause, "Save a copy that holds the features themselves")
