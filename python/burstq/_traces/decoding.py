"""From a path to plain text: UTF-8 in which every line ends with a line feed."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from burstq._errors import TraceError

_EXPORT = "Export the times or counts as CSV."
_OTHER_FORMATS = (
    (rb"\x1f\x8b", "compressed with gzip", "Unpack it first."),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "compressed", "Unpack it first."),
    (rb"PK\x03\x04", "an xlsx workbook or a zip archive", "Save the sheet as CSV, or unpack the archive."),
    (rb"\xd0\xcf\x11\xe0", "an xls workbook", "Save the sheet as CSV."),
    (rb"\xa1\xb2(\xc3\xd4|\x3c\x4d)|(\xd4\xc3|\x4d\x3c)\xb2\xa1", "a pcap capture", _EXPORT),
    (rb"\n\r\r\n.{4}(\x1a\x2b\x3c\x4d|\x4d\x3c\x2b\x1a)", "a pcapng capture", _EXPORT),
)
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*([\[\]{"]|-?[\d.eE+-]+\s*[,\]]))')
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_HEAD = 4096

# The mark of little-endian UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = {
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
    "\N{NEXT LINE}": "\n",
    "\N{LINE SEPARATOR}": "\n",
}


def load(source: str) -> bytes:
    """The bytes of the file."""
    if source == "-":
        raise TraceError("Standard input cannot be read as a trace. Save it to a file, and give the path.")
    path = Path(source)
    try:
        if path.is_dir():
            raise TraceError(f"{source} is a folder. Give the path of a file in it.")
        if path.exists() and not path.is_file():
            raise TraceError(f"{source} is a stream or a device. Save it to a file, and give the path.")
        return path.read_bytes()
    except FileNotFoundError:
        raise TraceError(f"{source} does not exist. Check the path.") from None
    except OSError as error:
        raise TraceError(f"{source} cannot be read: {error.strerror}. Check the path.") from None


def decode(data: bytes, source: str) -> bytes:
    """The text in `data`, with its lines numbered as before. Refuses what is not delimited text."""
    for signature, name, remedy in _OTHER_FORMATS:
        if re.match(signature, data, re.DOTALL):
            raise TraceError(f"{source} is {name}, and only delimited text is read. {remedy}")
    text = _with_line_feeds(_as_utf8(data, source).removesuffix(b"\x1a"))  # DOS ends a file with Ctrl-Z
    if _CONTROL.search(text, 0, _HEAD):
        raise TraceError(f"{source} is a binary file, and only delimited text is read. {_EXPORT}")
    if (damage := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, damage) + 1
        raise TraceError(f"{source}, line {line}: there is binary data among the text. Remove it.")
    if text.isspace():
        raise TraceError(f"{source} is empty. Give a file of times, gaps or counts.")
    if _JSON.match(text):
        raise TraceError(f"{source} is JSON, and only delimited text is read. {_EXPORT}")
    return text


def _as_utf8(data: bytes, source: str) -> bytes:
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise TraceError(
                f"{source} is binary, or damaged {encoding.upper()}. Save it as UTF-8."
            ) from None
    elif data.isascii():
        return data
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            # Code pages agree on digits and delimiters, so the wrong one can only misspell a name.
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    for fancy, plain in _TYPOGRAPHY.items():
        text = text.replace(fancy, plain)
    return text.encode()


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero in every other byte.
    head = data[:_HEAD]
    even, odd = (head[start::2].count(0) > len(head) / 4 for start in (0, 1))
    return None if even == odd else "utf-16-be" if even else "utf-16-le"


def _with_line_feeds(text: bytes) -> bytes:
    if b"\r" in text:
        only_pairs = text.count(b"\r") == text.count(b"\r\n")
        text = text.replace(b"\r", b"") if only_pairs else re.sub(rb"\r{1,2}\n|\r", b"\n", text)
    return text if text.endswith(b"\n") else text + b"\n"
