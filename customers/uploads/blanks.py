"""Templates to fill in: an importer's columns, with one row as an example."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from common.display import is_polish, say
from common.tables.table import Column
from common.text import Text

# Excel would take these for numbers or dates, and lose digits.
_CODES = {
    "contract",
    "customer_id",
    "payer_id",
    "nip",
    "foreign_tax_id",
    "ksef_internal_id",
    "postal_code",
    "ppe",
    "meter",
    "reference",
    "collection_account",
}
# Excel's built-in number format “Text”.
_TEXT_FORMAT = 49
# Excel's limits, in characters.
_LONGEST_NAME, _LONGEST_PROMPT = 31, 255


def _header(columns: Sequence[Column]) -> list[str]:
    return [(column.aliases.split("|")[0] if is_polish() else "") or column.name for column in columns]


def as_csv(columns: Sequence[Column]) -> bytes:
    """With the byte-order mark and the semicolons that Polish Excel needs."""
    out = io.StringIO()
    example = [f'="{each.example}"' if each.name in _CODES and each.example else each.example for each in columns]
    csv.writer(out, delimiter=";").writerows([_header(columns), example])
    return out.getvalue().encode("utf-8-sig")


def as_xlsx(
    columns: Sequence[Column],
    name: str = "",
    helps: Mapping[str, Text] | None = None,
    choices: Mapping[str, list[str]] | None = None,
) -> bytes:
    """A column's help shows in any of its cells, and its choices as a list that forbids nothing."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet(name[:_LONGEST_NAME] or None)
        as_text, required = book.add_format({"num_format": _TEXT_FORMAT}), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for place, (column, title) in enumerate(zip(columns, _header(columns), strict=True)):
            code = column.name in _CODES
            sheet.set_column(place, place, max(len(title), len(column.example)) + 3, as_text if code else None)
            sheet.write_string(0, place, title, required if column.required else None)
            if helps and column.name in helps:
                hint, listed = say(helps[column.name]), (choices or {}).get(column.name, [])
                sheet.write_comment(0, place, hint, {"width": 260, "height": 110})
                rule: dict[str, object] = {"validate": "any", "input_message": hint[:_LONGEST_PROMPT]}
                if 0 < len(",".join(listed)) <= _LONGEST_PROMPT:
                    rule |= {"validate": "list", "source": listed, "show_error": False}
                sheet.data_validation(1, place, sheet.xls_rowmax - 1, place, rule)
            if not code and re.fullmatch(r"\d+([.,]\d+)?", column.example):
                sheet.write_number(1, place, Decimal(column.example.replace(",", ".")))
            elif column.example:
                sheet.write_string(1, place, column.example, as_text if code else None)
    return out.getvalue()
