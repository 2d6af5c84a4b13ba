"""`init`: write a first project file, and say what it rests on."""

from pathlib import Path
from typing import Any

from geo_siterisk.cli.display import say
from geo_siterisk.core.errors import InputError
from geo_siterisk.export import write_text
from geo_siterisk.project.draft import draft_project


def write_draft(samples: Path, out: Path, **hints: Any) -> None:
    """Write the project file, unless one is there already."""
    if out.is_dir():
        out = out / "site.toml"
    if out.exists():
        raise InputError(out, None, "it exists already", "Remove it, or name another with --out")
    draft = draft_project(samples, folder=out.absolute().parent, **hints)
    write_text(out, draft.text)
    for title, lines in (("Recognised", draft.recognised), ("Guessed: check these", draft.guessed)):
        if lines:
            say(title, style="bold")
            say("\n".join(f"  {line}" for line in lines))
    say(f"\nWrote {out}. Next: geo-siterisk run {out}")
