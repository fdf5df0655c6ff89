"""An invoice as a PDF, beside a plain `HTML(...).write_pdf()`.

The invoice is really issued: a month of the rating benchmark's plant, with its annex, chart and transfer code. Both
sides start from its finished HTML, in one warm process. The plain side has our stylesheet inside the page, without the
`@font-face` rules, so it uses the system's sans-serif font.

WeasyPrint cuts fonts down with HarfBuzz-Subset if the system has it, and with fontTools otherwise. That decides much of
the plain side's time, so where HarfBuzz-Subset is installed, the pair is measured again with it hidden from both sides.
The sides take turns, and each one's median processor time counts.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date
from io import BytesIO
from unittest.mock import patch

from pypdf import PdfReader
from weasyprint import HTML
from weasyprint.text.ffi import harfbuzz_subset

from billing.delivery.paper import invoice, press
from billing.invoices import drafting, issuing
from config.benchmarks import rating
from config.benchmarks.pairs import Options, Pair
from config.benchmarks.scratch import installation
from config.benchmarks.timing import in_turns
from customers.metering import series
from customers.metering.models import ProfileMonth
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs import store
from tariffs.models import Tariff

_MONTH = date(2026, 5, 1)


def measure(options: Options) -> Iterator[Pair]:
    with installation() as made:
        yield from made.call(_pairs, options.sized(20, least=2))


def _pairs(rounds: int) -> list[Pair]:
    html = issued_html()
    if not harfbuzz_subset:
        return [_pair(html, rounds, "fontTools")]
    pairs = [_pair(html, rounds, "HarfBuzz-Subset")]
    with ExitStack() as hidden:
        for module in ("weasyprint.pdf.fonts", press.__name__):
            hidden.enter_context(patch(f"{module}.harfbuzz_subset", None))
        return [*pairs, _pair(html, rounds, "fontTools")]


def _pair(html: str, rounds: int, library: str) -> Pair:
    style = re.sub(r"@font-face \{.*?\}|Invoice, ", "", press.STYLESHEET.read_text("utf-8"))
    page = html.replace("</head>", f"<style>{style}</style></head>").replace('"Invoice"', '"sans-serif"')
    sides = (lambda: press.to_pdf(html), lambda: HTML(string=page).write_pdf())
    ours, beside = in_turns(rounds, *sides)
    note = "Ours: {}; plain: {}".format(*(_described(side()) for side in sides))
    return Pair(
        f"An invoice's PDF, beside plain WeasyPrint with {library}", ours * 1000, beside * 1000, "ms", 1 / 3, note
    )


def _described(pdf: bytes) -> str:
    pages = PdfReader(BytesIO(pdf)).pages
    fonts = pages[0]["/Resources"].get_object()["/Font"].values()  # type: ignore[index]
    name = min(str(font["/BaseFont"]).partition("+")[2] for font in fonts)
    return f"{len(pages)} pages, {len(pdf) // 1000} kB, font {name}"


def issued_html() -> str:
    store.import_file(rating.TARIFF.encode())
    address = {"street": "ul. Przykładowa 1", "postal_code": "00-001", "city": "Przykładowo"}
    customer = Customer.objects.create(code="K1", name="Zakład Przykładowy sp. z o.o.", **address)
    point = DeliveryPoint.objects.create(ppe=rating.PPE)
    contract = Contract.objects.create(number="U1", customer=customer, point=point, start=_MONTH)
    tariff = Tariff.objects.get(code="made-up")
    Terms.objects.create(contract=contract, start=_MONTH, tariff=tariff, group="B23", contracted_kw=rating.KW)
    for (channel, month), slots in rating.by_month(rating.seeded_load()).items():
        if month == _MONTH:
            total = int(series.kwh(slots))
            ProfileMonth.objects.create(
                point=point, channel=channel, month=month, packed=series.pack(slots), total=total, missing=0
            )
    run = drafting.start(_MONTH)
    drafting.finish(run)
    issuing.approve(run, date(2026, 6, 5))
    issuing.finish(run)
    return invoice.html(run.documents.get())
