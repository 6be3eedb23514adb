"""The cells of an xlsx file whose formula failed or never ran. Calamine reads them as empty."""

import io
import re
import zipfile
from xml.etree import ElementTree

_FAILED = re.compile(
    rb"""<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)"""
    rb"""|(?![^>]* t="str")[^>]*><f[^>]*>([^<]+)</f>(?:<v ?/>|<v></v>)?</c>)"""
)


def failed_cells(content: bytes) -> dict[str, list[tuple[int, int, str]]]:
    """By sheet, each such cell's row and column from 0, and what it shows."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
            parts = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
            found = {}
            for sheet in ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(
                ".//{*}sheet"
            ):
                link = next(value for key, value in sheet.items() if key.endswith("}id"))
                found[sheet.attrib["name"]] = [
                    (
                        int(row) - 1,
                        _column(letters),
                        (error or b"=" + formula).decode(errors="replace"),
                    )
                    for letters, row, error, formula in _FAILED.findall(
                        book.read(f"xl/{parts[link]}")
                    )
                ]
            return found
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return {}  # Another kind of workbook.


def _column(letters: bytes) -> int:
    return (
        sum(int((letter - ord("A") + 1) * 26**place) for place, letter in enumerate(letters[::-1]))
        - 1
    )
