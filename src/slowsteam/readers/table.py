"""The one table reader: CSV and workbooks, as people save them."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from slowsteam.errors import InputError, show, suggest
from slowsteam.readers.numbers import decimal_mark, number
from slowsteam.readers.text import read_bytes, read_text

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Column(NamedTuple):
    kind: Literal["text", "number", "other"] = "text"
    required: bool = False
    aliases: tuple[str, ...] = ()


class Row(NamedTuple):
    """The filled cells by column name, and where a message should say the row is."""

    cells: dict[str, Any]
    source: str


@dataclass(frozen=True)
class _Grid:
    """Rows of cells, each with the number that an editor shows for it."""

    source: str
    rows: list[tuple[int, list[Any]]]
    delimiter: str = ""


def read_table(
    path: Path, columns: Mapping[str, Column], notes: list[str], other_columns: bool = False
) -> list[Row]:
    """Every row under the header. Unknown columns are refused, unless ``other_columns``."""
    is_workbook = read_bytes(path).startswith(_WORKBOOK_MARKS)
    grids = _sheets(path) if is_workbook else _splittings(path, read_text(path, notes))
    names = {_key(alias): name for name, c in columns.items() for alias in (*c.aliases, name)}
    headers = [(_header(grid, names), grid) for grid in grids]
    required = {name for name, column in columns.items() if column.required}
    (at, found), grid = max(headers, key=lambda h: (len(required & h[0][1]), len(h[0][1])))
    if missing := [name for name in columns if name in required - found]:
        seen = ", ".join(str(c) for c in grid.rows[at][1] if c != "") if grid.rows else "nothing"
        problem = f"has no column {missing[0]!r}, only {show(seen)}. Add a header row with"
        raise InputError(f"{problem} {', '.join(sorted(required))}.", source=grid.source)
    if is_workbook and sum(required <= header[1] for header, _ in headers) > 1:
        notes.append(f"Several sheets hold such a table. Only {grid.source} is read.")
    header = _named_columns(grid, at, names, other_columns)
    body = [(line, cells) for line, cells in grid.rows[at + 1 :] if cells != grid.rows[at][1]]
    rows = [_row(grid, header, line, cells) for line, cells in body]
    if not rows:
        raise InputError("has a header and no rows. Add them.", source=grid.source)
    _read_numbers(rows, columns, grid.delimiter)
    return rows


def _key(header: Any) -> str:
    return re.sub(r"[\W_]+", "", str(header).casefold())


def _tidy(cells: Sequence[Any]) -> list[Any]:
    tidy = [cell.strip().strip("\u200b") if isinstance(cell, str) else cell for cell in cells]
    while tidy and tidy[-1] == "":
        tidy.pop()
    return tidy


def _splittings(path: Path, text: str) -> list[_Grid]:
    """The text split by each delimiter that it could have. The header picks one."""
    grids, faults = [], []
    for delimiter in [d for d in _DELIMITERS if d in text] or ",":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, tidy) for cells in reader if (tidy := _tidy(cells))]
        except csv.Error as error:
            faults.append(f"line {reader.line_num} is not CSV ({error}). Check its quotes.")
        else:
            grids.append(_Grid(str(path), rows, delimiter))
    if not grids:
        raise InputError(faults[0], source=str(path))
    return grids


def _sheets(path: Path) -> list[_Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    grids = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
        for name in book.sheet_names:
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = [(line, tidy) for line, row in enumerate(cells, 1) if (tidy := _tidy(row))]
            grids.append(_Grid(f"{path}, sheet {name!r}", rows))
    except CalamineError as error:
        problem = f"is not a workbook that can be read ({error}). Save it again as xlsx or CSV."
        raise InputError(problem, source=str(path)) from None
    return grids


def _header(grid: _Grid, names: Mapping[str, str]) -> tuple[int, set[str]]:
    """The row among the first that names most columns, and those columns."""
    found = [
        {names[_key(cell)] for cell in cells if _key(cell) in names}
        for _, cells in grid.rows[:_MOST_TITLE_ROWS]
    ]
    return max(enumerate(found), key=lambda entry: len(entry[1]), default=(0, set()))


def _named_columns(
    grid: _Grid, at: int, names: Mapping[str, str], other_columns: bool
) -> list[str | None]:
    """Each column's name; None for one that is passed over, and "" for one without a header."""
    line, cells = grid.rows[at]
    source = f"{grid.source}, row {line}"
    header: list[str | None] = []
    for position, cell in enumerate(cells):
        name = names.get(_key(cell))
        if name and name in header:
            problem = f"{cells[header.index(name)]!r} and {cell!r} both mean {name}. Remove one."
            raise InputError(problem, source=source)
        # A first column without a header is the row number that data frames write.
        passed_over = other_columns or _key(cell) in ("note", "notes", "comment", "comments")
        if not name and not passed_over and cell != "":
            remedy = suggest(str(cell), dict.fromkeys(names.values()))
            raise InputError(f"unknown column {show(cell)}. {remedy}", source=source)
        header.append(name or ("" if cell == "" and position else None))
    return header


def _row(grid: _Grid, header: Sequence[str | None], line: int, cells: list[Any]) -> Row:
    row = Row({}, f"{grid.source}, row {line}")
    for position, cell in enumerate(cells):
        name = header[position] if position < len(header) else ""
        if name == "" and cell != "":
            remedy = "Give it a header, or put quotes round a value that holds the delimiter."
            raise InputError(f"{show(cell)} is in no column. {remedy}", source=row.source)
        if name and cell != "":
            row.cells[name] = cell
    return row


def _read_numbers(rows: list[Row], columns: Mapping[str, Column], delimiter: str) -> None:
    numeric = [name for name, column in columns.items() if column.kind == "number"]
    texts = [c for row in rows for n in numeric if isinstance(c := row.cells.get(n), str)]
    mark = decimal_mark(texts, delimiter)
    for row in rows:
        for name, cell in row.cells.items():
            if name in numeric and isinstance(cell, str):
                try:
                    row.cells[name] = number(cell, mark)
                except ValueError as error:
                    raise InputError(f"{name}: {error}", source=row.source) from None
            elif columns[name].kind == "text" and isinstance(cell, float | int):
                row.cells[name] = f"{cell:.15g}"
