"""Tables as a formatted workbook."""

import io
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from slowsteam.report.tables import Column, Table

_MOST_WIDTH, _ROWS_MEASURED = 110, 500
# Excel's limit, less the header and the totals.
ROWS_A_SHEET = 1_048_570
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#12344d", "text_wrap": True}


def workbook(tables: Sequence[Table]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    # Long tables go through temporary files, row by row.
    long = sum(len(table.rows) for table in tables) > 20_000
    with xlsxwriter.Workbook(output, {"constant_memory" if long else "in_memory": True}) as book:
        # With no time of writing in it, the same tables give the same bytes.
        book.set_properties({"created": datetime(2026, 1, 1)})
        for table in tables:
            rows = iter(table.rows)
            for number in range(max(len(table.rows) - 1, 0) // ROWS_A_SHEET + 1):
                title = f"{table.title} {number + 1}" if number else table.title
                _add_sheet(book, title, table.columns, itertools.islice(rows, ROWS_A_SHEET))
    return output.getvalue()


def _style(column: Column) -> dict[str, Any]:
    if column.is_time:
        return {"num_format": "yyyy-mm-dd hh:mm", "align": "left"}
    if column.decimals is None:
        return {"text_wrap": True, "align": "left"}
    return {"num_format": "#,##0" + ("." + "0" * column.decimals) * bool(column.decimals)}


def _add_sheet(
    book: Any, title: str, columns: Sequence[Column], rows: Iterator[Mapping[str, Any]]
) -> None:
    sheet = book.add_worksheet(title)
    first = list(itertools.islice(rows, _ROWS_MEASURED))
    sheet.set_row(0, 32)
    for x, column in enumerate(columns):
        longest = max((len(column.text(row[column.key])) for row in first), default=0)
        title_width = max(
            len(column.title) / 2 + 6, *(len(w) + 3 for w in ["", *column.title.split()])
        )
        sheet.set_column(x, x, min(max(longest + 4, title_width), _MOST_WIDTH))
        side = "left" if column.decimals is None else "right"
        sheet.write_string(0, x, column.title, book.add_format(_HEADING | {"align": side}))
    styles = [book.add_format(_style(column) | {"valign": "top"}) for column in columns]
    day, moment = (
        book.add_format({"num_format": form, "align": "left"})
        for form in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm")
    )
    sums, y = [0.0] * len(columns), 0
    for y, row in enumerate(itertools.chain(first, rows), start=1):
        for x, column in enumerate(columns):
            # Written by type, so that a name such as =1+1 is never taken for a formula.
            if (value := row[column.key]) is None:
                continue
            if column.is_mixed and isinstance(value, date):
                sheet.write_datetime(y, x, value, day if type(value) is date else moment)
            elif column.is_mixed and not isinstance(value, str):
                sheet.write(y, x, value, styles[x])
            elif column.decimals is not None:
                sheet.write_number(y, x, value, styles[x])
                sums[x] += value
            elif column.is_time and re.match(r"\d{4}-", value):
                sheet.write_datetime(y, x, datetime.fromisoformat(value[:16]), styles[x])
            else:
                sheet.write_string(y, x, column.text(value), styles[x])
    if y > 1 and any(column.summed for column in columns):
        # An empty row keeps the totals out of sorting and filtering.
        for x, column in enumerate(columns):
            total = sums[x] if column.summed else None if x else "Total"
            sheet.write(y + 2, x, total, book.add_format(_style(column) | {"bold": True, "top": 1}))
        if y > 10:
            sheet.autofilter(0, 0, y, len(columns) - 1)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
