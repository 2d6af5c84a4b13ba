"""The worksheet of one calculation. It records every value as the equations read or make it."""

from typing import Any, NamedTuple

from geo_siterisk.catalog.values import Values, definition_of


class Source(NamedTuple):
    """A medium, and for soil or soil gas the depths [m] that it is taken at."""

    medium: str
    top: float | None = None
    bottom: float | None = None


class Line(NamedTuple):
    """`key` is the name of a parameter or property, and None for a computed value."""

    step: str
    name: str
    value: Any
    unit: str
    source: str
    key: str | None = None


class MissingValueError(LookupError):
    """An equation needs a value that neither the profile nor the user gives."""


class Sheet:
    """A site's parameters and a chemical's properties, and the lines written so far."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.step = ""
        self._lines: dict[str | tuple[str, str], Line] = {}

    def __contains__(self, key: object) -> bool:
        return key in self.values

    def __getitem__(self, key: str) -> Any:
        if key not in self.values:
            raise MissingValueError(key)
        value = self.values[key]
        if key not in self._lines:
            symbol = definition_of(key).symbol
            name = f"{key} ({symbol})" if symbol else key
            self._lines[key] = Line(self.step, name, value.written, value.unit, value.source, key)
        return value.value

    def get(self, *keys: str, default: Any = None) -> Any:
        """The value of the first of these keys that has one."""
        return next((self[key] for key in keys if key in self.values), default)

    def is_given(self, key: str) -> bool:
        """Whether the value is the user's own."""
        return key in self.values and self.values[key].given

    def note(self, name: str, value: Any, unit: str, equation: str) -> Any:
        """Write down a computed value, and return it."""
        self._lines.setdefault((name, equation), Line(self.step, name, value, unit, equation))
        return value

    def lines(self) -> tuple[Line, ...]:
        """Each value once, in the order of first use."""
        return tuple(self._lines.values())
