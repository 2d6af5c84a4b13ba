"""One run from the command line: its cluster, its progress and its outputs."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from geo_siterisk.cli.cluster import dask_cluster
from geo_siterisk.cli.display import say, show_assessment, warnings_as_lines
from geo_siterisk.export import write_outputs
from geo_siterisk.export.names import chosen_kinds
from geo_siterisk.project.loader import load_project
from geo_siterisk.project.pipeline import run

_COMPUTING_SHARE = 0.7  # Of the progress bar; writing takes the rest.
_USUAL_WELLS = 8


@dataclass(frozen=True)
class Job:
    """The arguments of `run`."""

    project: Path
    out: Path | None
    only: str | None
    language: Any
    workers: int | None = None
    scheduler: str | None = None
    as_json: bool = False

    def run(self, suggest: dict[str, Any] | None = None) -> None:
        """Assess the site and write the outputs. `suggest` overrides the project's keys."""
        kinds = chosen_kinds(self.only)  # Before the run, so that a slip costs no time.
        project = load_project(self.project)
        if suggest:
            keys = dict(project.suggest) | {"wells": project.suggest.wells or _USUAL_WELLS}
            given = {key: value for key, value in suggest.items() if value}
            section = project.suggest.model_validate(keys | given)
            project = project.model_copy(update={"suggest": section})
        out = self.out or self.project.parent / "results"
        with (
            warnings_as_lines(),
            dask_cluster(self.workers, self.scheduler) as chunks,
            _json_lines() if self.as_json else _progress_bar() as report,
        ):
            assessment = run(project, chunks=chunks, progress=_part(report, 0, _COMPUTING_SHARE))
            writing = _part(report, _COMPUTING_SHARE, 1)
            write_outputs(assessment, out, only=kinds, language=self.language, progress=writing)
            report("Done", 1.0)
        if not self.as_json:
            show_assessment(assessment)
            say(f"\nThe outputs are in {out}")


Report = Callable[[str, float], None]


def _part(report: Report, start: float, end: float) -> Report:
    return lambda step, fraction: report(step, start + (end - start) * fraction)


@contextmanager
def _json_lines() -> Iterator[Report]:
    def report(step: str, fraction: float) -> None:
        sys.stdout.write(json.dumps({"step": step, "fraction": round(fraction, 3)}) + "\n")
        sys.stdout.flush()

    yield report


@contextmanager
def _progress_bar() -> Iterator[Report]:
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:  # A log gets a line per step.
        yield lambda step, fraction: console.print(f"{fraction:4.0%} {step}")
        return
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda step, fraction: bar.update(task, description=step, completed=fraction)
