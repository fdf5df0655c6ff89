"""Small files that would take much memory or time. Run as a program, it reads each in a process with limits.

The limits are many times what any of these needs, and a small part of what it would take without its guard.
"""

import json
import os
import resource
import struct
import sys
import zipfile
from io import BytesIO
from pathlib import Path

import django

LIMITS = {resource.RLIMIT_CPU: 20, resource.RLIMIT_DATA: 10**9, resource.RLIMIT_CORE: 0}


def _declaring(archive, size):
    """An archive of one file, which claims another unpacked size."""
    at = archive.rindex(b"PK\x01\x02") + 24
    return archive[:at] + struct.pack("<I", size) + archive[at + 4 :]


def _bzip2():
    out = BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a", "a")
    return out.getvalue()


def _tables():
    from common.tables import sheets, table, workbooks
    from customers.importing import File
    from customers.metering.reading_files.columns import COLUMNS
    from customers.uploads import keeping
    from tests.customers.imports.support import as_csv, reading_row
    from tests.customers.imports.workbooks import ods, xls, xlsx, zipped
    from tests.fuzz.mutations import with_part

    # Filling the real allowance would only take longer.
    workbooks.MEMORY = 100 * 10**6

    def read(path):
        with keeping.unpacked([File("sent", path)]) as files:
            for each in table.find(sheets.readings_of(files[0].path), COLUMNS):
                list(each.records())
                each.faults.refuse()

    def cell_at(column, row):
        cell = f'<row r="{row}"><c r="{column}{row}"><v>1</v></c></row></sheetData>'
        return with_part(xlsx([["a"]]), "xl/worksheets/sheet1.xml", {"</sheetData>": cell})

    def shared(length):
        return with_part(xlsx([["word"]] * 2000), "xl/sharedStrings.xml", {"word": "a" * length})

    repeats = {
        "<table:table-row": '<table:table-row table:number-rows-repeated="500000"',
        "<table:table-cell": '<table:table-cell table:number-columns-repeated="150"',
    }
    spaces = {"word": 'a<text:s text:c="2000000000"/>'}
    first_number, far_number = b"\x03\x02\x0e\0\0\0\x01\0", b"\x03\x02\x0e\0\xff\xff\xff\xff"
    return read, {
        "xlsx with a cell in the far corner": (cell_at("XFD", 1048576), "holds too much"),
        "xlsx with a cell far down": (cell_at("A", 2 * 10**9), "damaged"),
        "xlsx with one long text in many cells": (shared(10**6), "holds too much"),
        "xls with a cell in the far corner": (xls([["a", 1]]).replace(first_number, far_number), "damaged"),
        "ods with repeated cells": (with_part(ods([["a"]]), "content.xml", repeats), "holds too much"),
        "ods with a billion spaces": (with_part(ods([["word"]]), "content.xml", spaces), "No header"),
        "zip that unpacks to gigabytes": (_declaring(zipped({"a": "a"}), 4 * 10**9), "larger than 2000 MB"),
        "zip that understates its size": (_declaring(zipped({"a": bytes(10**6)}), 10), "damaged"),
        "zip whose method has no bound": (_bzip2(), "packed in a way"),
        "web page with wide cells": ("<table>" + "<tr><td colspan=99999 rowspan=99999>a" * 9 + "</table>", "columns"),
        "web page nested deeply": ("<table><tr><td>" * 10**5 + "</table>" * 10**5, "holds too much"),
        "web page of many spans": ("<table>" + "<tr><td colspan=200>a" * 150_000 + "</table>", "holds too much"),
        "lines of bare quotation marks": (('"a"b' * 20_000 + "\n") * 50, "No header"),
        "line without an end": ("a" * 10**6, "A line is longer"),
        "dates of many separators": (as_csv(*[reading_row(f"1{'T' * 99_000}")] * 2), "is not a date"),
        "dates of many spaces": (as_csv(*[reading_row(f"1{' ' * 99_000}1")] * 2), "is not a date"),
    }


