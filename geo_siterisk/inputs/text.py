"""Text as people and their programs save it."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Cell = str | float
"""Text, or a number that a workbook stored as one, and that no spelling can make ambiguous."""
Cells = NDArray[np.object_]

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00\u200b\ufeff\ud800-\udfff]")
_SPACE_LIKE = re.compile(r"\r\n|[\x01-\x1f\x7f-\xa0\u2000-\u200a\u2028\u2029\u202f\u3000]")
_NOT_A_WORD = re.compile(r"[\W_]+")
_CHINESE_PAIR = re.compile(rb"[\xa1-\xfe][\xa1-\xfe]|([\x81-\xfe].?)", re.DOTALL)


def clean(text: str) -> str:
    """Drop outer spaces and what cannot be seen."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _SPACE_LIKE.sub(" ", _INVISIBLE.sub("", text))).strip()


def text_of(cell: Any) -> str:
    """A cell as a spreadsheet shows it: well 323 is not 323.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def plain(cell: Any) -> str:
    """Lower case, with full-width and other variant characters as their ordinary ones."""
    return unicodedata.normalize("NFKC", text_of(cell)).casefold().strip()


def fold(cell: Any) -> str:
    """Letters and digits alone, to compare a header or a keyword with a known one."""
    return _NOT_A_WORD.sub("", plain(cell))


def words_in(text: str) -> tuple[str, ...]:
    """A list of words, written compactly."""
    return tuple(text.split())


def vocabulary(groups: dict[str, str]) -> dict[str, str]:
    """Turn {meaning: "its words"} into {word: meaning}."""
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


def each(cells: Any, function: Callable[[Any], Any], dtype: Any = object) -> Any:
    """Apply a function to a column, once for each distinct cell."""
    cells = np.asarray(cells, dtype=object)
    if len(cells) and cells.strides == (0,):  # one value, broadcast
        return np.fromiter([function(cells[0])], dtype, 1).repeat(len(cells))
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.fromiter(map(function, distinct), dtype, len(distinct))[codes]


def each_into(cells: Any, function: Callable[[Any], tuple], **fields: Any) -> dict[str, Any]:
    """Like `each`, for a function with several results: an array for each named dtype."""
    parsed = each(cells, function, np.dtype(list(fields.items())))
    return {name: parsed[name].copy() for name in fields}


def guess_encoding(raw: bytes) -> str:
    """Tell apart UTF-8, UTF-16, the Chinese code page and the Western one."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > max(5 * min(even, odd), len(raw[:400]) // 8):
        return "utf-16-le" if odd > even else "utf-16-be"
    if _decodes(raw, "utf-8"):
        return "utf-8-sig"
    # "µg" in Latin-1 is also a valid, but rare, Chinese character. Common ones use two high bytes.
    pairs = _CHINESE_PAIR.findall(raw)
    if pairs.count(b"") > len(pairs) / 2 and _decodes(raw, "gb18030"):
        return "gb18030"
    if _decodes(raw, "gb18030") and any(
        word.encode("gbk") in raw for word in ("检", "点位", "坐标")
    ):
        return "gb18030"
    return "cp1252" if _decodes(raw, "cp1252") else "latin-1"


def _decodes(raw: bytes, encoding: str) -> bool:
    try:
        raw.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
