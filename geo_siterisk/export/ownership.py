"""Which files in an output folder are a run's own, and which are the user's.

The folder may come from anyone, so its manifest is only a claim. A file counts as a run's own
where its name is one that a run writes and its checksum is the listed one.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import name_some
from geo_siterisk.export.names import is_output_name

Manifest = dict[str, str]

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SQLITE_HEADER = 100  # bytes, which QGIS changes merely by opening a GeoPackage


@dataclass(frozen=True)
class Plan:
    """What a rerun does with the files that it finds."""

    retire: list[str]
    """Earlier outputs that go, whether or not a new one takes their place."""
    edited: list[str]
    """Those of `retire` that the user changed. A copy of each is kept."""
    left: list[str]
    """Earlier outputs that the user changed or now reads from, and that nothing replaces."""


def checksum(path: Path) -> str:
    """The SHA-256 of a file's content."""
    with path.open("rb") as file:
        file.seek(_SQLITE_HEADER if path.suffix == ".gpkg" else 0)
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_manifest(path: Path) -> Manifest:
    """Checksums by name. What is damaged, or names no output, is ignored."""
    try:
        listed = json.loads(path.read_bytes()) if path.is_file() else {}
    except (ValueError, RecursionError):
        return {}
    if not isinstance(listed, dict):
        return {}
    return {name: str(digest) for name, digest in listed.items() if is_output_name(name)}


def is_plain_file(folder: Path, name: str) -> bool:
    """Whether a file lies in the folder itself, and not at the far end of a link."""
    path = folder / name
    return is_unlinked(folder, name) and path.is_file()


def is_unlinked(folder: Path, name: str) -> bool:
    """Whether no link leads from a resolved folder to this name, which need not exist."""
    path = folder / name
    return not path.is_symlink() and path.parent.resolve() == path.parent


def plan_replacement(
    folder: Path, earlier: Manifest, fresh: Iterable[str], inputs: Iterable[Path]
) -> Plan:
    """Sort out the files in a folder, refusing to overwrite one that no run wrote."""
    fresh = set(fresh)
    present = {name for name in earlier if is_plain_file(folder, name)}
    read = _inputs_among(folder, present | fresh, inputs)
    if clash := sorted(read & fresh):
        raise SiteRiskError(
            f"The outputs would overwrite the project's own input {name_some(clash)} in {folder}. "
            "Rename the input, or choose another folder."
        )
    if foreign := sorted(name for name in fresh - present if _is_taken(folder, name)):
        raise SiteRiskError(
            f"{folder} already holds {name_some(foreign)}, and no earlier run is on record as "
            "having written that. Move it away, or choose another folder."
        )
    changed = _whole_shapefiles({n for n in present if checksum(folder / n) != earlier[n]}, present)
    left = (changed | read) - fresh
    return Plan(sorted(present - left), sorted(changed & fresh), sorted(left))


def caches_of(folder: Path, name: str) -> list[Path]:
    """Indexes and statistics that GIS programs put beside a file. They would misread a new one."""
    path = folder / name
    if path.suffix == ".shp":
        return [path.with_suffix(suffix) for suffix in (".qix", ".sbn", ".sbx")]
    if path.suffix in (".tif", ".nc"):
        return [path.with_name(path.name + suffix) for suffix in (".aux.xml", ".ovr")]
    return []


def _is_taken(folder: Path, name: str) -> bool:
    return not is_unlinked(folder, name) or (folder / name).exists()


def _inputs_among(folder: Path, names: set[str], inputs: Iterable[Path]) -> set[str]:
    existing = {name for name in names if (folder / name).exists()}
    inputs = [path for path in inputs if path.exists()]
    same = {name for name in existing if any(map((folder / name).samefile, inputs))}
    return _whole_shapefiles(same, existing)


def _whole_shapefiles(some: set[str], names: set[str]) -> set[str]:
    """Add the other parts of any shapefile among `some`: one part alone is of no use."""
    stems = {name[:-4] for name in some if name.endswith(_SHAPEFILE_PARTS)}
    return some | ({stem + part for stem in stems for part in _SHAPEFILE_PARTS} & names)
