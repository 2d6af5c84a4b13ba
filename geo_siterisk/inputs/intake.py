"""The account of one reading: limits to keep, files opened, doubts raised."""

import hashlib
import io
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from geo_siterisk.core.errors import InputError, nearest_name
from geo_siterisk.core.findings import Finding, Level
from geo_siterisk.core.limits import Limits
from geo_siterisk.inputs.text import guess_encoding


@dataclass
class Intake:
    """Every reader opens files and raises doubts through this."""

    limits: Limits = field(default_factory=Limits)
    findings: list[Finding] = field(default_factory=list)
    checksums: dict[Path, str] = field(default_factory=dict)

    def warn(self, code: str, message: str, message_zh: str, where: Path | None = None) -> None:
        """Raise a doubt that the user should look into."""
        self._add(code, "warning", message, message_zh, where)

    def inform(self, code: str, message: str, message_zh: str, where: Path | None = None) -> None:
        """Say what was done, where nothing is in doubt."""
        self._add(code, "info", message, message_zh, where)

    def _add(self, code: str, level: Level, text: str, text_zh: str, where: Path | None) -> None:
        finding = Finding(code, level, text, text_zh, where.name if where else None)
        if finding not in self.findings:
            self.findings.append(finding)

    def read_bytes(self, path: Path) -> bytes:
        """A local file's content. Its checksum is kept."""
        try:
            if not path.is_file():
                raise _missing(path)
            self.limits.require("unpacked_bytes", path.stat().st_size, str(path), "Split the file")
            raw = path.read_bytes()
        except (OSError, ValueError) as error:
            cause = f"it cannot be read ({getattr(error, 'strerror', error)})"
            raise InputError(path, None, cause, "Close it in other programs") from None
        self.checksums[path] = hashlib.sha256(raw).hexdigest()
        return raw

    def open_archive(self, path: Path, raw: bytes) -> zipfile.ZipFile:
        """A zip file, once its unpacked size is known to be within the limit."""
        try:
            archive = zipfile.ZipFile(io.BytesIO(raw))
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise damaged(path, "its zip structure is broken") from None
        size = sum(member.file_size for member in archive.infolist())
        self.limits.require("unpacked_bytes", size, str(path), "Remove what is not needed from it")
        return archive


def decode(path: Path, raw: bytes, encoding: str | None = None) -> str:
    """A file's text, in the given encoding or the evident one."""
    encoding = encoding or guess_encoding(raw)
    try:
        return raw.decode(encoding).removeprefix("\ufeff")
    except (UnicodeError, LookupError):
        fix = 'Save it as UTF-8, or give its encoding, as in encoding = "big5"'
        raise InputError(path, None, f"it is not text in the encoding {encoding}", fix) from None


def damaged(path: Path, why: object) -> InputError:
    """The error for a file that its format's library cannot open."""
    return InputError(path, None, f"it cannot be opened: {why}", "Save or export it again")


def place_of(path: Path, sheet: str) -> Path | str:
    """A file, or one sheet of it, for a message."""
    return f"{path}, sheet '{sheet}'" if sheet else path


def did_you_mean(name: str, known: list[str], otherwise: str) -> str:
    """The fix for a name that is not among the known ones."""
    guess = nearest_name(name, known)
    return f"Did you mean '{guess}'? {otherwise}" if guess else otherwise


def _missing(path: Path) -> InputError:
    if path.exists():
        return InputError(path, None, "it is not a file", "Give the path of a file")
    beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    fix = did_you_mean(path.name, beside, "Paths in a project file are relative to that file")
    return InputError(path, None, "the file does not exist", fix)
