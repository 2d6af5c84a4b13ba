"""XML built from elements, so that a user's text is never read as markup."""

import re
from xml.etree.ElementTree import Element, tostring

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, /, *content: Element | str | None, **attributes: object) -> Element:
    """An element with its text or children. None is skipped, and True and False are 1 and 0."""
    node = Element(tag, {key: _text(v) for key, v in attributes.items() if v is not None})
    for item in content:
        if isinstance(item, str):
            node.text = _text(item)
        elif item is not None:
            node.append(item)
    return node


def to_bytes(root: Element) -> bytes:
    """The document in UTF-8."""
    return tostring(root, encoding="unicode").encode("utf-8")


def _text(value: object) -> str:
    return _NOT_XML.sub(" ", str(int(value) if isinstance(value, bool) else value))
