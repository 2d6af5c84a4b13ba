"""The sample sites that come with the package."""

from pathlib import Path

from geo_siterisk.core.errors import SiteRiskError
from geo_siterisk.core.findings import name_some
from geo_siterisk.export.files import write_bytes

_PACKAGE = Path(__file__).parent.parent
_PROJECT_FILE = "site.toml"


def sample_names() -> list[str]:
    """The names that `copy_sample` takes."""
    return sorted(path.parent.name for path in _samples_folder().glob(f"*/{_PROJECT_FILE}"))


def copy_sample(name: str, folder: str | Path) -> Path:
    """Copy a sample site into a folder, and return its project file. Nothing is overwritten."""
    if name not in sample_names():
        raise SiteRiskError(
            f"There is no sample site '{name}'. Choose from {', '.join(sample_names())}."
        )
    source, folder = _samples_folder() / name, Path(folder)
    files = {path.relative_to(source): path.read_bytes() for path in _files_of(source)}
    present = [file for file in files if (folder / file).exists() or (folder / file).is_symlink()]
    if differing := [file for file in present if not _holds(folder / file, files[file])]:
        raise SiteRiskError(
            f"{folder} already holds another {name_some(differing)}, which the sample would "
            "overwrite. Choose an empty folder, or run your own version with `geo-siterisk run`."
        )
    for file in files.keys() - present:
        write_bytes(folder / file, files[file])
    return folder / _PROJECT_FILE


def _samples_folder() -> Path:
    """Inside the package where it is installed, and beside it in a checkout."""
    installed = _PACKAGE / "sample_gis"
    return installed if installed.is_dir() else _PACKAGE.parent / "sample_gis"


def _files_of(source: Path) -> list[Path]:
    return sorted(path for path in source.iterdir() if path.is_file())


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
