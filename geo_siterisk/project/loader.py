"""Read a project file, and say everything that is wrong with it at once."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from geo_siterisk.core.errors import InputError, SiteRiskError, nearest_name, raise_all
from geo_siterisk.core.notepad import decode_typed
from geo_siterisk.core.units import MEDIUM_UNITS
from geo_siterisk.project.schema import FORMAT, Project

_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u3000“”＝", '   ""=')


def load_project(path: str | Path) -> Project:
    """Read and validate a project file. The files that it names are read later, by `run`."""
    path = Path(path)
    content = _read_toml(path)
    version = content.get("format")
    if isinstance(version, int) and version > FORMAT:
        cause = f"it has format {version}, and this version of geo-siterisk reads format {FORMAT}"
        raise InputError(path, None, cause, "Upgrade geo-siterisk to open it")
    try:
        context = {"path": path, "folder": path.absolute().parent}
        return Project.model_validate(content, context=context)
    except ValidationError as invalid:
        errors: list[SiteRiskError] = list(_explain(path, content, invalid.errors()))
    raise_all(errors)
    raise AssertionError("a failed validation has at least one error")


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        text = decode_typed(path.read_bytes())
    except OSError as error:
        fix = "Give the path of a project file; `geo-siterisk init` writes one"
        raise InputError(path, None, f"it cannot be read ({error.strerror})", fix) from None
    except UnicodeDecodeError:
        raise InputError(path, None, "its encoding is not known", "Save it as UTF-8") from None
    try:
        return _parse(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        fix = (
            'Put text and quantities in straight quotes ("5 m"), quote keys that are not '
            "plain ASCII, and write paths with /"
        )
        raise InputError(path, None, f"it is not valid TOML: {error}", fix) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Word processors and Chinese input methods type other spaces and quotes.
        return tomllib.loads(text.translate(_TYPOGRAPHY))


def _explain(path: Path, content: Any, problems: list[ErrorDetails]) -> Iterator[InputError]:
    # A key that may take several forms fails once per form; the first says enough.
    seen: set[str] = set()
    for problem in sorted(problems, key=lambda problem: problem["type"].endswith("_type")):
        keys = _keys_in_file(content, problem)
        place = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in keys).lstrip(".")
        if not any(
            other == place or other.startswith((f"{place}.", f"{place}[")) for other in seen
        ):
            seen.add(place)
            yield InputError(path, None, *_cause_and_fix(place, keys, problem))


def _keys_in_file(content: Any, problem: ErrorDetails) -> list[str | int]:
    """The problem's location, without the names of types that pydantic puts in it."""
    keys: list[str | int] = []
    for key in problem["loc"]:
        if key in content if isinstance(content, dict) else _is_index(content, key):
            content = content[key]
            keys.append(key)
    return [*keys, problem["loc"][-1]] if problem["type"] == "missing" else keys


def _is_index(content: Any, key: str | int) -> bool:
    return isinstance(content, list) and isinstance(key, int) and key < len(content)


def _cause_and_fix(place: str, keys: list[str | int], problem: ErrorDetails) -> tuple[str, str]:
    if problem["type"] == "extra_forbidden":
        known = _keys_of(keys[:-1])
        guess = nearest_name(str(keys[-1]), known)
        fix = f"Did you mean '{guess}'?" if guess else f"The keys here are {', '.join(known)}"
        return f"{place} is not a known key", fix
    if problem["type"] == "missing":
        hint = f"Put format = {FORMAT} on the first line" if place == "format" else "Add it"
        return f"{place} is missing", hint
    if problem["type"] == "value_error":
        cause, _, fix = problem["msg"].removeprefix("Value error, ").partition(". ")
        return f"{place}: {cause}" if place else cause, fix or "Correct it"
    if problem["type"] == "string_type" and {"targets", "exposure", "background"} & set(keys):
        unit = next((MEDIUM_UNITS[str(key)] for key in keys if key in MEDIUM_UNITS), "mg/kg")
        number = problem["input"] if isinstance(problem["input"], int | float) else 1
        return f"{place} has no unit", f'Write it in quotes, as in "{number} {unit}"'
    if problem["type"] == "list_type" and isinstance(problem["input"], dict):
        return f"{place} is a list of tables", f"Write its header as [[{place}]]"
    return f"{place} cannot be {problem['input']!r}", problem["msg"].replace("Input", "It", 1)


def _keys_of(keys: list[str | int]) -> list[str]:
    section: type[BaseModel] = Project
    for key in keys:
        if key in section.model_fields:
            section = next(_sections_in(section.model_fields[str(key)].annotation), section)
    return [field.alias or name for name, field in section.model_fields.items()]


def _sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
