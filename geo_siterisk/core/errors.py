"""Errors that a user can mend, and the warning that carries a finding."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path


class SiteRiskError(Exception):
    """Something that the user can mend. The message says how."""


class SiteRiskWarning(UserWarning):
    """A doubt about the data, from a function that has no assessment to keep it in."""


class BadValue(SiteRiskError, ValueError):
    """A setting that cannot be right. Being a ValueError, it can be raised in the schema."""


class InputError(SiteRiskError):
    """A fault in a user's file. The row is the one that a spreadsheet shows."""

    def __init__(self, path: Path | str | None, row: int | None, cause: str, fix: str) -> None:
        super().__init__(path, row, cause, fix)  # Lets the error cross processes.
        self.path, self.row, self.cause, self.fix = path, row, cause, fix

    def __str__(self) -> str:
        place = [str(self.path)] if self.path else []
        if self.row is not None:
            place.append(f"row {self.row}")
        prefix = f"{', '.join(place)}: " if place else ""
        return f"{prefix}{_sentence(self.cause)} {_sentence(self.fix)}"


class SeveralErrors(SiteRiskError):
    """Every fault that one pass found, so that all can be mended at once."""

    def __init__(self, errors: list[SiteRiskError]) -> None:
        super().__init__(errors)
        self.errors = errors

    def __str__(self) -> str:
        return "\n".join([f"{len(self.errors)} problems:", *(f"- {e}" for e in self.errors)])


def raise_all(errors: list[SiteRiskError]) -> None:
    """Raise the errors as one, if there are any."""
    if errors:
        raise errors[0] if len(errors) == 1 else SeveralErrors(errors)


@contextmanager
def collect_into(errors: list[SiteRiskError]) -> Iterator[None]:
    """Keep the block's faults in `errors` and carry on, to report them with the next ones."""
    try:
        yield
    except SeveralErrors as several:
        errors.extend(several.errors)
    except SiteRiskError as error:
        errors.append(error)


def nearest_name(
    name: str, known: Iterable[str], fold: Callable[[str], str] = str.casefold
) -> str | None:
    """The known name that `name` most resembles, to offer as a suggestion."""
    by_folded = {fold(option): option for option in known}
    matches = get_close_matches(fold(name), list(by_folded), n=1, cutoff=0.6)
    return by_folded[matches[0]] if matches else None


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."
