"""However a table is saved or spelt, the same is stored."""

import re
from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from customers.contract_files import COLUMNS as CONTRACT_COLUMNS
from customers.metering.reading_files import COLUMNS as READING_COLUMNS
from tests.customers.imports import workbooks
from tests.customers.imports.support import as_csv, as_text, content, contract_row, grid, reading_row
from tests.helpers import ppe

CONTRACTS = grid(
    [
        contract_row(1, nip="9990000014", sale="yes", reactive="none", voltage="nN", billed_until="2026-05-31"),
        contract_row(2, group="B21", contracted_kw="1250.5", sale="no", reactive="whole_day", voltage="SN"),
    ]
)
READINGS = grid(
    [
        reading_row("2026-04-30", "11000", zone="", method="remote", multiplier="2.5", note="Ślad łąki"),
        reading_row("2026-05-31", "12660.25", zone="day", method="estimated", multiplier="2.5"),
    ]
)
POLISH_HEADERS = {column.name: column.aliases.split("|")[0] for column in (*CONTRACT_COLUMNS, *READING_COLUMNS)}
POLISH_VALUES = {
    "yes": "TAK", "no": "nie", "none": "brak", "whole_day": "całodobowo", "SN": "średnie", "remote": "Zdalny",
    "estimated": "szacowany", "day": "Strefa dzienna", "active_import": "Energia czynna pobrana",
}  # fmt: skip
MONTHS = {4: "kwietnia", 5: "maja"}


def saved(encoding="utf-8", separator=",", ending="\n"):
    return lambda table: as_text(table, separator, ending).encode(encoding)


def reshaped(change):
    return lambda table: as_text(change(table), ";").encode()


def headers(change):
    return reshaped(lambda table: [list(map(change, table[0])), *table[1:]])


def values(change, pattern=".*"):
    def respell(cell):
        return change(cell) if re.fullmatch(pattern, cell) else cell

    return reshaped(lambda table: [table[0], *(list(map(respell, row)) for row in table[1:])])


def dates(change):
    return values(lambda cell: change(date.fromisoformat(cell)), r"\d{4}-\d\d-\d\d")


def numbers(thousands, mark):
    return values(
        lambda cell: f"{Decimal(cell):,}".translate(str.maketrans({",": thousands, ".": mark})), r"\d{1,5}(\.\d+)?"
    )


def typed(write):
    def native(cell):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
            return date.fromisoformat(cell)
        return Decimal(cell) if re.fullmatch(r"\d{1,10}(\.\d+)?", cell) else cell

    return lambda table: write([["Zestawienie"], [""], *(list(map(native, row)) for row in table)])


SPELLINGS = {
    "utf-8 with a BOM": saved("utf-8-sig"),
    "utf-16": saved("utf-16", "\t", "\r\n"),
    "utf-16 without a BOM": saved("utf-16-be"),
    "cp1250": saved("cp1250", ";", "\r\n"),
    "iso-8859-2": saved("iso-8859-2"),
    "tabs": saved(separator="\t"),
    "pipes": saved(separator="|"),
    "carriage returns": saved(ending="\r"),
    "xlsx": typed(workbooks.xlsx),
    "xlsx of text": workbooks.xlsx,
    "xlsx with a sheet for each row": lambda table: workbooks.xlsx(*([table[0], row] for row in table[1:])),
    "xls": typed(workbooks.xls),
    "ods": typed(workbooks.ods),
    "zip": lambda table: workbooks.zipped({"a/b.csv": as_text(table), "__MACOSX/a/._b.csv": "\0", ".DS_Store": "\0"}),
    "polish headers": headers(POLISH_HEADERS.get),
    "polish capitals": headers(lambda name: POLISH_HEADERS[name].upper()),
    "english titles": headers(lambda name: name.replace("_", " ").title()),
    "a title": reshaped(lambda table: [["Zestawienie, maj 2026"], [], *table]),
    "empty rows": reshaped(lambda table: [*table[:2], [], [""] * 5, *table[2:], []]),
    "columns reversed": reshaped(lambda table: [row[::-1] for row in table]),
    "padding": values(lambda cell: f" {cell}\N{NO-BREAK SPACE}"),
    "polish values": values(lambda cell: POLISH_VALUES.get(cell, cell)),
    "decimal commas": numbers("", ","),
    "spaced thousands": numbers(" ", ","),
    "hard-spaced thousands": numbers("\N{NO-BREAK SPACE}", ","),
    "dotted dates": dates(lambda day: f"{day:%d.%m.%Y}"),
    "short dates": dates(lambda day: f"{day.day}.{day.month}.{day:%y}"),
    "dashed dates": dates(lambda day: f"{day:%d-%m-%Y} r."),
    "slashed dates": dates(lambda day: f"{day:%d/%m/%Y}"),
    "dates in words": dates(lambda day: f"{day.day} {MONTHS[day.month]} {day.year}"),
    "serial dates": dates(lambda day: str((day - date(1899, 12, 30)).days)),
    "nip with dashes": values(lambda nip: "999-000-00-14", "9990000014"),
    "nip with PL": values(lambda nip: f"PL {nip}", "9990000014"),
    "ppe kept as text": values(lambda code: f'="{code}"', r"590\d+"),
    "codes with empty decimals": values(lambda code: f"{code}.0", r"\d{10,}"),
    "postal code as a number": values(lambda code: "5400", "05-400"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_stores_the_same_as_the_clean_file(imports, spelling):
    def stored(write):
        with transaction.atomic():
            imports.file("contracts", write(CONTRACTS))
            imports.file("readings", write(READINGS))
            found = content()
            transaction.set_rollback(True)
        return found

    clean = stored(saved())
    assert [row["value"] for row in clean["Reading"]] == [11000, Decimal("12660.25")]
    assert stored(SPELLINGS[spelling]) == clean


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "The file is empty"),
        (b"a,b\n1,2\n", "No header was found"),
        (b"ppe,meter,date,register,value\n", "a header and no rows"),
        (b"ppe,meter,date,value\n1,2,3,4\n", "column “register”: This column is required"),
        (as_csv(reading_row(ppe="5,90999E+17")), "Row 2, column “ppe”: Excel has turned this code"),
        (workbooks.xlsx(grid([reading_row(ppe=int(ppe(1)))])), "Excel has turned this code"),
        (as_csv(reading_row("05/06/2026")), "unclear which is the day"),
        (as_csv(reading_row("2026-04-30", "1,234"), reading_row()), "“1,234” may be thousands"),
        (as_csv(reading_row("2026-04-30", "1,234"), reading_row(value="1,234,567")), "“1,234” may be thousands"),
        (as_csv(reading_row(multipler="20")), "Did you mean “multiplier”?"),
        (as_csv(reading_row(value="1")).strip() + b",5", "more cells than the header"),
        (as_csv(reading_row("2026-04-30", note="?"), reading_row()).replace(b"?", b'"'), "quotation mark"),
        (workbooks.xlsx(READINGS)[:900], "damaged"),
        (b"Title\n" + b";".join([b"x"] * 201), "Row 2 has more than 200 columns"),
        (workbooks.xlsx([["x"] * 201]), "more than 200 columns"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_unclear_is_refused_with_its_cause(imports, data, cause):
    imports.contracts(contract_row())
    assert cause in imports.refused("readings", data)