def _statements():
    from billing.payments.bank import readers
    from tests.billing.payments.bank.support import Move, camt, camt_entry, mt940

    swift = mt940(Move("1.00"))
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    doctype = f'<!DOCTYPE Document [<!ENTITY e0 "ha">{laughs}]>'
    parts = "<NtryDtls><TxDtls><Amt>0</Amt></TxDtls></NtryDtls>" * 3000 + "<a/>" * 600_000
    entry = camt_entry(Move("1.00")).replace("</Ntry>", f"{parts}</Ntry>")
    interim = ":25:1\n:34F:PLN0,\n" + ":61:260610C1,00NTRFA\n" * 3000 + ":90C:PLN3000,\n" * 30_000 + ":90D:PLN1,"
    headings = ":28C:1\n" * 15_000 + ":60F:\n" * 15_000 + ":60F:"
    return readers.read, {
        "mt940 with many carriage returns": (swift.replace(":61:", "\r" * 200_000 + ":61:x"), "cannot be read"),
        "mt940 with a long amount": (swift.replace("C1,00", "C" + "1" * 500_000), "cannot be read"),
        "mt940 with many headings": (swift.replace(":60F:", headings), "cut short"),
        "mt940 of empty lines": (swift + "\n" * 5 * 10**6, "too many rows"),
        "mt942 with many totals": (interim, "differ from this total"),
        "camt with nested entities": (camt(Move("1.00", "&e12;")).replace("\n", doctype), "DOCTYPE"),
        "mt940 with many pluses": (swift.replace(":86:020", ":86:020+00" + "+20" * 10**6 + "\n"), "accepted"),
        "camt nested deeply": ("<a>" * 10**6, "damaged"),
        "camt with many parts": (camt(more=entry), "accepted"),
    }


def _tariffs():
    from tariffs import fileformat

    def tariff(*rates, more="[groups.C11]"):
        rows = ", ".join(f'{{charge = "quality", per = "kWh", {each}}}' for each in rates)
        return f'id = "a"\nname = "a"\nvalid_from = 2026-01-01\nvalid_to = 2026-12-31\nrates = [{rows}]\n{more}'

    bands = (f"rate = 1, annual_kwh = {{from = {n}, below = {n + 1}}}" for n in range(3000))
    tables = "".join(f"[groups.g{n}]\n[schedules.s{n}]\n" for n in range(15_000))
    return lambda path: fileformat.write(fileformat.read(path.read_bytes())), {
        "tariff with a key of many parts": ("a." * 200_000 + "a = 1", "nested too deeply"),
        "tariff with a key of many quoted parts": ('"a=" . ' * 200_000 + "a = 1", "nested too deeply"),
        "tariff with equal rates": (tariff(*["rate = 1"] * 4000), "can both match"),
        "tariff with many bands": (tariff(*bands), "Too many rows"),
        "tariff with many groups and schedules": (tariff("rate = 1", more=tables), "at most 300 items"),
        "tariff with many unknown groups": (tariff(f"rate = 1, groups = {['x'] * 1000}"), "at most 300 items"),
        "tariff with a huge figure": (tariff("rate = 1e999999999"), "out of range"),
        "tariff with a long integer": (tariff("rate = 0x" + "f" * 5000), "too large"),
        "tariff with a tiny figure": (tariff("rate = 1e-999999999"), "more than 8 decimals"),
        "tariff with a zero of endless decimals": (tariff("rate = 0e-9999999999"), "out of range"),
    }


def _fees():
    from billing.rating.fees import requests
    from billing.rating.inputs import Law
    from tariffs import fileformat, store
    from tariffs.national import National

    law = Law([fileformat.read((store.SHIPPED / "tariffs/elwo-2026.toml").read_bytes())], National([]))
    asked = '[{"kind": "outage_bonus", "tariff": "elwo-2026", "voltage": "nN", "undelivered_kwh": %s}]'
    return lambda path: requests.answer_all(requests.read(path.read_text()), law), {
        "fee for a huge number": (asked % "1e999999999", "out of range"),
        "fee for a tiny number": (asked % '"1e-999999999"', "more than 6 decimals"),
        "fee for a zero of endless decimals": (asked % "0e-9999999999", "out of range"),
        "fees nested deeply": ("[" * 10**6, "not valid JSON"),
    }


def _outcome(read, path):
    from common.text import Refusal
    from tests.fuzz.judging import check_reasons

    try:
        read(path)
    except Refusal as refusal:
        check_reasons(refusal)
        return str(refusal.reasons[0])
    return "accepted"


def main(path):
    """Prints a line of JSON for each file: its name, the expected outcome, and the real one."""
    django.setup()
    for read, files in (_tables(), _statements(), _tariffs(), _fees()):
        for name, (content, expected) in files.items():
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            if not (child := os.fork()):
                for kind, most in LIMITS.items():
                    resource.setrlimit(kind, (most, most))
                try:
                    outcome = _outcome(read, path)
                except BaseException as error:
                    outcome = f"crashed with {type(error).__name__}"
                print(json.dumps([name, expected, outcome]), flush=True)
                os._exit(0)
            if status := os.waitpid(child, 0)[1]:
                print(json.dumps([name, expected, f"killed by signal {os.WTERMSIG(status)}"]), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
