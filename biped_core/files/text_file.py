"""Read a text file, however it was saved."""

import codecs
import re
from pathlib import Path

from biped_core.errors import BipedError

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")


def read_text(path: Path, max_bytes: int, kind: type[BipedError]) -> str:
    """Return the file's text, or raise `kind`. What cannot be decoded becomes U+FFFD."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise kind(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > max_bytes:
        raise kind(f"{path} is too large, at over {max_bytes} bytes; is it the right file?")
    text = raw.decode(_encoding(raw), errors="replace").lstrip("\N{BYTE ORDER MARK}")
    return text.replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in raw[:2]:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    declared = _DECLARED.match(raw)
    try:  # an editor may have saved it anew, and left the declaration
        name = declared[1].decode() if declared else "utf-8"
        return name if b"<?xml".decode(name, errors="replace") == "<?xml" else "utf-8"
    except (LookupError, ValueError):
        return "utf-8"
