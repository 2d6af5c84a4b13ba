"""Replace a folder's outputs as one set, or leave the earlier set as it was.

A run writes into `.geo-siterisk/new`. It then lists the new files in `pending.json`, moves the
earlier ones to `.geo-siterisk/old` and the new ones into place, and renames the list to
`manifest.json`. Until that last step everything can be undone, at once or by the next run.
"""

import json
import os
import shutil
import signal
import sqlite3
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from geo_siterisk.core.errors import SiteRiskError, SiteRiskWarning
from geo_siterisk.core.findings import name_some
from geo_siterisk.export import ownership
from geo_siterisk.export.files import explain_os_error, write_text
from geo_siterisk.export.names import GEOPACKAGE, SUMMARY, claim_name, is_output_name

_UNTOUCHED = "Any earlier outputs are as they were."


class OutputFolder:
    """A locked output folder. Write into `staging`, then `publish`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.state = folder / ".geo-siterisk"
        self.staging, self.scratch = self.state / "new", self.state / "scratch"
        self._old = self.state / "old"
        self._manifest, self._pending = self.state / "manifest.json", self.state / "pending.json"

    def publish(self, inputs: Iterable[Path]) -> list[str]:
        """Put the staged files in place of the earlier run's, and return their names."""
        fresh = {name: ownership.checksum(self.staging / name) for name in _names(self.staging)}
        assert all(map(is_output_name, fresh)), f"names.py lacks one of {list(fresh)}"
        earlier = ownership.read_manifest(self._manifest)
        if GEOPACKAGE in earlier and ownership.is_plain_file(self.folder, GEOPACKAGE):
            _require_closed(self.folder / GEOPACKAGE)
        plan = ownership.plan_replacement(self.folder, earlier, fresh, inputs)
        copies = self._copy_edited(plan.edited)
        with _uninterrupted():
            self._swap(plan.retire, fresh)
            self._tidy(plan.retire)
        if copies:
            _warn(f"You had changed {name_some(plan.edited)}. Your version is now in {copies}.")
        if plan.left:
            _warn(
                f"{name_some(plan.left)} in {self.folder}: from an earlier run, and kept because "
                "you changed it or the project reads it. It may not agree with the new results."
            )
        return list(fresh)

    def prepare(self) -> None:
        """Undo what a killed run left, and make room for this one."""
        if self.staging.exists() or self._pending.exists():
            _warn(f"An earlier run into {self.folder} was stopped while it wrote, and is undone.")
        self.restore(strictly=True)
        self.staging.mkdir()
        self.scratch.mkdir()

    def restore(self, strictly: bool = False) -> None:
        """Return to the last complete set of outputs, and remove the working files.

        One that cannot be removed spoils no finished run, but must not get into the next.
        """
        if self._pending.exists():
            self._take_back_new()
            self._put_back_old()
            self._pending.unlink()
        for folder in (self.staging, self.scratch, self._old):
            if folder.exists():
                shutil.rmtree(folder, ignore_errors=not strictly)

    def reassurance(self) -> str:
        """What a failed run can say of the earlier outputs."""
        if os.path.exists(self._pending):  # noqa: PTH110  (Path.exists may itself raise)
            return f"Some earlier outputs are in {self._old}. The next run puts them back."
        return _UNTOUCHED

    def require_no_links(self) -> None:
        """Refuse working folders that lead elsewhere, since they get emptied."""
        for path in (self.staging, self.scratch, self._old, self.state / "lock"):
            if not ownership.is_unlinked(self.state, path.name):
                raise SiteRiskError(f"{self.state} is or holds a link. Delete it and run again.")

    def _swap(self, retire: list[str], fresh: ownership.Manifest) -> None:
        write_text(self._pending, json.dumps(fresh, indent=1))
        # The summary leaves first and arrives last, so it never stands beside another run's files.
        for name in sorted(retire, key=lambda name: name != SUMMARY):
            _move(self.folder / name, self._old / name)
        for name in sorted(fresh, key=lambda name: name == SUMMARY):
            _move(self.staging / name, self.folder / name)
        self._pending.replace(self._manifest)

    def _take_back_new(self) -> None:
        pending = ownership.read_manifest(self._pending)
        for name in sorted(pending, key=lambda name: name != SUMMARY):
            path, arrived = self.folder / name, not (self.staging / name).exists()
            ours = arrived and ownership.is_plain_file(self.folder, name)
            if ours and ownership.checksum(path) == pending[name]:
                _move(path, self.staging / name)

    def _put_back_old(self) -> None:
        for name in sorted(_names(self._old), key=lambda name: name == SUMMARY):
            free = ownership.is_unlinked(self.folder, name) and not (self.folder / name).exists()
            if free and is_output_name(name) and ownership.is_plain_file(self._old, name):
                _move(self._old / name, self.folder / name)

    def _copy_edited(self, names: list[str]) -> Path | None:
        if not names:
            return None
        taken = {path.name.casefold() for path in self.folder.iterdir()}
        copies = self.folder / claim_name(f"edited_{datetime.now():%Y-%m-%d_%H%M%S}", taken)
        for name in names:
            (copies / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(self.folder / name, copies / name)
        return copies

    def _tidy(self, retired: list[str]) -> None:
        for name in retired:
            for cache in ownership.caches_of(self.folder, name):
                with suppress(OSError):
                    cache.unlink()
        for parent in {(self.folder / name).parent for name in retired} - {self.folder}:
            with suppress(OSError):  # It stays unless it is empty.
                parent.rmdir()


@contextmanager
def output_folder(out: Path) -> Iterator[OutputFolder]:
    """Hold a folder for one run. Whatever goes wrong inside, its earlier outputs stay."""
    outputs = OutputFolder(out.resolve())
    try:
        with ExitStack() as stack:
            outputs.require_no_links()
            outputs.state.mkdir(parents=True, exist_ok=True)
            with suppress(NotImplementedError):  # Some network drives have no locks.
                stack.enter_context(FileLock(outputs.state / "lock", timeout=0))
            stack.callback(outputs.restore)
            outputs.prepare()
            yield outputs
    except Timeout:
        raise SiteRiskError(
            f"Another run is writing to {out}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        place = Path(str(error.filename or out))
        place = out if place.is_relative_to(outputs.state) else place
        cause = f"{place} could not be written: {explain_os_error(error)}"
        raise SiteRiskError(f"{cause} {outputs.reassurance()}") from error


def _require_closed(geopackage: Path) -> None:
    """Refuse a GeoPackage that is open elsewhere: its write-ahead log would corrupt a new one."""
    log = geopackage.with_name(f"{geopackage.name}-wal")
    if not log.exists():
        return
    # The last program to close the file removes the log. So does this, after a crash.
    with suppress(sqlite3.Error), closing(sqlite3.connect(geopackage, timeout=0)) as database:
        database.execute("PRAGMA journal_mode = DELETE")
    if log.exists():
        raise SiteRiskError(
            f"{geopackage} is open in another program such as QGIS. Close it there, or choose "
            f"another folder. {_UNTOUCHED}"
        )


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill for the instant in which files change places."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) is not None]
    handlers = {n: signal.signal(n, lambda number, _: received.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])


def _names(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _warn(message: str) -> None:
    warnings.warn(message, SiteRiskWarning, stacklevel=2)
