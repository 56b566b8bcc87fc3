"""Checks the parts of an xlsx archive, and packs them again in a form that calamine reads without loss.

calamine keeps every cell of a sheet's rectangle and a copy of each shared text, so both are bounded here. It
would also take an error or a formula without a result for an empty cell, and round a long whole number.
"""

from __future__ import annotations

import io
import re

from burstq._errors import LimitError, TraceError
from burstq._traces.formats.sources import check_growth

LONGEST_TEXT = 200
_MOST_ROWS = 2**20  # as in Excel
_MOST_BLANKS = 10**7

# Each pattern starts with a plain character, which makes the search several times as fast.
_PLACE = re.compile(rb"""r(?<=\sr)\s*=\s*["']([A-Za-z]*+)0*+(\d{0,12}+)(?!"(?: [\w:]+="[\w.]*")*+ ?/>)""")
_UNPLACED_CELL = re.compile(rb"c(?<=[<:]c)(?:/|\s(?!r=)|>(?<=<c>)|>(?=<\w+:(?:v|f|is)\b))")
_UNPLACED_ROW = re.compile(rb"row(?<=[<:]row)(?:/|\s(?!r=)|>(?<=<row>)|>(?=<\w+:c\b))")
_CELL = re.compile(rb"<((?:\w+:)?)c\b([^<>]*+)(?<!/)>((?:(?!<\1c\b).)*?)</\1c>", re.DOTALL)
_LOSSY = (rb'"e"', rb"'e'", rb"v>\d{16}", rb"f>(?:<[\w:]+ ?/>|<v></v>)?</[\w:]*c>", rb"<v ?/>", rb"<v></v>")


def checked_parts(data: bytes, source: str) -> dict[str, bytes]:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile unpacks no more than the sizes that the archive states.
        check_growth(len(data), sum(member.file_size for member in archive.infolist()), source)
        names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
            raise TraceError(
                f"{source} is a zip archive, but no xlsx workbook. Unpack it, or save it as CSV."
            )
        parts = {name: _as_utf8(archive.read(name)) for name in names}
    for name, part in parts.items():
        if b"sheetData" in part:
            _check_size(part, source)
            if any(re.search(sign, part) for sign in _LOSSY):
                parts[name] = _CELL.sub(_kept_as_text, part)
        if "sharedstrings" in name.casefold():
            parts[name] = _with_short_texts(parts[name])
    return parts


def packed(parts: dict[str, bytes], *, with_styles: bool) -> io.BytesIO:
    """Without the styles, a date is the plain number of days that the sheet stores."""
    import zipfile

    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            if with_styles or not name.casefold().endswith("/styles.xml"):
                archive.writestr(name, part)
    data.seek(0)
    return data


def _as_utf8(part: bytes) -> bytes:
    return re.sub(r"^<\?xml[^>]*>", "", part.decode("utf-16")).encode() if b"\0" in part[:4] else part


def _check_size(sheet: bytes, source: str) -> None:
    places = _PLACE.findall(sheet)
    height = max(map(int, {row for _, row in places} - {b""}), default=0)
    width = max(map(_column_number, {letters for letters, _ in places}), default=0)
    # A row or a cell that states no place follows the one before.
    height += len(_UNPLACED_ROW.findall(sheet))
    cells = len(places)
    if _UNPLACED_CELL.search(sheet):
        counts = [len(_UNPLACED_CELL.findall(row)) for row in re.split(rb"</(?:\w+:)?row>", sheet)]
        width, cells = width + max(counts), cells + sum(counts)
    if height > _MOST_ROWS or height * width > _MOST_BLANKS + 10 * cells:
        raise LimitError(
            f"{source} has a sheet past the limit of {_MOST_ROWS:,} rows or {_MOST_BLANKS:,} empty cells. "
            "Copy the data to a new sheet, or save it as CSV."
        )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("@")
    return number


def _kept_as_text(cell: re.Match[bytes]) -> bytes:
    prefix, attributes, content = cell.groups()
    kind = re.search(rb"""\st=["'](\w+)["']""", attributes)
    formula, value = (re.search(rb"<%s%s\b[^<>]*>([^<]*)" % (prefix, tag), content) for tag in (b"f", b"v"))
    text = value[1] if value else b""
    if formula and not text and not (kind and kind[1] in (b"str", b"inlineStr")):
        text = b"=" + formula[1]
    elif not (kind and kind[1] == b"e") and not re.fullmatch(rb"\d{16,}", text):
        return cell[0]
    attributes = attributes.replace(kind[0], b"") if kind else attributes
    return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (prefix, attributes, prefix, text, prefix, prefix)


def _with_short_texts(part: bytes) -> bytes:
    import html

    def shortened(item: str) -> str:
        if len(item) <= 2 * LONGEST_TEXT:
            return item
        text = html.unescape(re.sub(r"<[^<>]*>", "", item))[:LONGEST_TEXT]
        return f"<t>{html.escape(text)}</t>"

    text = re.sub(r"\s(uniqueCount|count)\s*=", r" stated\1=", part.decode(errors="replace"))
    pieces = re.split(r"(</?(?:\w+:)?si\b[^<>]*>)", text)
    pieces[2::2] = map(shortened, pieces[2::2])
    return "".join(pieces).encode()
