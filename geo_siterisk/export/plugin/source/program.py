"""Find the geo-siterisk program and run it as a child process."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

HOW_TO_INSTALL = (
    "Install it outside QGIS, with Python 3.11 or later: run `pip install .` in its source folder. "
    "Then give the path of geo-siterisk (geo-siterisk.exe on Windows) under Settings > Options > "
    "Processing > Providers > geo-siterisk."
)

# QGIS points these at its own Python, GDAL, PROJ and Qt, which would break the program's.
_QGIS_VARIABLES = ("PYTHON", "GDAL_", "PROJ_", "GEOTIFF_", "QT_", "QGIS", "LD_LIBRARY", "DYLD_")
_POLL_S, _GRACE_S = 0.1, 10


class ProgramError(Exception):
    """The program is missing, or it refused the job."""


def find_program(setting: str | None) -> list[str]:
    """The command's first words. The setting may also name a Python that has the package."""
    folders = os.pathsep.join([os.environ.get("PATH", ""), str(Path.home() / ".local" / "bin")])
    wanted = (setting or "").strip().strip('"') or "geo-siterisk"
    found = shutil.which(wanted, path=folders)
    if found is None:
        raise ProgramError(f"The program '{wanted}' was not found. {HOW_TO_INSTALL}")
    is_python = Path(found).name.lower().startswith("python")
    return [found, "-P", "-m", "geo_siterisk"] if is_python else [found]


def clean_environment() -> dict[str, str]:
    """This process's environment, without what QGIS set for itself."""
    kept = {k: v for k, v in os.environ.items() if not k.upper().startswith(_QGIS_VARIABLES)}
    return kept | {"PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "NO_COLOR": "1"}


def run_program(command: list[str], feedback: Any) -> bool:
    """Run to the end, passing progress on to QGIS's `feedback`. False means it was cancelled."""
    messages: list[str] = []
    with _start(command) as child:
        readers = [
            threading.Thread(target=_relay_progress, args=(child.stdout, feedback)),
            threading.Thread(target=messages.extend, args=(child.stderr,)),
        ]
        for reader in readers:
            reader.start()
        while not _ends_within(child, _POLL_S):
            if feedback.isCanceled():
                _stop(child)
        for reader in readers:
            reader.join()
    said = "".join(messages).strip()
    if child.returncode and feedback.isCanceled():
        return False
    if child.returncode:
        hint = f" {HOW_TO_INSTALL}" if "No module named geo_siterisk" in said else ""
        raise ProgramError((said or f"geo-siterisk ended with status {child.returncode}.") + hint)
    if said:
        feedback.pushWarning(said)
    return True


def _start(command: list[str]) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=clean_environment(),
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise ProgramError(f"{command[0]} did not start ({error}). {HOW_TO_INSTALL}") from error


def _relay_progress(lines: Iterable[str], feedback: Any) -> None:
    step = None
    for line in lines:
        try:
            report = json.loads(line)
            feedback.setProgress(100 * report["fraction"])
            if report["step"] != step:
                step = report["step"]
                feedback.setProgressText(step)
        except (ValueError, KeyError, TypeError):
            feedback.pushConsoleInfo(line.rstrip())


def _stop(child: subprocess.Popen[str]) -> None:
    """Let the program tidy up. Even a kill leaves the earlier outputs whole."""
    child.terminate()  # Not Ctrl-C, which a QGIS started in the background passes on as ignored.
    _ends_within(child, _GRACE_S)
    child.kill()


def _ends_within(child: subprocess.Popen[str], seconds: float) -> bool:
    try:
        child.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True
