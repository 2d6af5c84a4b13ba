"""Files that users type themselves: project files and profiles."""


def decode_typed(raw: bytes) -> str:
    """Notepad saves with a byte-order mark, as UTF-16, or in the Chinese code page."""
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("gb18030")
