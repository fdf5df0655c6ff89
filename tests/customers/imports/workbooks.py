"""The smallest XLSX, ODS and XLS files that hold a table of text, numbers and dates."""

import io
import struct
import zipfile
from datetime import date
from decimal import Decimal
from xml.sax.saxutils import escape

import xlsxwriter


def xlsx(*tables):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd.mm.yyyy"}) as book:
        for table in tables:
            sheet = book.add_worksheet()
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def ods(table):
    def cell(value):
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if isinstance(value, Decimal | int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table)
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="Arkusz">{rows}</table:table></office:spreadsheet>'
    body = f"<office:body>{sheet}</office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {names}>{body}</office:document-content>",
        }
    )


def xls(table):
    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(part):
        return record(0x809, struct.pack("<HHHHII", 0x600, part, 0, 0, 0, 0))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, date):
            value = (value - date(1899, 12, 30)).days
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def book(sheet_at):
        return begin(0x5) + record(0x85, struct.pack("<IHBB", sheet_at, 0, 1, 0) + b"A") + record(0xA)

    cells = [cell(r, c, value) for r, row in enumerate(table) for c, value in enumerate(row) if value != ""]
    return _compound(book(len(book(0))) + begin(0x10) + b"".join(cells) + record(0xA))


def _compound(stream):
    """A compound file: the allocation table, the directory, and eight sectors of the workbook."""
    assert len(stream) <= 4096
    end, free = -2, -1

    def entry(name, kind, child, start, size):
        title = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return title + struct.pack("<iii36xiQ", free, free, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<118i", 0, 1, 1, 0, 4096, end, 0, end, 0, 0, *[free] * 108)
    allocation = struct.pack("<128i", -3, end, *range(3, 10), end, *[free] * 118)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 4096)
    return header + allocation + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()
