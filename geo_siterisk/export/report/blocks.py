"""What a report is made of. Every string is plain text, which the template escapes."""

import struct
from dataclasses import dataclass, field
from typing import NamedTuple

from matplotlib.figure import Figure

from geo_siterisk.plot.canvas import png_bytes

_DPI = 170
_TALL = 1.03


@dataclass(frozen=True)
class Text:
    """A paragraph. `style` is plain, verdict, caution or note."""

    text: str
    style: str = "plain"
    lead: str = ""
    """Opening words in bold."""


@dataclass(frozen=True)
class Points:
    """A list."""

    items: list[Text]


@dataclass(frozen=True)
class Picture:
    """A figure, drawn at once so that only its PNG stays in memory."""

    caption: str
    png: bytes = field(repr=False)

    @property
    def is_tall(self) -> bool:
        """A tall picture is never shrunk to save paper."""
        width, height = struct.unpack(">II", self.png[16:24])
        return bool(height > _TALL * width)

    @classmethod
    def of(cls, caption: str, figure: Figure) -> "Picture":
        """Draw a figure."""
        return cls(caption, png_bytes(figure, _DPI))


class Cell(NamedTuple):
    """`style` holds any of number, over, absent, brief, setting, wordy and code."""

    text: str
    style: str = ""


@dataclass(frozen=True)
class Listing:
    """A table as printed."""

    caption: str
    common: str
    """What all rows share, moved out of the columns."""
    header: list[Cell]
    rows: list[list[Cell]]
    note: str


Block = Text | Points | Picture | Listing


@dataclass(frozen=True)
class Section:
    """`key` is its anchor in the page."""

    key: str
    title: str
    blocks: list[Block]
