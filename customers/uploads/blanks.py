"""Templates to fill in: an importer's columns, with one row as an example."""

import csv
import io
import re
from collections.abc import Sequence
from decimal import Decimal

from common.display import is_polish
from common.tables.table import Column

# Excel would take these for numbers or dates, and lose digits.
_CODES = {"contract", "customer_id", "payer_id", "nip", "foreign_tax_id", "postal_code", "ppe", "meter"}
# Excel's built-in number format “Text”.
_TEXT_FORMAT = 49


def _header(columns: Sequence[Column]) -> list[str]:
    return [(column.aliases.split("|")[0] if is_polish() else "") or column.name for column in columns]


def as_csv(columns: Sequence[Column]) -> bytes:
    """With the byte-order mark and the semicolons that Polish Excel needs."""
    out = io.StringIO()
    example = [f'="{each.example}"' if each.name in _CODES and each.example else each.example for each in columns]
    csv.writer(out, delimiter=";").writerows([_header(columns), example])
    return out.getvalue().encode("utf-8-sig")


def as_xlsx(columns: Sequence[Column]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        as_text, required = book.add_format({"num_format": _TEXT_FORMAT}), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for place, (column, title) in enumerate(zip(columns, _header(columns), strict=True)):
            code = column.name in _CODES
            sheet.set_column(place, place, max(len(title), len(column.example)) + 3, as_text if code else None)
            sheet.write_string(0, place, title, required if column.required else None)
            if not code and re.fullmatch(r"\d+([.,]\d+)?", column.example):
                sheet.write_number(1, place, Decimal(column.example.replace(",", ".")))
            elif column.example:
                sheet.write_string(1, place, column.example, as_text if code else None)
    return out.getvalue()
