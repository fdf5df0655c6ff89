"""Nothing that a file or a page names is opened. The bait is a temporary file, and a server of the test's own."""

from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from threading import Thread
from types import SimpleNamespace

import pytest
from lxml import etree
from pypdf import PdfReader
from weasyprint import HTML

from billing.delivery.paper import press
from billing.payments.bank import readers
from common.tables import sheets
from common.text import Refusal
from tests.billing.payments.bank.support import Move, camt
from tests.customers.imports.workbooks import ods, xlsx
from tests.fuzz.mutations import with_part

SECRET = "Zastrzezone"
STYLE = f"p::after {{ content: '{SECRET}' }}"


@pytest.fixture
def bait(tmp_path, monkeypatch):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "*")
    (file := tmp_path / "bait.css").write_text(STYLE)
    (dtd := tmp_path / "bait.dtd").write_text(f'<!ENTITY e "{SECRET}">')
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        yield SimpleNamespace(file=file.as_uri(), dtd=dtd.as_uri(), url=url, asked=asked)
        server.shutdown()


def doctypes(file, dtd):
    return [
        f'<!DOCTYPE a [<!ENTITY e SYSTEM "{file}">]>',
        f'<!DOCTYPE a SYSTEM "{dtd}">',
        f'<!DOCTYPE a [<!ENTITY % p SYSTEM "{dtd}"> %p;]>',
    ]


def every_doctype(bait):
    return [*doctypes(bait.file, bait.dtd), *doctypes(bait.url, bait.url), f'<!DOCTYPE a [<!ENTITY e "{SECRET}">]>']


def test_a_careless_xml_reader_takes_the_bait(bait):
    careless = etree.XMLParser(resolve_entities=True, load_dtd=True)
    for doctype in doctypes(bait.file, bait.dtd):
        assert SECRET in etree.fromstring(f"{doctype}<a>&e;</a>", careless).text


def test_a_statement_with_a_doctype_is_refused_unread(bait, tmp_path):
    for doctype in every_doctype(bait):
        (path := tmp_path / "sent").write_text(camt(Move("1.00", "&e;")).replace("\n", doctype))
        with pytest.raises(Refusal, match="may not have a DOCTYPE"):
            readers.read(path)
    assert bait.asked == []


def test_a_statement_includes_nothing_and_cannot_hide_a_doctype_in_an_encoding(bait, tmp_path):
    path = tmp_path / "sent"
    for address in (bait.file, bait.url):
        include = f'a<include xmlns="http://www.w3.org/2001/XInclude" parse="text" href="{address}"/>'
        path.write_text(camt(Move("1.00", include)).replace("\n", f'<?xml-stylesheet href="{address}"?>'))
        assert [line.title for line in readers.read(path)[0].lines] == ["a"]

        hidden = f'+ADw-!DOCTYPE a [+ADw-!ENTITY e SYSTEM "{address}">]>'
        path.write_text(camt(Move("1.00", "&e;")).replace("UTF-8", "UTF-7").replace("\n", hidden))
        with pytest.raises(Refusal, match="The XML is damaged"):
            readers.read(path)
    assert bait.asked == []


@pytest.mark.parametrize(
    ("book", "part", "root"), [(xlsx, "xl/sharedStrings.xml", "<sst "), (ods, "content.xml", "<office:document-")]
)
def test_a_workbook_resolves_no_entity(bait, tmp_path, book, part, root):
    def cells(doctype, value):
        (path := tmp_path / "sent").write_bytes(
            with_part(book([["word"]]), part, {root: doctype + root, "word": value})
        )
        return [row for _, row in sheets.readings_of(path)[0].rows()]

    assert cells(every_doctype(bait)[0], "a&amp;b") == [["a&b"]]
    for doctype in every_doctype(bait):
        with suppress(Refusal):
            assert SECRET not in str(cells(doctype, "&e;"))
    assert bait.asked == []


def test_the_pdf_renderer_fetches_nothing_that_a_page_names(bait):
    url, file = bait.url, bait.file
    page = f"""
        <link rel="stylesheet" href="{url}/sheet"><link rel="stylesheet" href="{file}">
        <link rel="attachment" href="{url}/attached"><link rel="attachment" href="{file}">
        <style>@import "{url}/import"; @import "{file}"; @font-face {{ font-family: F; src: url({url}/font) }}</style>
        <p style="background: url({url}/background)">Faktura</p>
        <img src="{url}/img"><img src="font:../bait.css"><embed src="{url}/embed"><object data="{url}/object"></object>
        <svg width="9" height="9"><image href="{url}/svg" width="9" height="9"/></svg>
    """

    def taken(pdf):
        reader = PdfReader(BytesIO(pdf))
        return SECRET in reader.pages[0].extract_text(), len(reader.attachments), len(set(bait.asked))

    assert taken(press.to_pdf(page)) == (False, 0, 0)
    assert taken(HTML(string=page).write_pdf()) == (True, 1, 9)
