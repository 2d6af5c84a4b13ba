"""Single files, written whole or not at all."""

import contextlib
import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from geo_siterisk.core.errors import SiteRiskError

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_MARGIN = 1_000_000  # bytes


def write_text(path: str | Path, text: str) -> Path:
    """Write UTF-8 text, replacing any file of that name in one step."""
    return write_bytes(path, text.encode("utf-8"))


def write_bytes(path: str | Path, content: bytes) -> Path:
    """Write a file, replacing any of that name in one step."""
    path = Path(path)
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        raise SiteRiskError(f"{path} could not be written: {explain_os_error(error)}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return path


@contextlib.contextmanager
def room_for(size: int, folder: Path) -> Iterator[None]:
    """Guard a library's write of up to `size` bytes, raising OSError where the disk is full.

    On a full disk GDAL may cut a file short without a word, and HDF5 crashes.
    """
    _require_room(size + _MARGIN, folder)
    try:
        yield
    finally:
        _require_room(_MARGIN, folder)  # Another program may have filled it meanwhile.


def explain_os_error(error: OSError) -> str:
    """Why a write failed, and what to do about it."""
    if error.errno in _DISK_FULL:
        return "the disk is full. Free some space, or choose another folder."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.EROFS):
        return (
            "it is read-only, or open in another program such as QGIS or Excel. "
            "Close it there, or choose another folder."
        )
    if error.errno in (errno.EEXIST, errno.ENOTDIR):
        return "a file stands where a folder is needed. Choose another folder."
    return f"{str(error.strerror or error).rstrip('.')}. Choose another folder."


def _require_room(size: int, folder: Path) -> None:
    full = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))
    usage = shutil.disk_usage(folder)
    if usage.total and usage.free < size:  # Some cloud drives report no size at all.
        raise full
    if hasattr(os, "posix_fallocate"):  # Only trying shows a quota.
        with tempfile.TemporaryFile(dir=folder) as probe:
            try:
                os.posix_fallocate(probe.fileno(), 0, size)
            except OSError as error:
                if error.errno in _DISK_FULL:
                    raise full from error
