"""Tables as a formatted workbook."""

import io
from collections.abc import Sequence
from typing import Any

from slowsteam.report.tables import Table

_MOST_WIDTH = 110


def workbook(tables: Sequence[Table]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for table in tables:
            _add_sheet(book, table)
    return output.getvalue()


def _add_sheet(book: Any, table: Table) -> None:
    sheet = book.add_worksheet(table.title)
    heading = {"bold": True, "font_color": "white", "bg_color": "#12344d", "text_wrap": True}
    totals = table.totals
    for x, column in enumerate(table.columns):
        is_text = column.decimals is None
        decimals = "." + "0" * column.decimals if column.decimals else ""
        style = {"text_wrap": True} if is_text else {"num_format": f"#,##0{decimals}"}
        body = book.add_format(style | {"valign": "top"})
        title = book.add_format(heading | {"align": "left" if is_text else "right"})
        sheet.write_string(0, x, column.title, title)
        values = [row[column.key] for row in table.rows]
        for y, value in enumerate(values, start=1):
            # Written by type, so that a name such as =1+1 is never taken for a formula.
            if value is not None and is_text:
                sheet.write_string(y, x, column.text(value), body)
            elif value is not None:
                sheet.write_number(y, x, value, body)
        if totals:
            # An empty row keeps the totals out of sorting and filtering.
            total = book.add_format(style | {"bold": True, "top": 1})
            sheet.write(len(values) + 2, x, totals[x], total)
        longest = max((len(column.text(value)) for value in values[:2000]), default=0)
        sheet.set_column(x, x, min(max(longest + 3, len(column.title) / 2 + 6), _MOST_WIDTH))
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if len(table.rows) > 10 and totals:
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
